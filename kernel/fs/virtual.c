/* Nodes for published files. Each lookup makes a fresh one, which lives while it is in use.
 *
 * A file's whole text is printed every time, and only a window of it is kept. So a text of up to a
 * page is a snapshot of one moment. */
#include "kernel/fs/virtual.h"
#include "kernel/fs/file_link.h"
#include "kernel/fs/file_table.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/format.h"
#include "kernel/lib/publish.h"
#include "kernel/lib/string.h"
#include "mm/alloc/kmalloc.h"
#include "mm/calls/user_memory.h"
#include "mm/kernel_memory.h"

struct virtual_node {
    struct node node;
    const struct published_file *entry;
    const struct published_file *numbered; /* the last # in its path, if any... */
    int number;                            /* ...and what that stands for */
    int outer_number;                      /* what the # before that one stands for */
};

/* The state of an open file. */
struct generated_file {
    struct text text;
    struct mutex lock; /* keeps the window still while it is copied out */
};

/* Positions in a directory: its fixed entries come first, then the numbered ones from here on. */
enum { NUMBERED_POSITION = 4096, NUMBER_DIGITS_MAX = 9 };

static const uint32_t modes[] = {
    [PUBLISHED_FILE] = MODE_REGULAR | 0444,
    [PUBLISHED_DIRECTORY] = MODE_DIRECTORY | 0555,
    [PUBLISHED_LINK] = MODE_LINK | 0777,
    [PUBLISHED_DEVICE] = MODE_DEVICE | 0666,
};

static const struct node_ops virtual_node_ops;

PUBLISH(top_directories, {"/dev", .kind = PUBLISHED_DIRECTORY},
        {"/proc", .kind = PUBLISHED_DIRECTORY}, {"/sys", .kind = PUBLISHED_DIRECTORY},
        {"/sys/devices", .kind = PUBLISHED_DIRECTORY},
        {"/sys/devices/system", .kind = PUBLISHED_DIRECTORY});

static struct virtual_node *virtual_of(const struct node *node)
{
    return container_of(node, struct virtual_node, node);
}

int virtual_number(const struct node *node)
{
    return virtual_of(node)->number;
}

static void generate(const struct node *node, struct text *text)
{
    const struct virtual_node *file = virtual_of(node);
    if (file->entry->print)
        file->entry->print(text, file->number);
    struct space *space = file->entry->print_space ? file->numbered->space_of(file->number) : NULL;
    if (space)
        file->entry->print_space(text, space);
}

/* The entry's name if it lies directly in the directory, or else NULL. */
static const char *name_in(const char *directory, const struct published_file *entry)
{
    size_t length = strlen(directory);
    if (strncmp(entry->path, directory, length) != 0 || entry->path[length] != '/')
        return NULL;
    const char *name = entry->path + length + 1;
    return strchr(name, '/') ? NULL : name;
}

static bool is_numbered(const struct published_file *entry)
{
    return entry->path[strlen(entry->path) - 1] == '#';
}

/* The lowest number from `from` on that such an entry has in this directory, or -1. */
static int next_number(const struct node *directory, const struct published_file *entry, int from)
{
    if (entry->next_number)
        return entry->next_number(from);
    for (int descriptor = from; descriptor < DESCRIPTORS_MAX; descriptor++)
        if (entry->file_of(virtual_number(directory), descriptor))
            return descriptor;
    return -1;
}

/* What `name` has in place of the pattern's #, or -1 if it does not fit the pattern. */
static int parse_number(const char *pattern, const char *name)
{
    size_t prefix = strlen(pattern) - 1;
    if (strncmp(pattern, name, prefix) != 0 || !name[prefix])
        return -1;
    const char *digits = name + prefix;
    int number = 0;
    for (int i = 0; digits[i]; i++) {
        if (digits[i] < '0' || digits[i] > '9' || i == NUMBER_DIGITS_MAX)
            return -1;
        number = number * 10 + (digits[i] - '0');
    }
    return number;
}

static int make_node(struct virtual_node model, struct node **result)
{
    if (model.entry->mounted) {
        *result = node_retain(model.entry->mounted);
        return 0;
    }
    struct virtual_node *made = kmalloc(sizeof *made);
    if (!made)
        return -ENOMEM;
    *made = model;
    made->node = (struct node){
        .ops = &virtual_node_ops, .users = 1, .type = modes[model.entry->kind] & MODE_TYPE};
    *result = &made->node;
    return 0;
}

static int virtual_lookup(struct node *node, const char *name, struct node **result)
{
    struct virtual_node child = *virtual_of(node);
    const char *directory = child.entry->path;
    for (child.entry = published_start; child.entry < published_end; child.entry++) {
        const char *pattern = name_in(directory, child.entry);
        if (pattern && !is_numbered(child.entry) && strcmp(pattern, name) == 0)
            return make_node(child, result);
        int number = pattern && is_numbered(child.entry) ? parse_number(pattern, name) : -1;
        if (number >= 0 && next_number(node, child.entry, number) == number) {
            child.numbered = child.entry;
            child.outer_number = child.number;
            child.number = number;
            return make_node(child, result);
        }
    }
    return -ENOENT;
}

int virtual_lookup_root(const char *name, struct node **result)
{
    for (size_t i = 0; i < ARRAY_LENGTH(top_directories); i++)
        if (strcmp(top_directories[i].path + 1, name) == 0)
            return make_node((struct virtual_node){.entry = &top_directories[i]}, result);
    return -ENOENT;
}

/* What stat calls the inode. It is never 0. */
static uint32_t serial_number(const struct published_file *entry, int number)
{
    return (uint32_t)number * NUMBERED_POSITION + (entry - published_start) + 1;
}

static int virtual_next_entry(struct node *node, uint64_t *position, struct directory_entry *result)
{
    const char *directory = virtual_of(node)->entry->path;
    const struct published_file *entry, *numbered = NULL;
    for (entry = published_start; entry < published_end; entry++) {
        if (name_in(directory, entry) && is_numbered(entry))
            numbered = entry;
        else if (name_in(directory, entry) && (uint64_t)(entry - published_start) >= *position)
            break;
    }

    int number = virtual_number(node);
    if (entry < published_end) {
        format(result->name, sizeof result->name, "%s", name_in(directory, entry));
        *position = entry - published_start + 1;
    } else {
        if (!numbered || *position >= INT32_MAX)
            return 0;
        entry = numbered;
        number = next_number(node, entry, MAX((int)*position - NUMBERED_POSITION, 0));
        if (number < 0)
            return 0;
        const char *pattern = name_in(directory, entry);
        format(result->name, sizeof result->name, "%.*s%d", (int)strlen(pattern) - 1, pattern,
               number);
        *position = NUMBERED_POSITION + number + 1;
    }
    result->number = serial_number(entry, number);
    result->type = modes[entry->kind] & MODE_TYPE;
    return 1;
}

/* NULL if it has been closed since the link was looked up. */
static struct file *linked_file(const struct virtual_node *link)
{
    return is_numbered(link->entry) ? link->entry->file_of(link->outer_number, link->number)
                                    : link->entry->file_of(link->number, 0);
}

static int virtual_follow(struct node *node, struct node **result)
{
    if (!virtual_of(node)->entry->file_of)
        return 0;
    struct file *file = linked_file(virtual_of(node));
    return file ? file_link_follow(file, result) : -ENOENT;
}

static int virtual_read_link(struct node *node, char *buffer, uint32_t size)
{
    if (virtual_of(node)->entry->file_of) {
        struct file *file = linked_file(virtual_of(node));
        return file ? file_link_read(file, buffer, size) : -ENOENT;
    }
    struct text text = {.window_size = size};
    text.window = buffer;
    generate(node, &text);
    return text.length > 0 ? (int)text.length : -ENOENT;
}

static void virtual_status(struct node *node, struct node_status *status)
{
    const struct published_file *entry = virtual_of(node)->entry;
    status->volume = VOLUME_VIRTUAL;
    status->number = serial_number(entry, virtual_number(node));
    status->mode = modes[entry->kind] | (entry->store ? 0200 : 0);
    status->links = 1;
    status->device = entry->device;
    status->accessed = status->modified = status->changed = node_now();
}

static int copy_window(struct file *file, struct text *text, vaddr_t to, uint32_t size,
                       uint32_t offset)
{
    /* Reading from the start again gives fresh figures. */
    if (offset == 0 || offset - text->window_start >= text->window_size) {
        text_move_window(text, offset, PAGE_SIZE);
        generate(file->node, text);
    }
    uint32_t end = MIN(text->length, text->window_start + text->window_size);
    if (offset >= end)
        return 0;
    size = MIN(size, end - offset);
    int error = copy_to_user(to, text->window + (offset - text->window_start), size);
    return error ? error : (int)size;
}

static int generated_read(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    struct generated_file *generated = file->state;
    if (*position > INT32_MAX)
        return 0;
    mutex_lock(&generated->lock);
    int count = copy_window(file, &generated->text, to, size, (uint32_t)*position);
    mutex_unlock(&generated->lock);
    if (count > 0)
        *position += count;
    return count;
}

static int generated_write(struct file *file, vaddr_t from, uint32_t size, uint64_t *position)
{
    char line[64] = "";
    if (size >= sizeof line)
        return -EINVAL;
    int error = copy_from_user(line, from, size);
    if (line[size - 1] == '\n')
        line[size - 1] = '\0';
    if (!error)
        error = virtual_of(file->node)->entry->store(line);
    return error ? error : (int)size;
}

static void generated_close(struct file *file)
{
    struct generated_file *generated = file->state;
    kernel_page_free(generated->text.window);
    kfree(generated);
}

static const struct file_ops generated_ops = {
    .read = generated_read,
    .write = generated_write,
    .close = generated_close,
    .seekable = true,
};

static int virtual_open(struct node *node, struct file *file)
{
    const struct published_file *entry = virtual_of(node)->entry;
    if (entry->ops) {
        file->ops = entry->ops;
        return entry->ops->open ? entry->ops->open(file) : 0;
    }
    if (file_is_writable(file) && !entry->store)
        return -EACCES;
    struct generated_file *generated = file->state = kmalloc(sizeof *generated);
    if (!generated)
        return -ENOMEM;
    file->ops = &generated_ops;
    generated->text.window = kernel_page_alloc();
    return generated->text.window ? 0 : -ENOMEM;
}

static void virtual_unused(struct node *node)
{
    kfree(virtual_of(node));
}

static const struct node_ops virtual_node_ops = {
    .lookup = virtual_lookup,
    .next_entry = virtual_next_entry,
    .read_link = virtual_read_link,
    .follow = virtual_follow,
    .status = virtual_status,
    .open = virtual_open,
    .unused = virtual_unused,
};
