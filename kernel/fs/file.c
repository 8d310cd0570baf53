/* What all kinds of open file have in common. */
#include "kernel/fs/file.h"
#include "kernel/fs/lock.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "mm/alloc/slab.h"
#include "mm/setup/summary.h"

enum {
    FILES_LIMIT_MIN = 512,
    RAM_PAGES_PER_FILE = 4,
    TRANSFER_MAX = 0x7ffff000, /* as on Linux, so that the count fits the result */
    FLAGS_OF_OPEN_ALONE = O_CREAT | O_EXCL | O_NOCTTY | O_TRUNC | O_CLOEXEC,
};

struct wait_queue file_pollers;

static struct slab_cache file_cache = SLAB_CACHE("file", struct file);

int file_create(const struct file_ops *ops, unsigned flags, struct file **result)
{
    if (file_cache.objects_in_use >= FILES_LIMIT_MIN &&
        file_cache.objects_in_use >= mm_total_pages / RAM_PAGES_PER_FILE)
        return -ENFILE;
    struct file *file = slab_alloc(&file_cache);
    if (!file)
        return -ENOMEM;
    *file = (struct file){.ops = ops, .users = 1, .flags = flags & ~FLAGS_OF_OPEN_ALONE};
    *result = file;
    return 0;
}

struct file *file_retain(struct file *file)
{
    file->users++;
    return file;
}

void file_release(struct file *file)
{
    if (!file || --file->users > 0)
        return;
    if (file->may_own_locks)
        lock_release(file, file_identity(file));
    if (file->ops->close)
        file->ops->close(file);
    node_release(file->node);
    slab_free(file);
}

struct backing *file_backing(struct file *file)
{
    return node_has_pages(file->node) ? file->node->ops->backing(file->node) : NULL;
}

int file_read_pages(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    int count = cache_read(file_backing(file), *position, to, size);
    if (count > 0)
        *position += count;
    return count;
}

int file_backing_to_map(struct file *file, struct backing **backing)
{
    if (!file_is_readable(file))
        return file->flags & O_PATH ? -EBADF : -EACCES;
    *backing = file_backing(file);
    return *backing || file->ops->maps_as_anonymous ? 0 : -ENODEV;
}

bool file_is_readable(const struct file *file)
{
    unsigned access = file->flags & (O_ACCMODE | O_PATH);
    return access == O_RDONLY || access == O_RDWR;
}

bool file_is_writable(const struct file *file)
{
    unsigned access = file->flags & (O_ACCMODE | O_PATH);
    return access == O_WRONLY || access == O_RDWR;
}

unsigned file_poll(struct file *file)
{
    return file->ops->poll ? file->ops->poll(file) : POLLIN | POLLOUT;
}

struct node_status file_status(struct file *file)
{
    if (file->node)
        return node_status(file->node);
    struct node_status status = {.volume = VOLUME_STREAMS, .links = 1};
    file->ops->status(file, &status);
    return status;
}

uint64_t file_identity(struct file *file)
{
    struct node_status status = file_status(file);
    return (uint64_t)status.volume << 32 | status.number;
}

static int transfer_at(struct file *file, transfer_t *transfer, vaddr_t buffer, uint32_t size,
                       uint64_t *position)
{
    if (*position > (uint64_t)INT64_MAX - size)
        return -EINVAL;
    int count = transfer(file, buffer, size, position);
    /* The data passes through the cache, but does not stay there. */
    if (count > 0 && file->flags & O_DIRECT && file_backing(file)) {
        cache_write_back(file_backing(file));
        cache_drop_idle(file_backing(file), (*position - count) / PAGE_SIZE,
                        DIVIDE_ROUND_UP(*position, PAGE_SIZE));
    }
    return count;
}

int file_transfer(struct file *file, enum direction direction, vaddr_t buffer, uint32_t size,
                  uint64_t *position)
{
    if (position && !file->ops->seekable)
        return -ESPIPE;
    if (!(direction == READING ? file_is_readable(file) : file_is_writable(file)))
        return -EBADF;
    transfer_t *transfer = direction == READING ? file->ops->read : file->ops->write;
    if (!transfer)
        return -EINVAL;
    if (size == 0)
        return 0;
    if (buffer > KERNEL_BASE || size > KERNEL_BASE - buffer)
        return -EFAULT;
    size = MIN(size, TRANSFER_MAX);
    if (!file->ops->seekable)
        return transfer(file, buffer, size, NULL);
    if (position)
        return transfer_at(file, transfer, buffer, size, position);

    /* Processes that share the position must not write over each other. */
    mutex_lock(&file->position_lock);
    int count = transfer_at(file, transfer, buffer, size, &file->position);
    mutex_unlock(&file->position_lock);
    return count;
}

/* Holes count as data, which Linux allows. */
static int64_t seek_target(struct file *file, int64_t offset, enum whence whence)
{
    int64_t size = (int64_t)file_status(file).size, target;
    switch (whence) {
    case FROM_START:
        return offset < 0 ? -EINVAL : offset;
    case FROM_HERE:
    case FROM_END:
        if (__builtin_add_overflow(whence == FROM_END ? size : (int64_t)file->position, offset,
                                   &target))
            return -EINVAL;
        return target < 0 ? -EINVAL : target;
    case NEXT_DATA:
    case NEXT_HOLE:
        if (offset < 0 || offset >= size)
            return -ENXIO;
        return whence == NEXT_DATA ? offset : size;
    default:
        return -EINVAL;
    }
}

int64_t file_seek(struct file *file, int64_t offset, enum whence whence)
{
    if (!file->ops->seekable)
        return -ESPIPE;
    mutex_lock(&file->position_lock);
    int64_t target = seek_target(file, offset, whence);
    if (target >= 0)
        file->position = target;
    mutex_unlock(&file->position_lock);
    return target;
}
