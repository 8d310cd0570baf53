/* A small write-back cache of metadata blocks, replaced in LRU order. Its pages are set aside when
 * the disk is mounted, so finding a file's block never needs a frame, even in the middle of a
 * fault. Dirty buffers are written all together, so that neighbours share a disk command. */
#include "kernel/fs/ext2/private.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/format.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "mm/kernel_memory.h"
#include "mm/setup/summary.h"

enum {
    BUFFERS_MIN = 16,
    BUFFERS_MAX = 64,
    RAM_PAGES_PER_BUFFER = 256,
    BUFFERS_HELD = 4, /* the most recently used, to which callers may still point */
};

struct ext2_volume ext2;

static struct buffer buffers[BUFFERS_MAX + ARRAY_LENGTH(ext2.summary)];
static unsigned buffer_count;
static struct list by_recency; /* latest first; permanent buffers are not in it */
static unsigned writes_pending;
static struct wait_queue writes_finished;

COUNTER(metadata_reads);
COUNTER(metadata_writes);

static int stop_writing(const char *kind, const char *cause)
{
    if (!ext2.failed)
        log_message("ext2: %s: %s; nothing more will be written (run e2fsck on the disk)", kind,
                    cause);
    ext2.failed = ext2.read_only = true;
    return -EIO;
}

int ext2_damaged(const char *pattern, ...)
{
    char cause[128];
    va_list arguments;
    va_start(arguments, pattern);
    format_list(cause, sizeof cause, pattern, arguments);
    va_end(arguments);
    return stop_writing("damaged file system", cause);
}

static int transfer_failed(const char *verb, uint32_t number)
{
    char cause[48];
    format(cause, sizeof cause, "cannot %s block %u", verb, number);
    return stop_writing("disk error", cause);
}

static void write_done(struct disk_request *request)
{
    struct buffer *buffer = container_of(request, struct buffer, request);
    if (request->failed) {
        buffer->dirty = true;
        transfer_failed("write", buffer->number);
    }
    if (--writes_pending == 0)
        wait_wake_all(&writes_finished);
}

static struct buffer *lowest_dirty(void)
{
    struct buffer *lowest = NULL;
    for (struct buffer *buffer = buffers; buffer < buffers + buffer_count; buffer++)
        if (buffer->dirty && (!lowest || buffer->number < lowest->number))
            lowest = buffer;
    return lowest;
}

static int write_dirty(void)
{
    if (ext2.failed)
        return -EIO;
    for (struct buffer *buffer; (buffer = lowest_dirty());) {
        buffer->dirty = false;
        buffer->request = (struct disk_request){.block = ext2.partition.first + buffer->number,
                                                .page = pointer_to_paddr(buffer->data),
                                                .write = true,
                                                .done = write_done};
        writes_pending++;
        metadata_writes++;
        disk_submit(&buffer->request);
    }
    disk_start();
    while (writes_pending > 0)
        wait_sleep(&writes_finished);
    return ext2.failed ? -EIO : 0;
}

static int write_and_flush(void)
{
    int error = write_dirty();
    return error ? error : disk_flush();
}

int buffers_sync(int data_error)
{
    mutex_lock(&ext2.lock);
    int error = write_and_flush();
    mutex_unlock(&ext2.lock);
    return data_error ? data_error : error;
}

static struct buffer *find_buffer(uint32_t number)
{
    list_for_each (buffer, &by_recency, struct buffer, link)
        if (buffer->valid && buffer->number == number)
            return buffer;
    return NULL;
}

static struct buffer *make_latest(struct buffer *buffer)
{
    list_remove(&buffer->link);
    list_push_front(&by_recency, &buffer->link);
    return buffer;
}

/* Once writing has stopped, dirty buffers must stay: the disk's copy would be out of date. */
static struct buffer *reuse_oldest(void)
{
    struct buffer *oldest = list_last(&by_recency, struct buffer, link);
    for (unsigned tried = 0; tried < BUFFERS_MIN - BUFFERS_HELD; tried++) {
        if (!oldest->dirty || write_dirty() == 0)
            return make_latest(oldest);
        oldest = list_prev(&by_recency, oldest, link);
    }
    return NULL;
}

static struct buffer *fill(struct buffer *buffer, uint32_t number)
{
    if (!buffer)
        return NULL;
    metadata_reads++;
    buffer->number = number;
    buffer->checked = false;
    buffer->valid = disk_transfer(ext2.partition.first + number, buffer->data, false) == 0;
    if (buffer->valid)
        return buffer;
    transfer_failed("read", number);
    return NULL;
}

struct buffer *buffer_read(uint32_t number)
{
    struct buffer *buffer = find_buffer(number);
    return buffer ? make_latest(buffer) : fill(reuse_oldest(), number);
}

struct buffer *buffer_new(uint32_t number)
{
    buffer_forget(number);
    struct buffer *buffer = reuse_oldest();
    if (!buffer)
        return NULL;
    buffer->number = number;
    buffer->valid = true;
    buffer->checked = false;
    buffer_modify(buffer);
    memset(buffer->data, 0, EXT2_BLOCK_SIZE);
    return buffer;
}

void buffer_modify(struct buffer *buffer)
{
    /* The mark must reach the disk before any change does. */
    if (ext2.super->state == EXT2_STATE_CLEAN) {
        ext2.super->state = 0;
        ext2.summary[0]->dirty = true;
        if (write_and_flush() < 0)
            transfer_failed("write", 0);
    }
    buffer->dirty = true;
}

void buffer_forget(uint32_t number)
{
    struct buffer *buffer = find_buffer(number);
    if (buffer) {
        buffer->valid = buffer->dirty = false;
        list_move_to_back(&by_recency, &buffer->link);
    }
}

static struct buffer *add_buffer(void)
{
    ASSERT(buffer_count < ARRAY_LENGTH(buffers));
    void *page = kernel_page_alloc();
    if (!page)
        return NULL;
    buffers[buffer_count] = (struct buffer){.data = page};
    return &buffers[buffer_count++];
}

struct buffer *buffer_read_permanent(uint32_t number)
{
    return fill(add_buffer(), number);
}

int buffers_init(void)
{
    uint32_t share = mm_total_pages / RAM_PAGES_PER_BUFFER;
    uint32_t wanted = MIN(MAX(share, BUFFERS_MIN), BUFFERS_MAX);
    buffer_count = 0;
    list_init(&by_recency);
    while (buffer_count < wanted) {
        struct buffer *buffer = add_buffer();
        if (!buffer)
            return -ENOMEM;
        list_push_back(&by_recency, &buffer->link);
    }
    return 0;
}
