#include "mm/setup/summary.h"

#include "mm/pool.h"
#include "mm/setup/allocator_totals.h"

uint32_t mm_total_pages;

struct space_summary space_summary(struct space *space)
{
    struct space_summary summary = {0};
    if (!space)
        return summary;
    summary.swapped = page_table_count(space->directory, 0, KERNEL_BASE, PTE_SWAPPED);
    summary.tables = page_directory_size(space->directory);
    NOTIFY(describe, space, &summary);
    return summary;
}

struct memory_summary mm_summary(void)
{
    struct memory_summary summary = {.total = mm_total_pages,
                                     .free = pages_free(),
                                     .slab = slab_pages(),
                                     .frame_limit = frames_capacity(),
                                     .swap_total = swap.used + swap_free_slots(),
                                     .swap_free = swap_free_slots()};
    list_for_each (space, &all_spaces, struct space, link)
        summary.page_tables += page_directory_size(space->directory);
    for (uint32_t number = 0; number < frame_table.count; number++) {
        const struct frame *frame = frame_numbered(number);
        summary.file += frame->state != FRAME_FREE && frame->in_file;
        summary.shared += frame->backing && !frame->in_file;
    }
    summary.anonymous = frame_table.in_use - summary.file - summary.shared;
    return summary;
}
