/* /dev/shm is one directory of regular files. Each name is a user of its node, and the node is a
 * user of its shared memory, as each mapping is. */
#include "kernel/syscall/shm/shm.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/format.h"
#include "kernel/lib/publish.h"
#include "kernel/lib/string.h"
#include "kernel/sched/task.h"
#include "mm/alloc/kmalloc.h"
#include "mm/area.h"
#include "mm/file/shared_memory.h"

enum { NAMES_PER_OBJECT = 2 /* on average, at most */ };

struct shm_node {
    struct node node;
    struct node_status status;
    struct backing *backing; /* NULL for the directory */
    struct mutex size_lock;  /* over writing, resizing and sealing */
    unsigned seals;
};

struct shm_name {
    struct list link;
    uint32_t position; /* in the directory: it rises along the list */
    struct node *node;
    char text[];
};

static const struct node_ops shm_node_ops;
static struct shm_node directory_node = {
    .node = {.ops = &shm_node_ops, .type = MODE_DIRECTORY},
    .status = {.volume = VOLUME_MEMORY, .number = 1, .mode = MODE_DIRECTORY | 01777, .links = 2}};
static struct list names = LIST_INIT(names);
static uint32_t name_count;

PUBLISH(mount_point, {"/dev/shm", PUBLISHED_DIRECTORY, .mounted = &directory_node.node});

static struct shm_node *shm_of(struct node *node)
{
    return container_of(node, struct shm_node, node);
}

static void touch(struct shm_node *file)
{
    file->status.modified = file->status.changed = node_now();
}

/* ---- Content ---- */

/* Needs size_lock. */
static int check_size(const struct shm_node *file, uint64_t size)
{
    if (size > SHARED_MEMORY_SIZE_MAX)
        return -EFBIG;
    return size != file->backing->size &&
                   file->seals & (size < file->backing->size ? SEAL_SHRINK : SEAL_GROW)
               ? -EPERM
               : 0;
}

static int shm_resize(struct node *node, uint64_t size)
{
    struct shm_node *file = shm_of(node);
    mutex_lock(&file->size_lock);
    int error = check_size(file, size);
    if (!error)
        error = cache_resize(file->backing, size);
    if (!error)
        touch(file);
    mutex_unlock(&file->size_lock);
    return error;
}

static int shm_write(struct file *open, vaddr_t from, uint32_t size, uint64_t *position)
{
    struct shm_node *file = shm_of(open->node);
    mutex_lock(&file->size_lock);
    uint64_t offset = open->flags & O_APPEND ? file->backing->size : *position;
    int count = file->seals & SEALS_ON_WRITING
                    ? -EPERM
                    : check_size(file, MAX(offset + size, file->backing->size));
    if (count == 0)
        count = cache_write(file->backing, offset, from, size);
    mutex_unlock(&file->size_lock);
    if (count > 0) {
        *position = offset + count;
        touch(file);
    }
    return count;
}

static const struct file_ops shm_file_ops = {
    .read = file_read_pages, .write = shm_write, .seekable = true};

static int allocate(struct shm_node *file, uint64_t offset, uint64_t end, bool grows)
{
    uint64_t old_size = file->backing->size;
    int error = check_size(file, MAX(end, old_size));
    if (!error && (end - offset) / PAGE_SIZE > shared_memory_usage().pages_max)
        return -ENOSPC;
    for (uint64_t at = offset - offset % PAGE_SIZE; !error && at < end; at += PAGE_SIZE) {
        error = cache_allocate(file->backing, at / PAGE_SIZE);
        task_breathe();
    }
    if (end > old_size && (error || grows)) /* after an error, this frees what lies past the end */
        cache_resize(file->backing, error ? old_size : end);
    return error;
}

int shm_allocate(struct file *open, unsigned mode, uint64_t offset, uint64_t size)
{
    enum { KEEP_SIZE = 1, PUNCH_HOLE = 2 };
    if (open->ops != &shm_file_ops || (mode > KEEP_SIZE && mode != (PUNCH_HOLE | KEEP_SIZE)))
        return -EOPNOTSUPP;
    struct shm_node *file = shm_of(open->node);
    mutex_lock(&file->size_lock);
    int error = mode & PUNCH_HOLE ? cache_punch_hole(file->backing, offset, size)
                                  : allocate(file, offset, offset + size, !(mode & KEEP_SIZE));
    mutex_unlock(&file->size_lock);
    return error;
}

int shm_seals(const struct file *open)
{
    return open->ops == &shm_file_ops ? (int)shm_of(open->node)->seals : -EINVAL;
}

static bool is_mapped_for_writing(const struct backing *backing)
{
    list_for_each (space, &all_spaces, struct space, link)
        list_for_each (area, &space->areas, struct area, link)
            if (area->backing == backing &&
                (area->flags & (AREA_SHARED | AREA_NEVER_WRITE)) == AREA_SHARED)
                return true;
    return false;
}

int shm_add_seals(struct file *open, unsigned seals)
{
    if (shm_seals(open) < 0 || seals >= 2 * SEAL_FUTURE_WRITE)
        return -EINVAL;
    struct shm_node *file = shm_of(open->node);
    mutex_lock(&file->size_lock);
    int error = !file_is_writable(open) || file->seals & SEAL_SEAL ? -EPERM : 0;
    if (!error && seals & SEAL_WRITE && is_mapped_for_writing(file->backing))
        error = -EBUSY;
    if (!error)
        file->seals |= seals;
    file->backing->sealed = file->seals & SEALS_ON_WRITING;
    mutex_unlock(&file->size_lock);
    return error;
}

/* ---- Nodes ---- */

/* /proc/PID/maps shows the name after the prefix. */
static int make_node(const char *prefix, const char *name, uint32_t mode, struct node **result)
{
    char path[NAME_LENGTH_MAX + sizeof "/dev/shm/"];
    format(path, sizeof path, "%s%s", prefix, name);
    struct shm_node *file = kmalloc(sizeof *file);
    int error = file ? shared_memory_create_named(path, 0, &file->backing) : -ENOMEM;
    if (error) {
        kfree(file);
        return error;
    }
    file->node = (struct node){.ops = &shm_node_ops, .users = 1, .type = MODE_REGULAR};
    file->status = (struct node_status){
        .volume = VOLUME_MEMORY, .number = file->backing->id, .mode = mode, .accessed = node_now()};
    file->seals = SEAL_SEAL;
    touch(file);
    *result = &file->node;
    return 0;
}

int shm_open_nameless(const char *label, unsigned seals, struct file **result)
{
    int error = file_create(&shm_file_ops, O_RDWR | O_LARGEFILE, result);
    if (error)
        return error;
    error = make_node("/memfd:", label, MODE_REGULAR | 0777, &(*result)->node);
    if (error)
        file_release(*result);
    else
        shm_of((*result)->node)->seals = seals;
    return error;
}

static int shm_open(struct node *node, struct file *open)
{
    open->ops = &shm_file_ops;
    return 0;
}

static void shm_unused(struct node *node)
{
    struct backing *backing = shm_of(node)->backing;
    if (backing) {
        kfree(shm_of(node));
        backing->ops->release(backing);
    }
}

static void shm_status(struct node *node, struct node_status *status)
{
    const struct backing *backing = shm_of(node)->backing;
    *status = shm_of(node)->status;
    status->size = backing ? backing->size : 0;
    status->sectors = backing ? backing->pages * (PAGE_SIZE / 512) : 0;
}

static int shm_set_status(struct node *node, const struct node_status *wanted, unsigned fields)
{
    struct node_status *status = &shm_of(node)->status;
    status->mode =
        fields & SET_MODE ? node->type | (wanted->mode & MODE_PERMISSIONS) : status->mode;
    status->user = fields & SET_USER ? wanted->user : status->user;
    status->group = fields & SET_GROUP ? wanted->group : status->group;
    status->accessed = fields & SET_ACCESSED ? wanted->accessed : status->accessed;
    status->modified = fields & SET_MODIFIED ? wanted->modified : status->modified;
    status->changed = node_now();
    return 0;
}

static struct backing *shm_backing(struct node *node)
{
    return shm_of(node)->backing;
}

/* ---- Names ---- */

static struct shm_name *find_name(const char *text)
{
    list_for_each (name, &names, struct shm_name, link)
        if (strcmp(name->text, text) == 0)
            return name;
    return NULL;
}

static int shm_lookup(struct node *directory, const char *text, struct node **result)
{
    const struct shm_name *name = find_name(text);
    if (name)
        *result = node_retain(name->node);
    return name ? 0 : -ENOENT;
}

static int shm_next_entry(struct node *directory, uint64_t *position, struct directory_entry *entry)
{
    list_for_each (name, &names, struct shm_name, link) {
        if (name->position >= *position) {
            *entry = (struct directory_entry){.number = shm_of(name->node)->status.number,
                                              .type = MODE_REGULAR};
            memcpy(entry->name, name->text, strlen(name->text));
            *position = name->position + 1;
            return 1;
        }
    }
    return 0;
}

uint32_t shm_names_left(void)
{
    return NAMES_PER_OBJECT * shared_memory_usage().objects_max - name_count;
}

static int add_name(const char *text, struct node *node)
{
    static uint32_t next_position;
    struct shm_name *name = kmalloc(sizeof *name + strlen(text) + 1);
    if (!name)
        return -ENOMEM;
    *name = (struct shm_name){.position = next_position++, .node = node_retain(node)};
    memcpy(name->text, text, strlen(text));
    list_push_back(&names, &name->link);
    name_count++;
    shm_of(node)->status.links++;
    return 0;
}

static int shm_link(struct node *directory, const char *text, struct node *node)
{
    return shm_names_left() > 0 ? add_name(text, node) : -ENOSPC;
}

/* Of two names that are alike, which a rename makes for a moment, this takes the older. */
static int shm_unlink(struct node *directory, const char *text, struct node *node)
{
    struct shm_name *name = find_name(text);
    list_remove(&name->link);
    kfree(name);
    name_count--;
    shm_of(node)->status.links--;
    node_release(node);
    return 0;
}

static int shm_create(struct node *directory, const char *text, uint32_t mode, const char *target,
                      struct node **result)
{
    struct node *node = NULL;
    int error =
        (mode & MODE_TYPE) == MODE_REGULAR ? make_node("/dev/shm/", text, mode, &node) : -EPERM;
    if (!error)
        error = shm_link(directory, text, node);
    if (error)
        node_release(node);
    else
        *result = node;
    return error;
}

static int shm_rename(struct node_name from, struct node_name to)
{
    int error = add_name(to.name, from.node);
    if (!error && to.node)
        shm_unlink(to.directory, to.name, to.node);
    return error ? error : shm_unlink(from.directory, from.name, from.node);
}

void shm_remove_all(void)
{
    for (struct shm_name *name; (name = list_first(&names, struct shm_name, link));)
        shm_unlink(&directory_node.node, name->text, name->node);
}

static const struct node_ops shm_node_ops = {
    .lookup = shm_lookup,
    .next_entry = shm_next_entry,
    .status = shm_status,
    .open = shm_open,
    .unused = shm_unused,
    .create = shm_create,
    .link = shm_link,
    .unlink = shm_unlink,
    .rename = shm_rename,
    .set_status = shm_set_status,
    .backing = shm_backing,
    .resize = shm_resize,
};
