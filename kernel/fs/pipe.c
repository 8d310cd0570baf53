/* A pipe is a ring of kernel pages, each allocated when it is first written.
 *
 * Copying from or to user memory can fault, and so sleep. A mutex therefore covers each copy, and
 * bytes count as written or read only once their copy has succeeded. The mutex is never held while
 * waiting for data or room, so those waits can be interrupted. */
#include "kernel/fs/pipe.h"
#include "kernel/fs/streams.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "mm/alloc/kmalloc.h"
#include "mm/calls/user_memory.h"
#include "mm/kernel_memory.h"
#include "mm/setup/summary.h"

/* Pipes cannot be paged out, so together they may claim only a share of RAM. Past that, a new pipe
 * gets a single page, as on Linux. */
enum {
    PIPE_PAGES_MAX = 16,
    PIPE_PAGES_ON_SMALL_MACHINE = 4,
    SMALL_MACHINE_PAGES = (8 << 20) / PAGE_SIZE,
    RAM_PAGES_PER_PIPE_PAGE = 16,
};

struct pipe {
    char *pages[PIPE_PAGES_MAX];
    uint32_t capacity;                /* in bytes */
    uint32_t start, used;             /* the bytes waiting to be read */
    uint32_t files, readers, writers; /* that are open on it */
    uint32_t number;
    struct mutex copying;
    struct wait_queue changed;
};

static uint32_t pages_claimed;

static void announce_change(struct pipe *pipe)
{
    wait_wake_all(&pipe->changed);
    wait_wake_all(&file_pollers);
}

static int wait_for_change(struct file *file)
{
    struct pipe *pipe = file->state;
    return file->flags & O_NONBLOCK ? -EAGAIN : wait_sleep_interruptibly(&pipe->changed);
}

/* Each of these two needs the mutex, and returns the count, or an error if nothing has moved. */

static int take_bytes(struct pipe *pipe, vaddr_t to, uint32_t size)
{
    uint32_t done = 0;
    while (done < size && pipe->used > 0) {
        uint32_t offset = page_offset(pipe->start);
        uint32_t count = MIN(MIN(size - done, pipe->used), PAGE_SIZE - offset);
        if (copy_to_user(to + done, pipe->pages[pipe->start / PAGE_SIZE] + offset, count) < 0)
            return done > 0 ? (int)done : -EFAULT;
        done += count;
        pipe->used -= count;
        /* Going back to the first page keeps a pipe small as long as its reader keeps up. */
        pipe->start = pipe->used == 0 ? 0 : (pipe->start + count) % pipe->capacity;
    }
    return (int)done;
}

static int put_bytes(struct pipe *pipe, vaddr_t from, uint32_t size)
{
    uint32_t done = 0;
    while (done < size && pipe->used < pipe->capacity) {
        uint32_t end = (pipe->start + pipe->used) % pipe->capacity, offset = page_offset(end);
        uint32_t count = MIN(MIN(size - done, pipe->capacity - pipe->used), PAGE_SIZE - offset);
        char **page = &pipe->pages[end / PAGE_SIZE];
        if (!*page)
            *page = kernel_page_alloc();
        int error = *page ? copy_from_user(*page + offset, from + done, count) : -ENOMEM;
        if (error)
            return done > 0 ? (int)done : error;
        done += count;
        pipe->used += count;
    }
    return (int)done;
}

static int pipe_read(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    struct pipe *pipe = file->state;
    for (;;) {
        mutex_lock(&pipe->copying);
        int count = take_bytes(pipe, to, size);
        mutex_unlock(&pipe->copying);
        if (count > 0)
            announce_change(pipe);
        if (count != 0 || pipe->writers == 0)
            return count;
        int error = wait_for_change(file);
        if (error)
            return error;
    }
}

/* Waits for at least `needed` bytes of room, and writes as much as fits. */
static int write_some(struct file *file, vaddr_t from, uint32_t size, uint32_t needed)
{
    struct pipe *pipe = file->state;
    for (;;) {
        mutex_lock(&pipe->copying);
        int count = pipe->readers > 0 ? 0 : -EPIPE;
        if (count == 0 && pipe->capacity - pipe->used >= needed)
            count = put_bytes(pipe, from, size);
        mutex_unlock(&pipe->copying);
        if (count > 0)
            announce_change(pipe);
        if (count != 0)
            return count;
        int error = wait_for_change(file);
        if (error)
            return error;
    }
}

static int pipe_write(struct file *file, vaddr_t from, uint32_t size, uint64_t *position)
{
    uint32_t done = 0;
    while (done < size) {
        int count = write_some(file, from + done, size - done, size <= PIPE_BUF ? size - done : 1);
        if (count < 0)
            return done > 0 ? (int)done : count;
        done += count;
    }
    return (int)done;
}

static unsigned pipe_poll(struct file *file)
{
    const struct pipe *pipe = file->state;
    unsigned events = 0;
    if (file_is_readable(file))
        events |= (pipe->used > 0 ? POLLIN : 0) | (pipe->writers > 0 ? 0 : POLLHUP);
    if (file_is_writable(file))
        events |= (pipe->capacity - pipe->used >= PIPE_BUF ? POLLOUT : 0) |
                  (pipe->readers > 0 ? 0 : POLLERR);
    return events;
}

static void pipe_status(struct file *file, struct node_status *status)
{
    const struct pipe *pipe = file->state;
    status->mode = MODE_PIPE | 0600;
    status->number = pipe->number;
}

static int pipe_open(struct file *file)
{
    struct pipe *pipe = file->state;
    pipe->files++;
    pipe->readers += file_is_readable(file);
    pipe->writers += file_is_writable(file);
    return 0;
}

static void pipe_close(struct file *file)
{
    struct pipe *pipe = file->state;
    pipe->readers -= file_is_readable(file);
    pipe->writers -= file_is_writable(file);
    announce_change(pipe);
    if (--pipe->files > 0)
        return;
    for (size_t i = 0; i < ARRAY_LENGTH(pipe->pages); i++)
        kernel_page_free(pipe->pages[i]);
    pages_claimed -= pipe->capacity / PAGE_SIZE;
    kfree(pipe);
}

static const struct file_ops pipe_ops = {
    .open = pipe_open,
    .read = pipe_read,
    .write = pipe_write,
    .poll = pipe_poll,
    .status = pipe_status,
    .close = pipe_close,
};

static uint32_t claim_pages(void)
{
    uint32_t ram = mm_total_pages;
    uint32_t pages = ram < SMALL_MACHINE_PAGES ? PIPE_PAGES_ON_SMALL_MACHINE : PIPE_PAGES_MAX;
    if (pages_claimed + pages > ram / RAM_PAGES_PER_PIPE_PAGE)
        pages = 1;
    pages_claimed += pages;
    return pages;
}

int pipe_create(unsigned flags, struct file *ends[2])
{
    static uint32_t last_number = STANDARD_STREAMS;
    struct pipe *pipe = kmalloc(sizeof *pipe);
    int error = pipe ? file_create(&pipe_ops, flags | O_RDONLY, &ends[0]) : -ENOMEM;
    if (error) {
        kfree(pipe);
        return error;
    }
    ends[0]->state = pipe;
    pipe_open(ends[0]);
    error = file_create(&pipe_ops, flags | O_WRONLY, &ends[1]);
    if (error) {
        file_release(ends[0]);
        return error;
    }
    ends[1]->state = pipe;
    pipe_open(ends[1]);
    pipe->capacity = claim_pages() * PAGE_SIZE;
    pipe->number = ++last_number;
    return 0;
}

int pipe_capacity(const struct file *file)
{
    const struct pipe *pipe = file->state;
    return file->ops == &pipe_ops ? (int)pipe->capacity : -EBADF;
}

int pipe_bytes_waiting(const struct file *file)
{
    const struct pipe *pipe = file->state;
    return file->ops == &pipe_ops ? (int)pipe->used : -EBADF;
}
