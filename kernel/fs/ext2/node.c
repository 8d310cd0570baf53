/* Inodes in memory, as nodes. There is one for each file that is in use or still has pages in the
 * page cache, so that a file which is opened again finds its pages. Every change is copied to the
 * inode's buffer at once, and so forgetting an inode needs no I/O. */
#include "kernel/fs/ext2/private.h"
#include "kernel/lib/errno.h"
#include "mm/alloc/kmalloc.h"
#include "mm/alloc/slab.h"

static struct slab_cache inode_cache = SLAB_CACHE("inode", struct inode);
static struct list hash_chains[128];
static struct inode root_inode;
static const struct node_ops inode_node_ops;

static struct inode *inode_of_backing(struct backing *backing)
{
    return container_of(backing, struct inode, backing);
}

static void forget_if_idle(struct backing *backing)
{
    struct inode *inode = inode_of_backing(backing);
    if (inode->node.users == 0 && list_is_empty(&backing->frames)) {
        list_remove(&inode->link);
        slab_free(inode);
    }
}

static void retain_backing(struct backing *backing)
{
    node_retain(&inode_of_backing(backing)->node);
}

static void release_backing(struct backing *backing)
{
    node_release(&inode_of_backing(backing)->node);
}

static const struct backing_ops inode_backing_ops = {
    .find_block = regular_find_block,
    .retain = retain_backing,
    .release = release_backing,
    .touch = regular_touch,
    .emptied = forget_if_idle,
};

static struct list *hash_chain(uint32_t number)
{
    return &hash_chains[number % ARRAY_LENGTH(hash_chains)];
}

static struct inode *find_in_memory(uint32_t number)
{
    list_for_each (inode, hash_chain(number), struct inode, link)
        if (inode->backing.id == number)
            return inode;
    return NULL;
}

static void set_up(struct inode *inode, uint32_t number, const struct ext2_inode *disk)
{
    *inode = (struct inode){.disk = *disk};
    inode->node = (struct node){.ops = &inode_node_ops, .users = 1, .type = disk->mode & MODE_TYPE};
    backing_init(&inode->backing, &inode_backing_ops, number, inode_stored_size(disk));
    list_push_front(hash_chain(number), &inode->link);
}

static int load(struct inode *inode, uint32_t number)
{
    struct ext2_inode disk;
    int error = inode_read(number, &disk);
    if (!error)
        set_up(inode, number, &disk);
    return error;
}

int inodes_init(void)
{
    for (size_t i = 0; i < ARRAY_LENGTH(hash_chains); i++)
        list_init(&hash_chains[i]);
    int error = load(&root_inode, EXT2_ROOT_INODE);
    if (error)
        return error;
    if (root_inode.node.type != MODE_DIRECTORY)
        return ext2_damaged("the root is not a directory");
    root_node = &root_inode.node;
    return 0;
}

/* Gives the inode that a directory entry names, retained. Release it without the mutex. */
static int inode_get(uint32_t number, struct inode **result)
{
    if (number < ext2.super->first_inode)
        return ext2_damaged("the reserved inode %u has a name", number);
    struct inode *inode = find_in_memory(number);
    if (inode && inode->disk.links == 0)
        return ext2_damaged("inode %u has more names than links", number);
    if (inode) {
        *result = inode_of(node_retain(&inode->node));
        return 0;
    }
    inode = slab_alloc(&inode_cache);
    int error = inode ? load(inode, number) : -ENOMEM;
    if (error)
        slab_free(inode);
    else
        *result = inode;
    return error;
}

/* It has no links yet, so releasing it undoes this. */
static int inode_create(uint32_t mode, struct inode **result)
{
    struct inode *inode = slab_alloc(&inode_cache);
    uint32_t number;
    int error = inode ? inode_claim_number((mode & MODE_TYPE) == MODE_DIRECTORY, &number) : -ENOMEM;
    if (!error && find_in_memory(number))
        error = ext2_damaged("inode %u is open, but marked free", number);
    if (error) {
        slab_free(inode);
        return error;
    }
    uint32_t now = node_now();
    struct ext2_inode disk = {.mode = mode, .accessed = now, .changed = now, .modified = now};
    set_up(inode, number, &disk);
    *result = inode;
    return 0;
}

static int ext2_create(struct node *directory, const char *name, uint32_t mode, const char *target,
                       struct node **result)
{
    struct inode *inode = NULL;
    mutex_lock(&ext2.lock);
    int error = links_check_can_add(inode_of(directory), (mode & MODE_TYPE) == MODE_DIRECTORY);
    if (!error)
        error = inode_create(mode, &inode);
    if (!error)
        error = links_fill_and_name(inode_of(directory), name, target, inode);
    mutex_unlock(&ext2.lock);
    if (!error)
        *result = &inode->node;
    else if (inode)
        node_release(&inode->node);
    return error;
}

/* Otherwise its pointers hold something else: a short link's text, or a device's number. */
static bool has_blocks(const struct inode *inode)
{
    if (inode->node.type == MODE_LINK)
        return symlink_has_block(inode);
    return inode->node.type == MODE_REGULAR || inode->node.type == MODE_DIRECTORY;
}

static int drop_attributes(uint32_t block)
{
    struct buffer *buffer = block_check(block) == 0 ? buffer_read(block) : NULL;
    if (!buffer)
        return -EIO;
    struct ext2_attribute_header *header = buffer->data;
    if (header->magic != EXT2_ATTRIBUTE_MAGIC)
        return ext2_damaged("block %u should hold extended attributes", block);
    if (header->users <= 1)
        return block_free(block);
    buffer_modify(buffer);
    header->users--;
    return 0;
}

/* Frees a file that has lost its last name and its last user. Errors have been logged, and there
 * is nobody to return them to. */
static void delete_file(struct inode *inode)
{
    bool trim = has_blocks(inode);
    uint32_t attributes = inode->disk.attribute_block;
    inode->node.users++; /* so that it outlives its pages */
    cache_resize(&inode->backing, 0);

    mutex_lock(&ext2.lock);
    bool emptied = !ext2.read_only && (!trim || map_trim(inode) == 0) &&
                   (attributes == 0 || drop_attributes(attributes) == 0);
    inode->disk = (struct ext2_inode){0};
    if (emptied && inode_save(inode) == 0)
        inode_number_free(inode->node.type == MODE_DIRECTORY, inode->backing.id);
    list_remove(&inode->link);
    mutex_unlock(&ext2.lock);
    inode->node.users--;
}

static void inode_unused(struct node *node)
{
    struct inode *inode = inode_of(node);
    kfree((char *)inode->backing.name);
    inode->backing.name = NULL;
    if (inode->disk.links == 0 && inode->disk.mode != 0)
        delete_file(inode);
    forget_if_idle(&inode->backing);
}

static void inode_status(struct node *node, struct node_status *status)
{
    const struct inode *inode = inode_of(node);
    const struct ext2_inode *disk = &inode->disk;
    *status = (struct node_status){
        .volume = VOLUME_DISK,
        .number = inode->backing.id,
        .mode = disk->mode,
        .links = disk->links,
        .user = (uint32_t)disk->user_high << 16 | disk->user,
        .group = (uint32_t)disk->group_high << 16 | disk->group,
        .size = inode->backing.size,
        .sectors = disk->sectors,
        .accessed = disk->accessed,
        .modified = disk->modified,
        .changed = disk->changed,
    };
}

static int inode_lookup(struct node *node, const char *name, struct node **result)
{
    uint32_t number;
    struct inode *found = NULL;
    mutex_lock(&ext2.lock);
    int error = directory_find(inode_of(node), name, &number);
    if (!error)
        error = inode_get(number, &found);
    mutex_unlock(&ext2.lock);
    if (!found)
        return error;
    /* Every directory on the way here is in use, so this catches loops. */
    if (found->node.type == MODE_DIRECTORY && found->node.parent && found->node.parent != node) {
        error = ext2_damaged("directory %u is in two places", found->backing.id);
        node_release(&found->node);
        return error;
    }
    *result = &found->node;
    return 0;
}

static const struct node_ops inode_node_ops = {
    .lookup = inode_lookup,
    .next_entry = directory_next_entry,
    .read_link = symlink_read,
    .status = inode_status,
    .open = regular_open,
    .unused = inode_unused,
    .create = ext2_create,
    .link = ext2_link,
    .unlink = ext2_unlink,
    .rename = ext2_rename,
    .set_status = ext2_set_status,
    .backing = ext2_backing,
    .resize = ext2_resize,
};

bool ext2_owns(const struct node *node)
{
    return node && node->ops == &inode_node_ops;
}
