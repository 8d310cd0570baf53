#include "mm/file/write_back.h"

#include "kernel/sched/task.h"
#include "mm/file/sync.h"

static bool has_unsaved_pages(const struct backing *backing)
{
    for (struct frame *frame = NULL; (frame = cache_next_frame(backing, frame));)
        if ((frame->busy && frame->io.write) || frame_is_dirty(frame))
            return true;
    return false;
}

void write_back_file(struct backing *backing)
{
    if (!has_unsaved_pages(backing))
        return; /* without waiting for the writes of other files */
    task_may_sleep();
    cache_wait_for_writes(); /* a write under way may have missed the latest stores */
    for (struct frame *frame = NULL; (frame = cache_next_frame(backing, frame));)
        if (!frame->busy && frame_is_dirty(frame))
            cache_queue_write(frame);
    cache_wait_for_writes();
}
