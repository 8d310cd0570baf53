/* Inodes on the disk: finding, checking and saving them. */
#include "kernel/fs/ext2/private.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

uint64_t inode_size_limit(void)
{
    return ext2.super->features[EXT2_READ_ONLY] & EXT2_LARGE_FILE ? 1ull << 41 : INT32_MAX;
}

/* Finds an inode's place in its group's table. NULL after a disk error. */
static struct ext2_inode *locate(uint32_t number, struct buffer **buffer)
{
    uint32_t per_group = ext2.super->inodes_per_group;
    uint32_t offset = (number - 1) % per_group * ext2.super->inode_size;
    uint32_t table = group_at((number - 1) / per_group)->inode_table;
    *buffer = buffer_read(table + offset / EXT2_BLOCK_SIZE);
    if (!*buffer)
        return NULL;
    return (struct ext2_inode *)((char *)(*buffer)->data + offset % EXT2_BLOCK_SIZE);
}

int inode_save(struct inode *inode)
{
    struct buffer *buffer;
    struct ext2_inode *stored = locate(inode->backing.id, &buffer);
    if (!stored)
        return -EIO;
    inode->disk.size = (uint32_t)inode->backing.size;
    inode->disk.size_high = (uint32_t)(inode->backing.size >> 32);
    if (memcmp(stored, &inode->disk, sizeof *stored) != 0) {
        buffer_modify(buffer);
        *stored = inode->disk;
    }
    return ext2.failed ? -EIO : 0;
}

int inode_touch(struct inode *inode)
{
    inode->disk.modified = inode->disk.changed = node_now();
    return inode_save(inode);
}

/* NULL, or what is wrong with an inode that some directory names. */
static const char *find_flaw(const struct ext2_inode *disk)
{
    uint64_t size = inode_stored_size(disk);
    if (disk->links == 0)
        return "has a name, but is deleted";
    if (disk->flags & (EXT2_INODE_EXTENTS | EXT2_INODE_INLINE))
        return "is in a format of ext4";
    switch (disk->mode & MODE_TYPE) {
    case MODE_REGULAR:
        return size <= inode_size_limit() ? NULL : "is too large";
    case MODE_DIRECTORY:
        if (size == 0 || size > INT32_MAX || size % EXT2_BLOCK_SIZE != 0 ||
            size / EXT2_BLOCK_SIZE > ext2.super->blocks)
            return "is a directory of an impossible size";
        return NULL;
    case MODE_LINK:
        return size > 0 && size < PATH_SIZE ? NULL : "is a link of an impossible size";
    case MODE_PIPE:
    case MODE_DEVICE:
    case MODE_BLOCK_DEVICE:
    case MODE_SOCKET:
        return NULL;
    default:
        return "is of no known type";
    }
}

int inode_read(uint32_t number, struct ext2_inode *disk)
{
    struct buffer *buffer;
    const struct ext2_inode *stored = locate(number, &buffer);
    if (!stored)
        return -EIO;
    *disk = *stored;
    const char *flaw = find_flaw(disk);
    return flaw ? ext2_damaged("inode %u %s", number, flaw) : 0;
}

int inode_claim_number(bool directory, uint32_t *number)
{
    int error = inode_number_allocate(directory, number);
    if (error)
        return error;
    struct buffer *buffer;
    struct ext2_inode *stored = locate(*number, &buffer);
    if (!stored)
        return -EIO;
    if (stored->links != 0)
        return ext2_damaged("inode %u is in use, but marked free", *number);
    buffer_modify(buffer);
    memset(stored, 0, ext2.super->inode_size);
    return 0;
}

static void store_status(struct ext2_inode *disk, const struct node_status *status, unsigned fields)
{
    if (fields & SET_MODE)
        disk->mode = (disk->mode & MODE_TYPE) | (status->mode & MODE_PERMISSIONS);
    if (fields & SET_USER) {
        disk->user = (uint16_t)status->user;
        disk->user_high = status->user >> 16;
    }
    if (fields & SET_GROUP) {
        disk->group = (uint16_t)status->group;
        disk->group_high = status->group >> 16;
    }
    if (fields & SET_ACCESSED)
        disk->accessed = status->accessed;
    if (fields & SET_MODIFIED)
        disk->modified = status->modified;
    disk->changed = node_now();
}

int ext2_set_status(struct node *node, const struct node_status *status, unsigned fields)
{
    int error = -EROFS;
    mutex_lock(&ext2.lock);
    if (!ext2.read_only) {
        store_status(&inode_of(node)->disk, status, fields);
        error = inode_save(inode_of(node));
    }
    mutex_unlock(&ext2.lock);
    return error;
}
