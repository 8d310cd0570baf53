/* Changes and flushes one entry at a time. */
#include "mm/thrashing/sample.h"

#include "mm/frame.h"

uint32_t working_set_sample(struct space *space)
{
    page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE) {
        uint32_t use = pte->bits & (PTE_ACCESSED | PTE_WAS_USED);
        uint32_t left = pte->bits & PTE_SAMPLES_LEFT;
        if (use & PTE_ACCESSED)
            frame_mark_used(frame_of_pte(*pte));
        left = use ? PTE_SAMPLES_LEFT : left - MIN(left, PTE_ONE_SAMPLE);
        pte_update(space->directory, at, pte, use | PTE_SAMPLES_LEFT, left);
    }
    return page_table_count(space->directory, 0, KERNEL_BASE, UINT32_MAX);
}
