#include "mm/calls/release.h"

#include "mm/page_io.h"

static void queue_write_if_dirty(struct frame *frame)
{
    if (!frame->busy && frame_is_dirty(frame) && !page_write_queue(frame))
        pool_set_aside(frame, &unswappable);
}

static struct frame *outgoing_frame(pte_t entry)
{
    bool outgoing = pte_has_frame(entry) && frame_of_pte(entry)->state == FRAME_OUTGOING;
    return outgoing ? frame_of_pte(entry) : NULL;
}

void release_range(struct space *space, vaddr_t start, vaddr_t end, enum victim_reason reason)
{
    page_table_for_each (pte, at, space->directory, start, end) {
        struct frame *frame = pte_has_frame(*pte) ? frame_of_pte(*pte) : NULL;
        if (frame && frame->pool && frame->pins == 0 && !frame_is_shared(frame))
            release_frame(frame, reason);
    }
    /* Whoever keeps victims may have been waiting for more to gather. */
    page_table_for_each (pte, at, space->directory, start, end)
        if (outgoing_frame(*pte))
            queue_write_if_dirty(outgoing_frame(*pte));
    disk_batch_start();
}

void release_wait_for_range(struct space *space, vaddr_t start, vaddr_t end)
{
    page_table_for_each (pte, at, space->directory, start, end)
        if (outgoing_frame(*pte))
            evict_finish(outgoing_frame(*pte));
}

void release_settle(void)
{
    while (released.length > 0)
        evict_finish(frame_list_first(&released));
    for (uint32_t number = 0; frame_table.outgoing > 0; number = (number + 1) % frame_table.count)
        if (frame_numbered(number)->state == FRAME_OUTGOING)
            evict_finish(frame_numbered(number));
    disk_batch_start();
    disk_wait_until_idle();
}
