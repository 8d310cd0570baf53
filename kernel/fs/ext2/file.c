/* Regular files. Their data is the page cache's business, so read, write, exec and mmap all see
 * the same frames. What is left is to tell the cache where a page lives, and to keep the size. */
#include "kernel/fs/ext2/private.h"
#include "kernel/lib/errno.h"
#include "mm/alloc/kmalloc.h"

static int find_or_fill(struct inode *inode, uint32_t index, enum block_lookup how, uint32_t *block)
{
    int error = map_find(inode, index, block);
    if (error || how == BLOCK_FIND)
        return error;
    if (ext2.read_only)
        return -EROFS;
    if (how == BLOCK_FILL_HOLE && (uint64_t)index * EXT2_BLOCK_SIZE >= inode->backing.size)
        return -ENXIO;
    if (*block != 0)
        return 0;
    error = map_fill(inode, index, block);
    return error ? error : inode_touch(inode);
}

int regular_find_block(struct backing *backing, uint32_t index, enum block_lookup how,
                       block_t *block)
{
    uint32_t number;
    mutex_lock(&ext2.lock);
    int error = find_or_fill(container_of(backing, struct inode, backing), index, how, &number);
    mutex_unlock(&ext2.lock);
    *block = error || number == 0 ? 0 : ext2.partition.first + number;
    return error;
}

/* Records a change of content, and with `trim` frees the blocks past the end. */
static int record_change(struct inode *inode, bool trim)
{
    mutex_lock(&ext2.lock);
    int error = ext2.read_only ? -EROFS : 0;
    if (!error && trim)
        error = map_trim(inode);
    if (!error)
        error = inode_touch(inode);
    mutex_unlock(&ext2.lock);
    return error;
}

void regular_touch(struct backing *backing)
{
    record_change(container_of(backing, struct inode, backing), false);
}

static int write_at(struct inode *inode, uint64_t offset, vaddr_t from, uint32_t size)
{
    if (ext2.read_only)
        return -EROFS;
    if (offset >= inode_size_limit())
        return -EFBIG;
    size = (uint32_t)MIN(size, inode_size_limit() - offset);
    int count = cache_write(&inode->backing, offset, from, size);
    /* A short write may leave a page past the end, whose block holds its last owner's data. */
    bool trim = count != (int)size;
    if (trim)
        cache_resize(&inode->backing, inode->backing.size);
    int error = record_change(inode, trim);
    return count < 0 || !error ? count : error;
}

static int regular_write(struct file *file, vaddr_t from, uint32_t size, uint64_t *position)
{
    struct inode *inode = inode_of(file->node);
    mutex_lock(&inode->size_lock);
    uint64_t offset = file->flags & O_APPEND ? inode->backing.size : *position;
    int count = write_at(inode, offset, from, size);
    mutex_unlock(&inode->size_lock);
    if (count <= 0)
        return count;
    *position = offset + count;
    int error = file->flags & O_DSYNC ? ext2_sync(file->node) : 0;
    return error ? error : count;
}

static const struct file_ops regular_ops = {
    .read = file_read_pages,
    .write = regular_write,
    .seekable = true,
};

int regular_open(struct node *node, struct file *file)
{
    if (node->type != MODE_REGULAR)
        return -ENXIO;
    if (ext2.read_only && (file->flags & O_ACCMODE) != O_RDONLY)
        return -EROFS;
    file->ops = &regular_ops;
    return 0;
}

int ext2_resize(struct node *node, uint64_t size)
{
    struct inode *inode = inode_of(node);
    if (size > inode_size_limit())
        return -EFBIG;
    mutex_lock(&inode->size_lock);
    int error = ext2.read_only ? -EROFS : cache_resize(&inode->backing, size);
    if (!error)
        error = record_change(inode, true);
    mutex_unlock(&inode->size_lock);
    return error;
}

struct backing *ext2_backing(struct node *node)
{
    struct backing *backing = &inode_of(node)->backing;
    uint32_t size = node_path_size(node);
    if (!backing->name && size <= KMALLOC_MAX) {
        char *path = kmalloc(size);
        if (path)
            node_path(node, path, size);
        backing->name = path;
    }
    return backing;
}

int ext2_sync(struct node *node)
{
    return buffers_sync(cache_sync(&inode_of(node)->backing));
}
