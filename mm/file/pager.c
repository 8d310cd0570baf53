#include "mm/file/pager.h"

#include "mm/file/file_fault.h"
#include "mm/file/shared_memory.h"
#include "mm/file/sync.h"
#include "mm/setup/wiring.h"

static void retain(const struct area *area)
{
    area->backing->ops->retain(area->backing);
}

static void release(const struct area *area)
{
    /* An area that was merged into its neighbour is empty, and has lost no page. */
    if ((area->flags & (AREA_SHARED | AREA_NEVER_WRITE)) == AREA_SHARED && area->start < area->end)
        cache_write_back(area->backing);
    area->backing->ops->release(area->backing);
}

static uint32_t swapped_pages(const struct area *area)
{
    if (!area->backing->slots)
        return 0;
    return shared_memory_swapped_pages(area->backing, area->first_index,
                                       (area->end - area->start) / PAGE_SIZE);
}

static void count_pins(const struct frame *frame, unsigned *pins)
{
    *pins += frame->backing && frame == frame->backing->getting_block;
}

const struct refinement page_cache_refinement = {.count_pins = count_pins,
                                                 .each_slot = shared_memory_each_slot};

void pager_init(void)
{
    page_cache = (struct page_cache_operations){.page_in = file_page_in,
                                                .write_to_shared = write_to_shared,
                                                .write_back = cache_queue_write,
                                                .forget = cache_forget,
                                                .retain = retain,
                                                .release = release,
                                                .swapped_pages = swapped_pages};
}
