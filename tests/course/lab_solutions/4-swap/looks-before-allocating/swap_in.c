/* pagelab 4-swap, edition 2: keep this line, for the grader. */
/* Lab 4, by a design that looks before it allocates: it calls make_room and frame_alloc in place of
 * frame_obtain, so that no frame is ever given back. It loops where it could fault again, and a
 * store to a private page gives up the slot at once, since that copy is about to be stale. */
#include "mm/swap_in.h"

#include "mm/page_io.h"
#include "mm/unmap.h"

static enum fault_result read_page(const struct fault *fault, swap_slot_t slot)
{
    struct frame *frame = frame_alloc(fault->space, fault->page, false);
    frame->key = anonymous_key(fault->space, fault->page);
    frame_take_slot(frame, slot);
    frame_set_state(frame, FRAME_INCOMING);
    page_map(fault, frame, FAULT_SWAP);
    if (!page_read(frame, fault)) {
        frame_discard(frame);
        return FAULT_DISK_ERROR;
    }
    frame_set_state(frame, FRAME_RESIDENT);
    if (fault->write && frame_is_private(frame)) {
        frame->dirty = true;
        frame_drop_slot(frame);
    }
    frame_discard_if_unused(frame);
    return FAULT_HANDLED;
}

enum fault_result swap_in(const struct fault *fault)
{
    bool made_room = false;
    while (pte_has(*fault->pte, PTE_SWAPPED)) {
        swap_slot_t slot = pte_slot(*fault->pte);
        struct frame *shared = swap_cache_find(slot);
        if (!shared) {
            if (made_room)
                return read_page(fault, slot);
            made_room =
                make_room(fault->pool, fault->page, anonymous_key(fault->space, fault->page));
            if (!made_room)
                return FAULT_OUT_OF_MEMORY;
        } else if (shared->state == FRAME_RESIDENT ||
                   page_await(fault->space, fault->pool, shared)) {
            if (!page_map_shared(fault, shared, FAULT_SOFT))
                return FAULT_OUT_OF_MEMORY;
            swap_release(slot);
        } else {
            made_room = false; /* we slept, so the room may have gone */
        }
    }
    return FAULT_HANDLED;
}
