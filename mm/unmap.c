#include "mm/unmap.h"

#include "mm/pool.h"

void frame_discard(struct frame *frame)
{
    if (frame->state == FRAME_OUTGOING) /* a victim, whose page is no longer worth saving */
        FRAME_EVENT(EVENT_FREE, frame, 0);
    pool_remove(frame, false);
    if (frame->pins > 0)
        hold_forget(frame);
    frame_unmap_all(frame);
    frame_free(frame);
    wait_wake_all(frame_waiters(frame)); /* it may have been INCOMING */
}

void frame_discard_if_unused(struct frame *frame)
{
    if (!frame->mappings && !frame->backing && !frame->busy)
        frame_discard(frame);
}

PER_PAGE_LOOP void unmap_range(struct space *space, vaddr_t start, vaddr_t end)
{
    bool any_in_tlb = false;
    page_table_for_each (pte, at, space->directory, start, end) {
        if (pte_has(*pte, PTE_ACCESSED))
            any_in_tlb = true;
        if (pte_has(*pte, PTE_SWAPPED)) {
            swap_release(pte_slot(*pte));
            *pte = PTE_EMPTY;
        } else {
            struct frame *frame = frame_of_pte(*pte);
            frame_unmap(frame, pte);
            frame_discard_if_unused(frame);
        }
    }
    /* Flushing afterwards is safe, since no program runs in between. */
    if (any_in_tlb)
        tlb_flush_range(space->directory, start, end);
}
