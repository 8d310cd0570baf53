/* Walking a path, name by name. A symbolic link's target is spliced in front of what is left of the
 * path, so links nest without recursion. */
#include "kernel/fs/path.h"
#include "kernel/fs/virtual.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "mm/kernel_memory.h"

enum { LINKS_FOLLOWED_MAX = 40 };

struct mutex names_lock;

/* The part of a path that has not been walked yet. */
struct remainder {
    const char *text;
    char *page; /* holds it, once a link has been followed */
    unsigned links_followed;
};

static const char *skip_slashes(const char *text)
{
    while (*text == '/')
        text++;
    return text;
}

/* Moves the next name into `walk`. */
static int next_name(struct remainder *rest, struct walk *walk)
{
    size_t length = 0;
    for (rest->text = skip_slashes(rest->text); *rest->text && *rest->text != '/'; rest->text++) {
        if (length == NAME_LENGTH_MAX)
            return -ENAMETOOLONG;
        walk->name[length++] = *rest->text;
    }
    walk->name[length] = '\0';
    walk->ends_in_slash = *rest->text == '/';
    return 0;
}

static int look_up_child(struct node *directory, const char *name, struct node **result)
{
    struct node *node;
    int error = directory == root_node ? virtual_lookup_root(name, &node) : -ENOENT;
    if (error == -ENOENT)
        error = directory->ops->lookup(directory, name, &node);
    if (error)
        return error;
    if (!node->parent) {
        char *copy = node_copy_name(name);
        if (!copy) {
            node_release(node);
            return -ENOMEM;
        }
        node_set_name(node, directory, copy);
    }
    *result = node;
    return 0;
}

/* Goes from the walk's node to the one that `name` means there. */
static int step(struct walk *walk)
{
    node_release(walk->directory);
    struct node *directory = walk->directory = walk->node;
    walk->node = NULL;
    if (directory->type != MODE_DIRECTORY)
        return -ENOTDIR;
    if (walk->name[0] == '\0' || strcmp(walk->name, ".") == 0)
        walk->node = node_retain(directory);
    else if (strcmp(walk->name, "..") == 0)
        walk->node = node_retain(directory->parent ? directory->parent : directory);
    else
        return look_up_child(directory, walk->name, &walk->node);
    return 0;
}

/* Puts the link's target before the remainder, and moves the walk to where that begins. */
static int splice_target(struct remainder *rest, struct walk *walk)
{
    if (!rest->page && !(rest->page = kernel_page_alloc()))
        return -ENOMEM;
    size_t size = strlen(rest->text) + 1;
    if (size >= PATH_SIZE)
        return -ENAMETOOLONG;
    uint32_t room = PATH_SIZE - size;
    memmove(rest->page + room, rest->text, size);

    int length = walk->node->ops->read_link(walk->node, rest->page, room);
    if (length <= 0)
        return length < 0 ? length : -ENOENT;
    if ((uint32_t)length > room)
        return -ENAMETOOLONG;
    rest->text = memmove(rest->page + room - length, rest->page, length);
    node_release(walk->node);
    walk->node = node_retain(rest->text[0] == '/' ? root_node : walk->directory);
    return 0;
}

/* Returns 1 if the link has led straight to a node, with no text to walk on the way. */
static int follow_link(struct remainder *rest, struct walk *walk)
{
    if (++rest->links_followed > LINKS_FOLLOWED_MAX)
        return -ELOOP;
    struct node *link = walk->node, *target = NULL;
    int error = link->ops->follow ? link->ops->follow(link, &target) : 0;
    if (!target)
        return error ? error : splice_target(rest, walk);
    walk->node = target;
    node_release(link);
    return 1;
}

static int walk_remainder(struct remainder *rest, enum last_link last_link, struct walk *walk)
{
    for (;;) {
        int error = next_name(rest, walk);
        if (!error)
            error = step(walk);
        bool last = *skip_slashes(rest->text) == '\0';
        if (error)
            return error == -ENOENT && last ? 0 : error;

        bool must_be_directory = walk->ends_in_slash && last_link != LINK_NEVER;
        bool follows = walk->node->type == MODE_LINK &&
                       (!last || last_link == LINK_FOLLOW || must_be_directory);
        int arrived = follows ? follow_link(rest, walk) : 1;
        if (arrived < 0)
            return arrived;
        if (arrived && last)
            return must_be_directory && walk->node->type != MODE_DIRECTORY ? -ENOTDIR : 0;
    }
}

int path_walk(struct path path, enum last_link last_link, struct walk *walk)
{
    walk->directory = NULL;
    walk->node = node_retain(path.text[0] == '/' || !path.start ? root_node : path.start);
    if (path.text[0] == '\0')
        return -ENOENT;
    struct remainder rest = {.text = path.text};
    int error = walk_remainder(&rest, last_link, walk);
    kernel_page_free(rest.page);
    return error;
}

void walk_release(struct walk *walk)
{
    node_release(walk->node);
    node_release(walk->directory);
}

int path_find(struct path path, enum last_link last_link, struct node **result)
{
    struct walk walk;
    mutex_lock(&names_lock);
    int error = path_walk(path, last_link, &walk);
    mutex_unlock(&names_lock);
    if (!error && !walk.node)
        error = -ENOENT;
    if (!error)
        *result = node_retain(walk.node);
    walk_release(&walk);
    return error;
}
