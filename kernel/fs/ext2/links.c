/* Making, removing and moving names, with the link counts that go with them. A directory's links
 * are its name, its own "." and the ".." of each directory in it. Whatever can fail for want of
 * room comes first, so that -ENOSPC changes nothing. */
#include "kernel/fs/ext2/private.h"
#include "kernel/lib/errno.h"

static bool is_directory(const struct inode *inode)
{
    return inode->node.type == MODE_DIRECTORY;
}

static int change_links(struct inode *inode, int change)
{
    inode->disk.links += change;
    inode->disk.changed = node_now();
    return inode_save(inode);
}

int links_check_can_add(const struct inode *directory, bool subdirectory)
{
    if (ext2.read_only)
        return -EROFS;
    if (directory->disk.links == 0)
        return -ENOENT;
    return subdirectory && directory->disk.links >= EXT2_LINKS_MAX ? -EMLINK : 0;
}

static int lose_subdirectory(struct inode *parent)
{
    if (parent->disk.links <= 2)
        return ext2_damaged("directory %u has too few links", parent->backing.id);
    return change_links(parent, -1);
}

/* Counts the loss of the inode's entry in `directory`. */
static int lose_name(struct inode *directory, struct inode *inode)
{
    if (!is_directory(inode))
        return change_links(inode, -1);
    int error = lose_subdirectory(directory);
    return error ? error : change_links(inode, -inode->disk.links);
}

int links_fill_and_name(struct inode *directory, const char *name, const char *target,
                        struct inode *inode)
{
    int error = 0;
    if (is_directory(inode))
        error = directory_init(inode, directory);
    else if (target)
        error = symlink_set_target(inode, target);
    if (!error)
        error = directory_add(directory, name, inode);
    if (!error && is_directory(inode))
        error = change_links(directory, 1);
    return error ? error : change_links(inode, is_directory(inode) ? 2 : 1);
}

int ext2_link(struct node *directory, const char *name, struct node *node)
{
    struct inode *inode = inode_of(node);
    if (inode->disk.links >= EXT2_LINKS_MAX)
        return -EMLINK;
    mutex_lock(&ext2.lock);
    int error = links_check_can_add(inode_of(directory), false);
    if (!error)
        error = directory_add(inode_of(directory), name, inode);
    if (!error)
        error = change_links(inode, 1);
    mutex_unlock(&ext2.lock);
    return error;
}

static int check_can_remove(struct inode *inode)
{
    if (ext2.read_only)
        return -EROFS;
    return is_directory(inode) ? directory_check_empty(inode) : 0;
}

int ext2_unlink(struct node *directory, const char *name, struct node *node)
{
    mutex_lock(&ext2.lock);
    int error = check_can_remove(inode_of(node));
    if (!error)
        error = directory_remove(inode_of(directory), name);
    if (!error)
        error = lose_name(inode_of(directory), inode_of(node));
    mutex_unlock(&ext2.lock);
    return error;
}

/* Makes `to` a name of the inode, in place of any file that had it. */
static int take_name(struct node_name to, struct inode *inode, bool changes_parent)
{
    struct inode *directory = inode_of(to.directory);
    if (!to.node) {
        int error = links_check_can_add(directory, changes_parent);
        return error ? error : directory_add(directory, to.name, inode);
    }
    int error = check_can_remove(inode_of(to.node));
    if (!error)
        error = directory_replace(directory, to.name, inode);
    return error ? error : lose_name(directory, inode_of(to.node));
}

static int change_parent(struct inode *directory, struct inode *from, struct inode *to)
{
    uint32_t modified = directory->disk.modified; /* moving it does not change its content */
    int error = directory_replace(directory, "..", to);
    directory->disk.modified = modified;
    if (!error)
        error = lose_subdirectory(from);
    return error ? error : change_links(to, 1);
}

int ext2_rename(struct node_name from, struct node_name to)
{
    struct inode *inode = inode_of(from.node);
    bool changes_parent = is_directory(inode) && from.directory != to.directory;
    mutex_lock(&ext2.lock);
    int error = take_name(to, inode, changes_parent);
    if (!error)
        error = directory_remove(inode_of(from.directory), from.name);
    if (!error && changes_parent)
        error = change_parent(inode, inode_of(from.directory), inode_of(to.directory));
    if (!error)
        error = change_links(inode, 0);
    mutex_unlock(&ext2.lock);
    return error;
}
