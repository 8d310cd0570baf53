/* System calls that tell about files: the stat family, access and statfs. */
#include "kernel/fs/ext2/ext2.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/syscall/file_arguments.h"
#include "kernel/syscall/shm/shm.h"
#include "kernel/syscall/syscall.h"
#include "mm/calls/user_memory.h"
#include "mm/file/shared_memory.h"

enum { AT_EACCESS = 0x200, AT_NO_AUTOMOUNT = 0x800, AT_STATX_SYNC_TYPE = 0x6000 };

static int status_of_descriptor(int descriptor, struct node_status *status)
{
    struct file *file = file_table_get(current_files(), descriptor);
    if (!file)
        return -EBADF;
    *status = file_status(file);
    return 0;
}

static int status_at(int directory, vaddr_t text, unsigned flags, struct node_status *status)
{
    if (flags & ~(AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH | AT_NO_AUTOMOUNT | AT_STATX_SYNC_TYPE))
        return -EINVAL;
    struct node *node;
    int error = node_from_user(directory, text, flags, &node);
    if (error)
        return error;
    if (!node)
        return status_of_descriptor(directory, status);
    *status = node_status(node);
    node_release(node);
    return 0;
}

struct stat64 {
    uint64_t volume;
    uint32_t padding1, short_number, mode, links, user, group;
    uint64_t device;
    uint32_t padding2;
    uint64_t size;
    uint32_t block_size;
    uint64_t sectors;
    uint32_t accessed, accessed_ns, modified, modified_ns, changed, changed_ns;
    uint64_t number;
};
_Static_assert(sizeof(struct stat64) == 96, "Linux's layout on i386");

static int return_stat64(const struct node_status *status, vaddr_t buffer)
{
    struct stat64 result = {
        .volume = status->volume,
        .short_number = status->number,
        .number = status->number,
        .mode = status->mode,
        .links = status->links,
        .user = status->user,
        .group = status->group,
        .device = status->device,
        .size = status->size,
        .block_size = PAGE_SIZE,
        .sectors = status->sectors,
        .accessed = status->accessed,
        .modified = status->modified,
        .changed = status->changed,
    };
    return copy_to_user(buffer, &result, sizeof result);
}

static int sys_fstatat64(int directory, vaddr_t text, vaddr_t buffer, unsigned flags)
{
    struct node_status status;
    int error = status_at(directory, text, flags, &status);
    return error ? error : return_stat64(&status, buffer);
}
SYSCALL(300, sys_fstatat64);

static int sys_stat64(vaddr_t text, vaddr_t buffer)
{
    return sys_fstatat64(AT_FDCWD, text, buffer, 0);
}
SYSCALL(195, sys_stat64);

static int sys_lstat64(vaddr_t text, vaddr_t buffer)
{
    return sys_fstatat64(AT_FDCWD, text, buffer, AT_SYMLINK_NOFOLLOW);
}
SYSCALL(196, sys_lstat64);

static int sys_fstat64(int descriptor, vaddr_t buffer)
{
    struct node_status status;
    int error = status_of_descriptor(descriptor, &status);
    return error ? error : return_stat64(&status, buffer);
}
SYSCALL(197, sys_fstat64);

struct statx_time {
    int64_t seconds;
    uint32_t nanoseconds, padding;
};

struct statx {
    uint32_t fields, block_size;
    uint64_t attributes;
    uint32_t links, user, group;
    uint16_t mode, padding;
    uint64_t number, size, sectors, known_attributes;
    struct statx_time accessed, born, changed, modified;
    uint32_t device_major, device_minor, volume_major, volume_minor;
    uint64_t unused[14];
};
_Static_assert(sizeof(struct statx) == 256, "Linux's layout");

static int sys_statx(int directory, vaddr_t text, unsigned flags, unsigned wanted, vaddr_t buffer)
{
    enum { STATX_BASIC_STATS = 0x7ff };
    struct node_status status;
    int error = status_at(directory, text, flags, &status);
    if (error)
        return error;
    struct statx result = {
        .fields = STATX_BASIC_STATS,
        .block_size = PAGE_SIZE,
        .links = status.links,
        .user = status.user,
        .group = status.group,
        .mode = status.mode,
        .number = status.number,
        .size = status.size,
        .sectors = status.sectors,
        .accessed = {.seconds = (int32_t)status.accessed},
        .changed = {.seconds = (int32_t)status.changed},
        .modified = {.seconds = (int32_t)status.modified},
        .device_major = status.device >> 8,
        .device_minor = status.device & 0xff,
        .volume_major = status.volume >> 8,
        .volume_minor = status.volume & 0xff,
    };
    return copy_to_user(buffer, &result, sizeof result);
}
SYSCALL(383, sys_statx);

/* Every process is root, who may do anything but execute a file that has no execute bit. */
static int sys_faccessat2(int directory, vaddr_t text, unsigned wanted, unsigned flags)
{
    enum { X_OK = 1, W_OK = 2, R_OK = 4 };
    if (wanted & ~(R_OK | W_OK | X_OK))
        return -EINVAL;
    struct node_status status;
    int error = status_at(directory, text, flags & ~AT_EACCESS, &status);
    if (error)
        return error;
    if (wanted & W_OK && status.volume == VOLUME_DISK && ext2_usage().read_only)
        return -EROFS;
    bool executable = (status.mode & MODE_TYPE) == MODE_DIRECTORY || status.mode & MODE_EXECUTABLE;
    return wanted & X_OK && !executable ? -EACCES : 0;
}
SYSCALL(439, sys_faccessat2);

static int sys_faccessat(int directory, vaddr_t text, unsigned wanted)
{
    return sys_faccessat2(directory, text, wanted, 0);
}
SYSCALL(307, sys_faccessat);

static int sys_access(vaddr_t text, unsigned wanted)
{
    return sys_faccessat2(AT_FDCWD, text, wanted, 0);
}
SYSCALL(33, sys_access);

struct statfs64 {
    uint32_t magic, block_size;
    uint64_t blocks, free_blocks, available_blocks, inodes, free_inodes;
    uint32_t id[2], name_length_max, fragment_size, flags, unused[4];
};

static int return_statfs64(enum volume volume, uint32_t size, vaddr_t buffer)
{
    enum { EXT2_SUPER_MAGIC = 0xef53, PROC_SUPER_MAGIC = 0x9fa0, TMPFS_MAGIC = 0x01021994 };
    enum { ST_RDONLY = 1, ST_VALID = 0x20, ST_NOATIME = 0x400 };
    struct ext2_usage usage = volume == VOLUME_DISK ? ext2_usage() : (struct ext2_usage){0};
    uint32_t magic = volume == VOLUME_DISK ? EXT2_SUPER_MAGIC : PROC_SUPER_MAGIC;
    if (volume == VOLUME_MEMORY) {
        struct shared_memory_usage shared = shared_memory_usage();
        uint32_t free = shared.tables < shared.tables_max ? shared.pages_max - shared.pages : 0;
        usage =
            (struct ext2_usage){shared.pages_max, free, shared.objects_max,
                                MIN(shared.objects_max - shared.objects, shm_names_left()), false};
        magic = TMPFS_MAGIC;
    }
    struct statfs64 result = {
        .magic = magic,
        .block_size = PAGE_SIZE,
        .blocks = usage.blocks,
        .free_blocks = usage.free_blocks,
        .available_blocks = usage.free_blocks,
        .inodes = usage.inodes,
        .free_inodes = usage.free_inodes,
        .name_length_max = NAME_LENGTH_MAX,
        .fragment_size = PAGE_SIZE,
        .flags = ST_VALID | ST_NOATIME | (usage.read_only ? ST_RDONLY : 0),
    };
    return size == sizeof result ? copy_to_user(buffer, &result, sizeof result) : -EINVAL;
}

static int sys_statfs64(vaddr_t text, uint32_t size, vaddr_t buffer)
{
    struct node_status status;
    int error = status_at(AT_FDCWD, text, 0, &status);
    return error ? error : return_statfs64(status.volume, size, buffer);
}
SYSCALL(268, sys_statfs64);

static int sys_fstatfs64(int descriptor, uint32_t size, vaddr_t buffer)
{
    struct node_status status;
    int error = status_of_descriptor(descriptor, &status);
    return error ? error : return_statfs64(status.volume, size, buffer);
}
SYSCALL(269, sys_fstatfs64);
