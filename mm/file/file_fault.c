/* A private area maps the cache's frame read-only, and a store then copies it as after a fork. A
 * shared area stores straight to the cache's frame. */
#include "mm/file/file_fault.h"

#include "mm/file/pager.h"
#include "mm/file/sync.h"
#include "mm/page_io.h"

/* For an entry that has just been made, and so is not in the TLB. */
static void grant_writes(const struct fault *fault, const struct frame *frame)
{
    fault->pte->bits |= pager_rights(fault->area, frame) & PTE_WRITABLE;
}

static enum fault_result map_cached_page(const struct fault *fault, struct frame *frame)
{
    if (frame->state != FRAME_RESIDENT && !page_await(fault->space, fault->pool, frame))
        return FAULT_HANDLED; /* we slept, so let the instruction fault again */
    if (!page_map_shared(fault, frame, frame->in_file ? FAULT_FILE : FAULT_SOFT))
        return FAULT_OUT_OF_MEMORY;
    grant_writes(fault, frame);
    return FAULT_HANDLED;
}

enum fault_result file_page_in(const struct fault *fault)
{
    struct missing_page page = {.backing = fault->area->backing,
                                .index = area_page_index(fault->area, fault->page),
                                .space = fault->space,
                                .pool = fault->pool,
                                .address = fault->page};
    if (cache_is_past_end(page.backing, page.index))
        return FAULT_PAST_END;
    if (fault->write && fault->area->flags & AREA_SHARED && cache_is_first_store(page.backing)) {
        cache_note_first_store(page.backing);
        return FAULT_HANDLED;
    }
    struct frame *frame = cache_find(page.backing, page.index);
    if (frame)
        return map_cached_page(fault, frame);

    if (!make_room(fault->pool, fault->page, cache_key(page.backing, page.index)))
        return FAULT_OUT_OF_MEMORY;
    enum fault_result result = cache_add(&page, &frame);
    if (!frame)
        return result;
    bool on_disk = frame->state == FRAME_INCOMING;
    page_map(fault, frame, frame->in_file ? FAULT_FILE : on_disk ? FAULT_SWAP : FAULT_ZERO);
    grant_writes(fault, frame);
    return on_disk ? cache_end_read(frame, page_read(frame, fault)) : FAULT_HANDLED;
}

enum fault_result write_to_shared(const struct fault *fault, struct frame *frame)
{
    if (cache_is_first_store(frame->backing)) {
        cache_note_first_store(frame->backing);
        return FAULT_HANDLED;
    }
    if (cache_takes_writes(frame))
        return allow_access(fault, frame);
    return cache_prepare_for_writes(frame, BLOCK_FILL_HOLE);
}
