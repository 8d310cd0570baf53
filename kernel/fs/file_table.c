/* Descriptor tables. */
#include "kernel/fs/file_table.h"
#include "kernel/fs/lock.h"
#include "kernel/fs/open.h"
#include "kernel/fs/streams.h"
#include "kernel/lib/errno.h"
#include "mm/alloc/slab.h"

static struct slab_cache table_cache = SLAB_CACHE("file_table", struct file_table);

struct file_table *file_table_create(bool on_console)
{
    struct file_table *table = slab_alloc(&table_cache);
    if (!table)
        return NULL;
    table->limit = DESCRIPTORS_MAX;
    table->working_directory = node_retain(root_node);
    table->umask = 022;
    for (int stream = 0; stream < STANDARD_STREAMS; stream++) {
        if (stream_open(stream, on_console, &table->files[stream]) < 0) {
            file_table_destroy(table);
            return NULL;
        }
    }
    return table;
}

struct file_table *file_table_copy(const struct file_table *table)
{
    struct file_table *copy = slab_alloc(&table_cache);
    if (!copy)
        return NULL;
    *copy = *table;
    node_retain(copy->working_directory);
    for (int descriptor = 0; descriptor < DESCRIPTORS_MAX; descriptor++)
        if (copy->files[descriptor])
            file_retain(copy->files[descriptor]);
    return copy;
}

void file_table_exec(struct file_table *table)
{
    for (int descriptor = 0; descriptor < DESCRIPTORS_MAX; descriptor++)
        if (table->close_on_exec[descriptor])
            file_table_set(table, descriptor, NULL, false);
}

void file_table_destroy(struct file_table *table)
{
    if (!table)
        return;
    for (int descriptor = 0; descriptor < DESCRIPTORS_MAX; descriptor++)
        if (table->files[descriptor])
            file_table_set(table, descriptor, NULL, false);
    node_release(table->working_directory);
    slab_free(table);
}

struct file *file_table_get(const struct file_table *table, uint32_t descriptor)
{
    return descriptor < DESCRIPTORS_MAX ? table->files[descriptor] : NULL;
}

int file_table_find_free(const struct file_table *table, uint32_t lowest)
{
    for (uint32_t descriptor = lowest; descriptor < table->limit; descriptor++)
        if (!table->files[descriptor])
            return (int)descriptor;
    return -EMFILE;
}

void file_table_set(struct file_table *table, uint32_t descriptor, struct file *file,
                    bool close_on_exec)
{
    struct file *old = table->files[descriptor];
    table->files[descriptor] = file;
    table->close_on_exec[descriptor] = close_on_exec;
    /* POSIX: closing any descriptor of a file ends all of the process's locks on it. */
    if (old && !(old->flags & O_PATH))
        lock_release(table, file_identity(old));
    file_release(old);
}

int file_table_open(struct file_table *table, struct node *start, const char *path, unsigned flags,
                    unsigned permissions)
{
    struct file *file;
    int descriptor = file_table_find_free(table, 0);
    if (descriptor < 0)
        return descriptor;
    int error = file_open(start, path, flags, permissions & ~table->umask, &file);
    if (error)
        return error;
    file_table_set(table, descriptor, file, flags & O_CLOEXEC);
    return descriptor;
}
