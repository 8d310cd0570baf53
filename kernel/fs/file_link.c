#include "kernel/fs/file_link.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/lib/text.h"
#include "mm/alloc/kmalloc.h"

/* A pipe or a standard stream has no node, so it gets one of these. */
struct stand_in {
    struct node node;
    struct file *handle; /* keeps a pipe in being, but neither reads nor writes it */
};

static struct file *handle_of(struct node *node)
{
    return container_of(node, struct stand_in, node)->handle;
}

static int open_like(const struct file *model, struct file *file)
{
    file->ops = model->ops;
    file->state = model->state;
    return file->ops->open ? file->ops->open(file) : 0;
}

static int stand_in_open(struct node *node, struct file *file)
{
    return open_like(handle_of(node), file);
}

static void stand_in_status(struct node *node, struct node_status *status)
{
    *status = file_status(handle_of(node));
}

static void stand_in_unused(struct node *node)
{
    file_release(handle_of(node));
    kfree(container_of(node, struct stand_in, node));
}

static const struct node_ops stand_in_ops = {
    .open = stand_in_open, .status = stand_in_status, .unused = stand_in_unused};

int file_link_follow(struct file *file, struct node **result)
{
    if (file->node) {
        *result = node_retain(file->node);
        return 0;
    }
    struct stand_in *made = kmalloc(sizeof *made);
    if (!made)
        return -ENOMEM;
    made->node =
        (struct node){.ops = &stand_in_ops, .users = 1, .type = file_status(file).mode & MODE_TYPE};
    int error = file_create(file->ops, O_PATH, &made->handle);
    if (!error)
        error = open_like(file, made->handle);
    if (error)
        node_release(&made->node);
    else
        *result = &made->node;
    return error;
}

int file_link_read(struct file *file, char *buffer, uint32_t size)
{
    struct node_status status = file_status(file);
    struct text text = {.window = buffer, .window_size = size};
    if (status.volume == VOLUME_STREAMS && (status.mode & MODE_TYPE) == MODE_PIPE) {
        text_print(&text, "pipe:[%u]", status.number);
    } else if (status.volume == VOLUME_STREAMS) {
        text_print(&text, "/dev/tty");
    } else if (status.volume == VOLUME_MEMORY && !file->node->parent) { /* from memfd_create */
        text_append(&text, file_backing(file)->name, strlen(file_backing(file)->name));
    } else {
        if (node_path(file->node, buffer, size) < 0)
            return -ENAMETOOLONG;
        text.length = strlen(buffer);
    }
    if (status.links == 0)
        text_print(&text, " (deleted)");
    return (int)text.length;
}
