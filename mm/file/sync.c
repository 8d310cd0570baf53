#include "mm/file/sync.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/sched/task.h"
#include "mm/calls/locked.h"
#include "mm/calls/release.h"
#include "mm/page_io.h"
#include "mm/pool.h"
#include "mm/unmap.h"

/* Pages whose last write failed. They stay in memory, and each sync tries them again. */
static struct frame_list unwritable = FRAME_LIST_INIT(unwritable);
static uint32_t writes_queued, writes_ended;
static struct wait_queue syncers;

static bool too_many_unwritable(void)
{
    return unwritable.length > 0 && unwritable.length > frames_capacity() / 8;
}

bool cache_takes_writes(const struct frame *frame)
{
    return !frame->in_file || (frame->io.block != 0 && !too_many_unwritable());
}

enum fault_result cache_prepare_for_writes(struct frame *frame, enum block_lookup how)
{
    if (too_many_unwritable())
        return FAULT_DISK_ERROR;
    struct backing *backing = frame->backing;
    if (backing->getting_block) { /* one at a time */
        wait_sleep(frame_waiters(backing->getting_block));
        return FAULT_HANDLED;
    }
    /* The frame must stay: once the block is the file's, only these zeros hide what it held. */
    frame_pin(frame);
    backing->getting_block = frame;
    block_t block = 0;
    int error = backing->ops->find_block(backing, frame_index(frame), how, &block);
    backing->getting_block = NULL;
    frame_unpin(frame);
    wait_wake_all(frame_waiters(frame));

    if (error == -ENXIO)
        return FAULT_PAST_END;
    if (error)
        return error == -ENOSPC ? FAULT_DISK_FULL : FAULT_DISK_ERROR;
    frame->io.block = block;
    frame->dirty = true;
    return FAULT_HANDLED;
}

static void write_done(struct disk_request *request)
{
    struct frame *frame = page_io_end(request);
    struct backing *backing = frame->backing;
    writes_ended++;
    wait_wake_all(&syncers);
    if (request->failed) {
        if (!backing->write_failed)
            log_message("cannot write page %u of inode %u; keeping it in memory",
                        frame_index(frame), backing->id);
        backing->write_failed = true;
        pool_set_aside(frame, &unwritable);
    } else if (frame->list == &unwritable) {
        frame_readmit(frame);
    }
}

void cache_queue_write(struct frame *frame)
{
    cache_zero_past_end(frame);
    writes_queued++;
    page_io_queue(frame, true, write_done);
}

/* The disk keeps writes in order, so counting them is enough. */
void cache_wait_for_writes(void)
{
    disk_batch_start();
    for (uint32_t last = writes_queued; (int32_t)(last - writes_ended) > 0;)
        wait_sleep(&syncers);
}

bool cache_is_first_store(const struct backing *backing)
{
    return backing->ops->touch && !backing->stored_to;
}

void cache_note_first_store(struct backing *backing)
{
    backing->stored_to = true;
    backing->ops->touch(backing);
}

void cache_note_stores(struct backing *backing)
{
    if (!backing->stored_to)
        return;
    backing->stored_to = false;
    for (struct frame *frame = NULL; (frame = cache_next_frame(backing, frame));)
        for (struct mapping *each = frame->mappings; each; each = each->next)
            pte_update(each->space->directory, each->address, each->pte, PTE_WRITABLE, 0);
    backing->ops->touch(backing);
}

int cache_sync_all(void)
{
    task_may_sleep();
    cache_wait_for_writes();
    for (uint32_t number = 0; number < frame_table.count; number++) {
        struct frame *frame = frame_numbered(number);
        if (frame->backing && frame->in_file && !frame->busy && frame_is_dirty(frame))
            cache_queue_write(frame);
    }
    cache_wait_for_writes();
    return unwritable.length > 0 ? -EIO : 0;
}

int cache_drop_all(void)
{
    int error = cache_sync_all();
    release_settle();
    for (uint32_t number = 0; number < frame_table.count; number++)
        if (frame_numbered(number)->backing && !frame_numbered(number)->mappings)
            frame_discard(frame_numbered(number));
    return error;
}
