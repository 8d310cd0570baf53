/* Symbolic links. A short target lies in the inode, in place of its pointers, and a long one in a
 * block of metadata. */
#include "kernel/fs/ext2/private.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

bool symlink_has_block(const struct inode *inode)
{
    return inode->backing.size >= sizeof inode->disk.pointers;
}

int symlink_set_target(struct inode *inode, const char *target)
{
    size_t length = strlen(target);
    void *text = inode->disk.pointers;
    inode->backing.size = length;
    if (symlink_has_block(inode)) {
        uint32_t block;
        int error = map_fill(inode, 0, &block);
        struct buffer *buffer = error ? NULL : buffer_new(block);
        if (!buffer)
            return error ? error : -EIO;
        text = buffer->data;
    }
    memcpy(text, target, length);
    return 0;
}

static const char *find_target(struct inode *inode)
{
    uint32_t block;
    if (!symlink_has_block(inode))
        return (const char *)inode->disk.pointers;
    if (map_find(inode, 0, &block) < 0 || block_check(block) < 0)
        return NULL;
    struct buffer *buffer = buffer_read(block);
    return buffer ? buffer->data : NULL;
}

int symlink_read(struct node *node, char *buffer, uint32_t size)
{
    uint32_t length = (uint32_t)inode_of(node)->backing.size;
    mutex_lock(&ext2.lock);
    const char *target = find_target(inode_of(node));
    if (target)
        memcpy(buffer, target, MIN(size, length));
    mutex_unlock(&ext2.lock);
    return target ? (int)length : -EIO;
}
