/* System calls on the content of files: reading, writing, seeking, truncating and syncing. */
#include "kernel/fs/ext2/ext2.h"
#include "kernel/fs/fs.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/syscall/file_arguments.h"
#include "kernel/syscall/shm/shm.h"
#include "kernel/syscall/syscall.h"
#include "mm/calls/advice.h"
#include "mm/calls/user_memory.h"

/* How many bytes RLIMIT_FSIZE lets the process put at `offset`. If none, it sends SIGXFSZ. */
static uint32_t room_at(uint64_t offset)
{
    uint32_t limit = current_process()->limits[RLIMIT_FSIZE].soft;
    if (limit == RLIMIT_INFINITY)
        return UINT32_MAX;
    if (offset >= limit)
        signal_send(current_process(), SIGXFSZ);
    return limit - MIN(offset, limit);
}

static int transfer(int descriptor, enum direction direction, vaddr_t buffer, uint32_t size,
                    uint64_t *position)
{
    struct file *file = file_from_descriptor(descriptor);
    if (!file)
        return -EBADF;
    if (direction == WRITING && size > 0 && node_has_pages(file->node) && file_is_writable(file)) {
        uint64_t offset = position ? *position : file->position;
        uint32_t room = room_at(file->flags & O_APPEND ? file_status(file).size : offset);
        if (room == 0)
            return -EFBIG;
        size = MIN(size, room);
    }
    int count = file_transfer(file, direction, buffer, size, position);
    if (count == -EPIPE)
        signal_send(current_process(), SIGPIPE);
    return count;
}

static int sys_read(int descriptor, vaddr_t buffer, uint32_t size)
{
    return transfer(descriptor, READING, buffer, size, NULL);
}
SYSCALL(3, sys_read);

static int sys_write(int descriptor, vaddr_t buffer, uint32_t size)
{
    return transfer(descriptor, WRITING, buffer, size, NULL);
}
SYSCALL(4, sys_write);

static int sys_pread64(int descriptor, vaddr_t buffer, uint32_t size, uint64_t position)
{
    return position > INT64_MAX ? -EINVAL : transfer(descriptor, READING, buffer, size, &position);
}
SYSCALL(180, sys_pread64);

static int sys_pwrite64(int descriptor, vaddr_t buffer, uint32_t size, uint64_t position)
{
    return position > INT64_MAX ? -EINVAL : transfer(descriptor, WRITING, buffer, size, &position);
}
SYSCALL(181, sys_pwrite64);

enum { IOV_MAX = 1024 };

struct iovec {
    vaddr_t buffer;
    int32_t size;
};

static int get_part(vaddr_t parts, uint32_t index, struct iovec *part)
{
    int error = copy_from_user(part, parts + index * sizeof *part, sizeof *part);
    return error || part->size >= 0 ? error : -EINVAL;
}

static int transfer_parts(int descriptor, enum direction direction, vaddr_t parts, uint32_t count)
{
    struct iovec part;
    int error = transfer(descriptor, direction, 0, 0, NULL);
    if (!error && count > IOV_MAX)
        error = -EINVAL;
    for (uint32_t i = 0; !error && i < count; i++)
        error = get_part(parts, i, &part);

    int total = 0;
    for (uint32_t i = 0; !error && i < count && get_part(parts, i, &part) == 0; i++) {
        /* A read that has something does not wait for more. */
        if (direction == READING && total > 0 &&
            !(file_poll(file_from_descriptor(descriptor)) & POLLIN))
            break;
        int moved =
            transfer(descriptor, direction, part.buffer, MIN(part.size, INT32_MAX - total), NULL);
        error = MIN(moved, 0);
        total += MAX(moved, 0);
        if (moved < part.size)
            break;
    }
    return total > 0 ? total : error;
}

static int sys_readv(int descriptor, vaddr_t parts, uint32_t count)
{
    return transfer_parts(descriptor, READING, parts, count);
}
SYSCALL(145, sys_readv);

static int sys_writev(int descriptor, vaddr_t parts, uint32_t count)
{
    return transfer_parts(descriptor, WRITING, parts, count);
}
SYSCALL(146, sys_writev);

static int64_t seek(int descriptor, int64_t offset, enum whence whence)
{
    struct file *file = file_from_descriptor(descriptor);
    return file ? file_seek(file, offset, whence) : -EBADF;
}

static int sys_lseek(int descriptor, int32_t offset, enum whence whence)
{
    int64_t position = seek(descriptor, offset, whence);
    return position > INT32_MAX ? -EOVERFLOW : (int)position;
}
SYSCALL(19, sys_lseek);

static int sys_llseek(int descriptor, uint32_t high, uint32_t low, vaddr_t result,
                      enum whence whence)
{
    int64_t position = seek(descriptor, (int64_t)((uint64_t)high << 32 | low), whence);
    return position < 0 ? (int)position : copy_to_user(result, &position, sizeof position);
}
SYSCALL(140, sys_llseek);

static int resize(struct node *node, uint64_t size)
{
    if (size > node_status(node).size && room_at(size - 1) == 0)
        return -EFBIG;
    return node->ops->resize(node, size);
}

static int sys_truncate64(vaddr_t path, int64_t size)
{
    struct node *node;
    int error = size < 0 ? -EINVAL : node_from_user(AT_FDCWD, path, 0, &node);
    if (error)
        return error;
    if (node_has_pages(node))
        error = resize(node, size);
    else
        error = node->type == MODE_DIRECTORY ? -EISDIR : -EINVAL;
    node_release(node);
    return error;
}
SYSCALL(193, sys_truncate64);

static int sys_truncate(vaddr_t path, int32_t size)
{
    return sys_truncate64(path, size);
}
SYSCALL(92, sys_truncate);

static int sys_ftruncate64(int descriptor, int64_t size)
{
    struct file *file = file_from_descriptor(descriptor);
    if (!file)
        return -EBADF;
    if (size < 0 || !node_has_pages(file->node) || !file_is_writable(file))
        return -EINVAL;
    return resize(file->node, size);
}
SYSCALL(194, sys_ftruncate64);

static int sys_ftruncate(int descriptor, int32_t size)
{
    return sys_ftruncate64(descriptor, size);
}
SYSCALL(93, sys_ftruncate);

static int sys_fallocate(int descriptor, unsigned mode, int64_t offset, int64_t size)
{
    struct file *file = file_from_descriptor(descriptor);
    if (offset < 0 || size <= 0)
        return -EINVAL;
    if (!file || !file_is_writable(file))
        return -EBADF;
    uint64_t end = (uint64_t)offset + size;
    if (mode == 0 && end > file_status(file).size && room_at(end - 1) == 0)
        return -EFBIG;
    return shm_allocate(file, mode, offset, size);
}
SYSCALL(324, sys_fallocate);

static int sys_fsync(int descriptor)
{
    struct file *file = file_from_descriptor(descriptor);
    if (!file)
        return -EBADF;
    if (ext2_owns(file->node))
        return ext2_sync(file->node);
    return file_status(file).volume == VOLUME_MEMORY ? 0 : -EINVAL;
}
SYSCALL(118, sys_fsync);
SYSCALL(148, sys_fsync); /* fdatasync */

static int sys_sync(void)
{
    fs_sync();
    return 0;
}
SYSCALL(36, sys_sync);

static int sys_syncfs(int descriptor)
{
    return file_from_descriptor(descriptor) ? fs_sync() : -EBADF;
}
SYSCALL(344, sys_syncfs);

static int sys_fadvise64_64(int descriptor, int64_t offset, int64_t size, uint32_t advice)
{
    enum { POSIX_FADV_WILLNEED = 3, POSIX_FADV_DONTNEED = 4, POSIX_FADV_NOREUSE = 5 };
    struct file *file = file_from_descriptor(descriptor);
    if (!file)
        return -EBADF;
    if (!file->ops->seekable)
        return -ESPIPE;
    if (size < 0 || advice > POSIX_FADV_NOREUSE)
        return -EINVAL;
    struct backing *backing = file_backing(file);
    if (!backing || offset < 0)
        return 0;

    uint64_t first = offset / PAGE_SIZE, end = (uint64_t)offset + size;
    if (size == 0 || end >= backing->size)
        end = UINT64_MAX - PAGE_SIZE;
    if (advice == POSIX_FADV_WILLNEED)
        file_will_need(current_task->space, backing, first,
                       DIVIDE_ROUND_UP(end, PAGE_SIZE) - first);
    if (advice == POSIX_FADV_DONTNEED) { /* only whole pages go */
        cache_write_back(backing);
        cache_drop_idle(backing, DIVIDE_ROUND_UP((uint64_t)offset, PAGE_SIZE), end / PAGE_SIZE);
    }
    return 0;
}
SYSCALL(272, sys_fadvise64_64);

static int sys_fadvise64(int descriptor, int64_t offset, uint32_t size, uint32_t advice)
{
    return sys_fadvise64_64(descriptor, offset, size, advice);
}
SYSCALL(250, sys_fadvise64);

/* Linux gives this answer for files that cannot do these, and callers then read and write. */
static int sys_copy_in_kernel(void)
{
    return -EINVAL;
}
SYSCALL(187, sys_copy_in_kernel); /* sendfile */
SYSCALL(239, sys_copy_in_kernel); /* sendfile64 */
SYSCALL(377, sys_copy_in_kernel); /* copy_file_range */

/* The answer of a file system without the feature. */
static int sys_not_on_this_disk(void)
{
    return -EOPNOTSUPP;
}
SYSCALL(226, sys_not_on_this_disk); /* setxattr */
SYSCALL(228, sys_not_on_this_disk); /* fsetxattr */
SYSCALL(229, sys_not_on_this_disk); /* getxattr */
SYSCALL(230, sys_not_on_this_disk); /* lgetxattr */
SYSCALL(231, sys_not_on_this_disk); /* fgetxattr */
SYSCALL(232, sys_not_on_this_disk); /* listxattr */
SYSCALL(233, sys_not_on_this_disk); /* llistxattr */
SYSCALL(234, sys_not_on_this_disk); /* flistxattr */
