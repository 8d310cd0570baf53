/* Writing the page cache back on request, as opposed to on eviction. */
#include "kernel/lib/errno.h"
#include "kernel/sched/task.h"
#include "mm/cache.h"
#include "mm/page_io.h"
#include "mm/pageout.h"
#include "mm/rmap.h"

static bool belongs_to(const struct frame *frame, const struct backing *backing)
{
    return backing ? frame->backing == backing : !frame_uses_swap(frame);
}

/* Walks the frame table, since unlike a list it keeps its shape across a sleep. */
static void wait_for_writes(const struct backing *backing)
{
    for (uint32_t number = 0; number < frame_table.count; number++) {
        struct frame *frame = frame_numbered(number);
        if (frame->writing && belongs_to(frame, backing))
            page_io_wait(frame);
    }
}

/* For one backing, or for every file if NULL. */
static void write_back(const struct backing *backing)
{
    task_may_sleep();
    wait_for_writes(backing); /* a write under way may have missed the latest stores */
    for (uint32_t number = 0; number < frame_table.count; number++) {
        struct frame *frame = frame_numbered(number);
        if (belongs_to(frame, backing) && !frame->writing && frame_is_dirty(frame))
            pageout_clean(frame);
    }
    wait_for_writes(backing);
}

void cache_write_back(struct backing *backing)
{
    list_for_each (frame, &backing->frames, struct frame, backing_link) {
        if (frame->writing || frame_is_dirty(frame)) {
            write_back(backing);
            return;
        }
    }
}

int cache_sync(struct backing *backing)
{
    cache_write_back(backing);
    bool failed = backing->write_failed;
    backing->write_failed = false;
    return failed ? -EIO : 0;
}

int cache_sync_all(void)
{
    write_back(NULL);
    for (uint32_t number = 0; number < frame_table.count; number++)
        if (frame_numbered(number)->unwritable && belongs_to(frame_numbered(number), NULL))
            return -EIO;
    return 0;
}

int cache_drop_all(void)
{
    pageout_drain();
    int error = cache_sync_all();
    for (uint32_t number = 0; number < frame_table.count; number++)
        if (frame_numbered(number)->backing && !frame_numbered(number)->mappings)
            frame_discard(frame_numbered(number));
    return error;
}
