/* Free pages zeroed while the processor is idle, so that a zero-fill fault need not wait. */
#include "kernel/cpu/page_copy.h"
#include "kernel/lib/counter.h"
#include "mm/frame.h"
#include "mm/setup/wiring.h"

static uint32_t wanted, count;
static void *pages; /* chained through their first word */

SETTING(prezero, .value = &wanted, .help = "keep this many free frames zeroed ahead of time");
COUNTER(prezeroed);
COUNTER(prezeroed_used);

bool zero_one_page(void)
{
    if (count >= wanted || buddy.free_pages <= KERNEL_RESERVE_PAGES + 1)
        return false;
    void **page = buddy_alloc(0);
    page_fill(page, 0);
    *page = pages;
    pages = page;
    count++;
    prezeroed++;
    return true;
}

static void *take_zeroed_page(void)
{
    void **page = pages;
    pages = *page;
    *page = NULL;
    count--;
    return page;
}

uint32_t count_with_zero_pool(void)
{
    return buddy.free_pages + count;
}

void *take_from_zero_pool(struct space *space, vaddr_t address, bool zeroed)
{
    if (count == 0 || (!zeroed && buddy.free_pages > KERNEL_RESERVE_PAGES))
        return take_any_page(zeroed);
    prezeroed_used += zeroed;
    return take_zeroed_page();
}

/* The kernel's own pages come from the buddy allocator alone. */
bool give_back_zeroed_page(struct pool *pool, vaddr_t wanted_page)
{
    if (count == 0 || buddy.free_pages > KERNEL_RESERVE_PAGES)
        return false;
    buddy_free(take_zeroed_page(), 0);
    return true;
}

static bool start(void)
{
    return wanted > 0;
}

const struct refinement zero_pool_refinement = {.start = start};
