/* System calls on names and directories. Each old call is its *at form in the working directory. */
#include "kernel/fs/ext2/ext2.h"
#include "kernel/fs/names.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/lib/string.h"
#include "kernel/syscall/file_arguments.h"
#include "kernel/syscall/syscall.h"
#include "mm/calls/user_memory.h"
#include "mm/kernel_memory.h"

static int create_at(int directory, vaddr_t text, uint32_t mode, const char *target)
{
    struct path path;
    int error = path_from_user(directory, text, &path);
    if (!error)
        error = names_create(path, mode, target);
    path_free(path);
    return error;
}

static int sys_mkdirat(int directory, vaddr_t text, unsigned permissions)
{
    permissions &= 01777 & ~current_files()->umask;
    return create_at(directory, text, MODE_DIRECTORY | permissions, NULL);
}
SYSCALL(296, sys_mkdirat);

static int sys_mkdir(vaddr_t text, unsigned permissions)
{
    return sys_mkdirat(AT_FDCWD, text, permissions);
}
SYSCALL(39, sys_mkdir);

static int sys_symlinkat(vaddr_t target_text, int directory, vaddr_t text)
{
    struct path target;
    int error = path_from_user(AT_FDCWD, target_text, &target);
    if (!error)
        error = create_at(directory, text, MODE_LINK | 0777, target.text);
    path_free(target);
    return error;
}
SYSCALL(304, sys_symlinkat);

static int sys_symlink(vaddr_t target, vaddr_t text)
{
    return sys_symlinkat(target, AT_FDCWD, text);
}
SYSCALL(83, sys_symlink);

static int sys_linkat(int old_directory, vaddr_t old_text, int directory, vaddr_t text,
                      unsigned flags)
{
    if (flags & ~(AT_SYMLINK_FOLLOW | AT_EMPTY_PATH))
        return -EINVAL;
    if (!(flags & AT_SYMLINK_FOLLOW))
        flags |= AT_SYMLINK_NOFOLLOW;
    struct node *node;
    int error = node_from_user(old_directory, old_text, flags, &node);
    if (error)
        return error;
    struct path path;
    error = path_from_user(directory, text, &path);
    if (!error)
        error = names_link(path, node);
    path_free(path);
    node_release(node);
    return error;
}
SYSCALL(303, sys_linkat);

static int sys_link(vaddr_t old_text, vaddr_t text)
{
    return sys_linkat(AT_FDCWD, old_text, AT_FDCWD, text, 0);
}
SYSCALL(9, sys_link);

static int sys_unlinkat(int directory, vaddr_t text, unsigned flags)
{
    if (flags & ~AT_REMOVEDIR)
        return -EINVAL;
    struct path path;
    int error = path_from_user(directory, text, &path);
    if (!error)
        error = names_remove(path, flags & AT_REMOVEDIR);
    path_free(path);
    return error;
}
SYSCALL(301, sys_unlinkat);

static int sys_unlink(vaddr_t text)
{
    return sys_unlinkat(AT_FDCWD, text, 0);
}
SYSCALL(10, sys_unlink);

static int sys_rmdir(vaddr_t text)
{
    return sys_unlinkat(AT_FDCWD, text, AT_REMOVEDIR);
}
SYSCALL(40, sys_rmdir);

static int sys_renameat2(int old_directory, vaddr_t old_text, int directory, vaddr_t text,
                         unsigned flags)
{
    enum { RENAME_NOREPLACE = 1 };
    if (flags & ~RENAME_NOREPLACE)
        return -EINVAL;
    struct path from, to = {0};
    int error = path_from_user(old_directory, old_text, &from);
    if (!error)
        error = path_from_user(directory, text, &to);
    if (!error)
        error = names_rename(from, to, !(flags & RENAME_NOREPLACE));
    path_free(from);
    path_free(to);
    return error;
}
SYSCALL(353, sys_renameat2);

static int sys_renameat(int old_directory, vaddr_t old_text, int directory, vaddr_t text)
{
    return sys_renameat2(old_directory, old_text, directory, text, 0);
}
SYSCALL(302, sys_renameat);

static int sys_rename(vaddr_t old_text, vaddr_t text)
{
    return sys_renameat2(AT_FDCWD, old_text, AT_FDCWD, text, 0);
}
SYSCALL(38, sys_rename);

/* Copies out the first `length` bytes of a page, unless that is an error, and frees the page. */
static int return_page(char *page, int length, vaddr_t buffer)
{
    int error = length < 0 ? length : copy_to_user(buffer, page, length);
    kernel_page_free(page);
    return error ? error : length;
}

static int read_link(struct node *link, vaddr_t buffer, int size)
{
    char *page = kernel_page_alloc();
    int length = page ? link->ops->read_link(link, page, PATH_SIZE) : -ENOMEM;
    return return_page(page, MIN(length, MIN(size, PATH_SIZE)), buffer);
}

static int sys_readlinkat(int directory, vaddr_t text, vaddr_t buffer, int size)
{
    struct node *node;
    int result = size <= 0 ? -EINVAL : node_from_user(directory, text, AT_SYMLINK_NOFOLLOW, &node);
    if (result < 0)
        return result;
    result = node->type == MODE_LINK ? read_link(node, buffer, size) : -EINVAL;
    node_release(node);
    return result;
}
SYSCALL(305, sys_readlinkat);

static int sys_readlink(vaddr_t text, vaddr_t buffer, int size)
{
    return sys_readlinkat(AT_FDCWD, text, buffer, size);
}
SYSCALL(85, sys_readlink);

static int change_directory(struct node *node)
{
    if (!node || node->type != MODE_DIRECTORY)
        return -ENOTDIR;
    struct node *old = current_files()->working_directory;
    current_files()->working_directory = node_retain(node);
    node_release(old);
    return 0;
}

static int sys_chdir(vaddr_t text)
{
    struct node *node;
    int error = node_from_user(AT_FDCWD, text, 0, &node);
    if (error)
        return error;
    error = change_directory(node);
    node_release(node);
    return error;
}
SYSCALL(12, sys_chdir);

static int sys_fchdir(int descriptor)
{
    struct file *file = file_table_get(current_files(), descriptor);
    return file ? change_directory(file->node) : -EBADF;
}
SYSCALL(133, sys_fchdir);

static int sys_getcwd(vaddr_t buffer, uint32_t size)
{
    struct node *directory = current_files()->working_directory;
    if (node_status(directory).links == 0)
        return -ENOENT;
    if (node_path_size(directory) > PATH_SIZE)
        return -ENAMETOOLONG;
    char *page = kernel_page_alloc();
    int length = page ? node_path(directory, page, MIN(size, PATH_SIZE)) : -ENOMEM;
    return return_page(page, length, buffer);
}
SYSCALL(183, sys_getcwd);

static int sys_umask(unsigned mask)
{
    unsigned old = current_files()->umask;
    current_files()->umask = mask & 0777;
    return (int)old;
}
SYSCALL(60, sys_umask);

/* Linux's struct linux_dirent64, with room for the longest name and its padding. */
struct listed_entry {
    uint64_t number, next_position;
    uint16_t size;
    uint8_t type;
    char name[NAME_LENGTH_MAX + 8];
};

/* Only the disk's directories hold "." and ".." themselves. */
static int next_entry(struct node *directory, uint64_t *position, struct directory_entry *entry)
{
    enum { DOTS = 2 };
    if (ext2_owns(directory))
        return directory->ops->next_entry(directory, position, entry);
    if (*position < DOTS) {
        struct node *named = *position == 0 ? directory : directory->parent;
        *entry = (struct directory_entry){node_status(named).number, MODE_DIRECTORY, ".."};
        entry->name[++*position] = '\0';
        return 1;
    }
    *position -= DOTS;
    int found = directory->ops->next_entry(directory, position, entry);
    *position += DOTS;
    return found;
}

/* Copies out the entry at the file's position. Returns its size, or 0 at the end. */
static int list_entry(struct file *file, vaddr_t buffer, uint32_t room)
{
    enum { MODE_TYPE_SHIFT = 12, ALIGNMENT = 8 };
    struct directory_entry entry;
    uint64_t position = file->position;
    int found = next_entry(file->node, &position, &entry);
    if (found <= 0)
        return found;
    size_t length = strlen(entry.name);
    size_t size = offsetof(struct listed_entry, name) + length + 1;
    struct listed_entry listed = {.number = entry.number,
                                  .next_position = position,
                                  .size = DIVIDE_ROUND_UP(size, ALIGNMENT) * ALIGNMENT,
                                  .type = entry.type >> MODE_TYPE_SHIFT};
    memcpy(listed.name, entry.name, length);
    int error = listed.size > room ? -EINVAL : copy_to_user(buffer, &listed, listed.size);
    if (error)
        return error;
    file->position = position;
    return listed.size;
}

static int sys_getdents64(int descriptor, vaddr_t buffer, uint32_t size)
{
    struct file *file = file_from_descriptor(descriptor);
    if (!file)
        return -EBADF;
    if (!file->node || file->node->type != MODE_DIRECTORY)
        return -ENOTDIR;
    int total = 0, added;
    mutex_lock(&file->position_lock);
    do {
        added = list_entry(file, buffer + total, MIN(size, INT32_MAX) - total);
        total += MAX(added, 0);
    } while (added > 0 && !current_task->killed);
    mutex_unlock(&file->position_lock);
    return total > 0 ? total : added;
}
SYSCALL(220, sys_getdents64);
