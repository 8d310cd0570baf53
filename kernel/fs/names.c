/* Each operation walks its paths, checks Linux's rules and tells the file system, all under
 * names_lock. */
#include "kernel/fs/names.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "mm/alloc/kmalloc.h"

static int begin(struct path path, enum last_link last_link, struct walk *walk)
{
    mutex_lock(&names_lock);
    return path_walk(path, last_link, walk);
}

/* Unlocks first, since releasing may delete a large file. */
static int finish(struct walk *walk, int result)
{
    mutex_unlock(&names_lock);
    walk_release(walk);
    return result;
}

static int check_new_name(const struct walk *walk, uint32_t type)
{
    if (walk->node)
        return -EEXIST;
    if (walk->ends_in_slash && type != MODE_DIRECTORY)
        return -ENOENT;
    return walk->directory->ops->create ? 0 : -EACCES;
}

/* Leaves the new node in the walk. */
static int create(struct walk *walk, uint32_t mode, const char *target)
{
    int error = check_new_name(walk, mode & MODE_TYPE);
    if (error)
        return error;
    char *name = node_copy_name(walk->name);
    error = name ? walk->directory->ops->create(walk->directory, name, mode, target, &walk->node)
                 : -ENOMEM;
    if (error)
        kfree(name);
    else
        node_set_name(walk->node, walk->directory, name);
    return error;
}

int names_find_or_create(struct path path, enum last_link last_link, unsigned permissions,
                         struct node **result)
{
    struct walk walk;
    int error = begin(path, last_link, &walk);
    if (error)
        return finish(&walk, error);
    bool wants_new = !walk.node || last_link == LINK_NEVER;
    if (wants_new)
        error = walk.ends_in_slash ? -EISDIR : create(&walk, MODE_REGULAR | permissions, NULL);
    if (!error)
        *result = node_retain(walk.node);
    return finish(&walk, error ? error : wants_new);
}

int names_create(struct path path, uint32_t mode, const char *target)
{
    struct walk walk;
    int error = begin(path, LINK_NEVER, &walk);
    return finish(&walk, error ? error : create(&walk, mode, target));
}

static int add_link(const struct walk *walk, struct node *node)
{
    int error = check_new_name(walk, MODE_REGULAR);
    if (error)
        return error;
    if (!node || node->ops != walk->directory->ops || (!node->parent && node != root_node))
        return -EXDEV;
    if (node_status(node).links == 0)
        return -ENOENT;
    return node->type == MODE_DIRECTORY ? -EPERM
                                        : node->ops->link(walk->directory, walk->name, node);
}

int names_link(struct path path, struct node *node)
{
    struct walk walk;
    int error = begin(path, LINK_NEVER, &walk);
    return finish(&walk, error ? error : add_link(&walk, node));
}

/* Whether the walk ended at a name that can go: not "/", ".", ".." or another file system's root.
 */
static bool is_movable(const struct walk *walk)
{
    return walk->name[0] != '\0' && strcmp(walk->name, ".") != 0 && strcmp(walk->name, "..") != 0 &&
           (!walk->node || walk->node->ops == walk->directory->ops);
}

static int remove_name(const struct walk *walk, bool directory)
{
    if (!walk->node)
        return -ENOENT;
    if (walk->node->type == MODE_DIRECTORY && !directory)
        return -EISDIR;
    if (walk->node->type != MODE_DIRECTORY && (directory || walk->ends_in_slash))
        return -ENOTDIR;
    if (strcmp(walk->name, ".") == 0)
        return -EINVAL;
    if (strcmp(walk->name, "..") == 0)
        return -ENOTEMPTY;
    if (!walk->directory->ops->unlink)
        return -EPERM;
    return is_movable(walk) ? walk->node->ops->unlink(walk->directory, walk->name, walk->node)
                            : -EBUSY;
}

int names_remove(struct path path, bool directory)
{
    struct walk walk;
    int error = begin(path, LINK_NEVER, &walk);
    return finish(&walk, error ? error : remove_name(&walk, directory));
}

static bool is_within(const struct node *node, const struct node *directory)
{
    while (node && node != directory)
        node = node->parent;
    return node != NULL;
}

static int check_rename(const struct walk *from, const struct walk *to, bool may_replace)
{
    if (!from->directory->ops->rename || from->directory->ops != to->directory->ops)
        return -EXDEV;
    if (!is_movable(from) || !is_movable(to))
        return -EBUSY;
    if (!from->node)
        return -ENOENT;
    if (to->node && !may_replace)
        return -EEXIST;
    bool directory = from->node->type == MODE_DIRECTORY;
    if (!directory && (from->ends_in_slash || to->ends_in_slash))
        return -ENOTDIR;
    if (is_within(to->directory, from->node))
        return -EINVAL;
    if (to->node && is_within(from->directory, to->node))
        return -ENOTEMPTY;
    if (to->node && directory != (to->node->type == MODE_DIRECTORY))
        return directory ? -ENOTDIR : -EISDIR;
    return 0;
}

static int move_name(const struct walk *from, const struct walk *to)
{
    char *name = node_copy_name(to->name);
    if (!name)
        return -ENOMEM;
    int error = from->node->ops->rename((struct node_name){from->directory, from->name, from->node},
                                        (struct node_name){to->directory, to->name, to->node});
    if (error)
        kfree(name);
    else
        node_set_name(from->node, to->directory, name);
    return error;
}

int names_rename(struct path from, struct path to, bool may_replace)
{
    struct walk source, target = {0};
    int error = begin(from, LINK_NEVER, &source);
    if (!error)
        error = path_walk(to, LINK_NEVER, &target);
    if (!error)
        error = check_rename(&source, &target, may_replace);
    if (!error && source.node != target.node)
        error = move_name(&source, &target);
    finish(&source, error);
    walk_release(&target);
    return error;
}
