/* Every entry starts read-only, and each fault does just one thing. */
#include "mm/file/file_fault.h"

#include "mm/file/pager.h"
#include "mm/file/sync.h"
#include "mm/page_io.h"

enum fault_result file_page_in(const struct fault *fault)
{
    struct backing *backing = fault->area->backing;
    uint32_t index = area_page_index(fault->area, fault->page);
    if (cache_is_past_end(backing, index))
        return FAULT_PAST_END;

    struct frame *frame = cache_find(backing, index);
    if (frame && frame->state == FRAME_RESIDENT)
        return page_map_shared(fault, frame, FAULT_FILE) ? FAULT_HANDLED : FAULT_OUT_OF_MEMORY;
    if (frame) {
        page_await(fault->space, fault->pool, frame);
        return FAULT_HANDLED;
    }

    if (!make_room(fault->pool, fault->page, cache_key(backing, index)))
        return FAULT_OUT_OF_MEMORY;
    struct missing_page page = {backing, index, fault->space, fault->pool, fault->page, false};
    enum fault_result result = cache_add(&page, &frame);
    if (!frame)
        return result;
    page_map(fault, frame, FAULT_FILE);
    if (frame->state == FRAME_RESIDENT)
        return FAULT_HANDLED;
    return cache_end_read(frame, page_read(frame, fault));
}

enum fault_result write_to_shared(const struct fault *fault, struct frame *frame)
{
    if (!cache_takes_writes(frame))
        return cache_prepare_for_writes(frame, BLOCK_FILL_HOLE);
    if (!cache_is_first_store(frame->backing))
        return allow_access(fault, frame);
    cache_note_first_store(frame->backing);
    return FAULT_HANDLED;
}
