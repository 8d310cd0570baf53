/* System calls that make, copy, control and close descriptors. */
#include "kernel/fs/pipe.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/syscall/file_arguments.h"
#include "kernel/syscall/file_locks.h"
#include "kernel/syscall/shm/shm.h"
#include "kernel/syscall/syscall.h"
#include "mm/calls/user_memory.h"

static int sys_openat(int directory, vaddr_t text, unsigned flags, unsigned permissions)
{
    struct path path;
    int result = path_from_user(directory, text, &path);
    if (result == 0)
        result = file_table_open(current_files(), path.start, path.text, flags, permissions);
    path_free(path);
    return result;
}
SYSCALL(295, sys_openat);

static int sys_open(vaddr_t text, unsigned flags, unsigned permissions)
{
    return sys_openat(AT_FDCWD, text, flags, permissions);
}
SYSCALL(5, sys_open);

static int sys_creat(vaddr_t text, unsigned permissions)
{
    return sys_open(text, O_WRONLY | O_CREAT | O_TRUNC, permissions);
}
SYSCALL(8, sys_creat);

static int sys_memfd_create(vaddr_t user_label, unsigned flags)
{
    enum { MFD_CLOEXEC = 1, MFD_ALLOW_SEALING = 2 };
    char label[NAME_LENGTH_MAX + 2 - sizeof "memfd:"];
    if (flags & ~(MFD_CLOEXEC | MFD_ALLOW_SEALING))
        return -EINVAL;
    int length = copy_string_from_user(label, user_label, sizeof label);
    if (length < 0)
        return length == -EFAULT ? length : -EINVAL;
    struct file *file;
    int descriptor = file_table_find_free(current_files(), 0);
    int error = descriptor < 0
                    ? descriptor
                    : shm_open_nameless(label, flags & MFD_ALLOW_SEALING ? 0 : SEAL_SEAL, &file);
    if (error)
        return error == -ENOSPC ? -ENFILE : error;
    file_table_set(current_files(), descriptor, file, flags & MFD_CLOEXEC);
    return descriptor;
}
SYSCALL(356, sys_memfd_create);

static int sys_close(int descriptor)
{
    if (!file_table_get(current_files(), descriptor))
        return -EBADF;
    file_table_set(current_files(), descriptor, NULL, false);
    return 0;
}
SYSCALL(6, sys_close);

static int sys_close_range(uint32_t first, uint32_t last, unsigned flags)
{
    enum { CLOSE_RANGE_UNSHARE = 2, CLOSE_RANGE_CLOEXEC = 4 };
    if (first > last || flags & ~(CLOSE_RANGE_UNSHARE | CLOSE_RANGE_CLOEXEC))
        return -EINVAL;
    for (uint32_t descriptor = first; descriptor <= MIN(last, DESCRIPTORS_MAX - 1); descriptor++) {
        if (flags & CLOSE_RANGE_CLOEXEC)
            current_files()->close_on_exec[descriptor] = true;
        else
            file_table_set(current_files(), descriptor, NULL, false);
    }
    return 0;
}
SYSCALL(436, sys_close_range);

static int duplicate(struct file *file, uint32_t lowest, bool close_on_exec)
{
    int descriptor = file_table_find_free(current_files(), lowest);
    if (descriptor >= 0)
        file_table_set(current_files(), descriptor, file_retain(file), close_on_exec);
    return descriptor;
}

static int sys_dup(int descriptor)
{
    struct file *file = file_table_get(current_files(), descriptor);
    return file ? duplicate(file, 0, false) : -EBADF;
}
SYSCALL(41, sys_dup);

static int sys_dup3(uint32_t from, uint32_t to, unsigned flags)
{
    if (from == to || flags & ~O_CLOEXEC)
        return -EINVAL;
    struct file *file = file_table_get(current_files(), from);
    if (!file || to >= current_files()->limit)
        return -EBADF;
    file_table_set(current_files(), to, file_retain(file), flags & O_CLOEXEC);
    return (int)to;
}
SYSCALL(330, sys_dup3);

static int sys_dup2(uint32_t from, uint32_t to)
{
    if (from == to)
        return file_table_get(current_files(), from) ? (int)to : -EBADF;
    return sys_dup3(from, to, 0);
}
SYSCALL(63, sys_dup2);

static int sys_pipe2(vaddr_t result, unsigned flags)
{
    if (flags & ~(O_CLOEXEC | O_NONBLOCK))
        return -EINVAL;
    struct file_table *table = current_files();
    int reader = file_table_find_free(table, 0);
    int descriptors[2] = {reader, reader < 0 ? reader : file_table_find_free(table, reader + 1)};
    if (descriptors[1] < 0)
        return descriptors[1];
    struct file *ends[2];
    int error = pipe_create(flags, ends);
    if (error)
        return error;
    error = copy_to_user(result, descriptors, sizeof descriptors);
    for (int end = 0; end < 2; end++) {
        if (error)
            file_release(ends[end]);
        else
            file_table_set(table, descriptors[end], ends[end], flags & O_CLOEXEC);
    }
    return error;
}
SYSCALL(331, sys_pipe2);

static int sys_pipe(vaddr_t result)
{
    return sys_pipe2(result, 0);
}
SYSCALL(42, sys_pipe);

enum fcntl_command {
    F_DUPFD = 0,
    F_GETFD = 1,
    F_SETFD = 2,
    F_GETFL = 3,
    F_SETFL = 4,
    F_DUPFD_CLOEXEC = 1030,
    F_GETPIPE_SZ = 1032,
    F_ADD_SEALS = 1033,
    F_GET_SEALS = 1034,
};

enum { FD_CLOEXEC = 1, SETTABLE_FLAGS = O_APPEND | O_NONBLOCK | O_DIRECT };

static int sys_fcntl(int descriptor, enum fcntl_command command, uint32_t argument)
{
    struct file_table *table = current_files();
    struct file *file = file_table_get(table, descriptor);
    if (!file)
        return -EBADF;
    switch (command) {
    case F_DUPFD:
    case F_DUPFD_CLOEXEC:
        return argument < table->limit ? duplicate(file, argument, command != F_DUPFD) : -EINVAL;
    case F_GETFD:
        return table->close_on_exec[descriptor] ? FD_CLOEXEC : 0;
    case F_SETFD:
        table->close_on_exec[descriptor] = argument & FD_CLOEXEC;
        return 0;
    case F_GETFL:
        return (int)(file->flags & INT32_MAX);
    case F_SETFL:
        file->flags = (file->flags & ~SETTABLE_FLAGS) | (argument & SETTABLE_FLAGS);
        return 0;
    case F_GETPIPE_SZ:
        return pipe_capacity(file);
    case F_ADD_SEALS:
        return shm_add_seals(file, argument);
    case F_GET_SEALS:
        return shm_seals(file);
    default:
        return file->flags & O_PATH ? -EBADF : fcntl_lock(file, command, argument);
    }
}
SYSCALL(55, sys_fcntl);
SYSCALL(221, sys_fcntl); /* fcntl64 */

enum { FIONREAD = 0x541b, FIONBIO = 0x5421, FIONCLEX = 0x5450, FIOCLEX = 0x5451 };

static int report_bytes_waiting(struct file *file, vaddr_t result)
{
    int count = pipe_bytes_waiting(file);
    if (file->node && file->node->type == MODE_REGULAR)
        count = (int)(file_status(file).size - file->position);
    else if (count < 0)
        return -ENOTTY;
    return copy_to_user(result, &count, sizeof count);
}

static int set_nonblocking(struct file *file, vaddr_t argument)
{
    int wanted;
    int error = copy_from_user(&wanted, argument, sizeof wanted);
    if (!error)
        file->flags = wanted ? file->flags | O_NONBLOCK : file->flags & ~O_NONBLOCK;
    return error;
}

static int sys_ioctl(int descriptor, uint32_t request, vaddr_t argument)
{
    struct file *file = file_from_descriptor(descriptor);
    if (!file)
        return -EBADF;
    switch (request) {
    case FIONREAD:
        return report_bytes_waiting(file, argument);
    case FIONBIO:
        return set_nonblocking(file, argument);
    case FIONCLEX:
    case FIOCLEX:
        return sys_fcntl(descriptor, F_SETFD, request == FIOCLEX ? FD_CLOEXEC : 0);
    default:
        return file->ops->ioctl ? file->ops->ioctl(file, request, argument) : -ENOTTY;
    }
}
SYSCALL(54, sys_ioctl);
