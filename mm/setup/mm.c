#include "mm/setup/mm.h"

#include "kernel/cpu/page_copy.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/extension.h"
#include "kernel/lib/log.h"
#include "mm/alloc/slab.h"
#include "mm/calls/kernel_stack.h"
#include "mm/calls/release.h"
#include "mm/file/pager.h"
#include "mm/file/pages.h"
#include "mm/kernel_memory.h"
#include "mm/pool.h"
#include "mm/setup/leaks.h"
#include "mm/setup/settings.h"
#include "mm/setup/summary.h"
#include "mm/setup/wiring.h"

COUNTER_AS(kernel_allocs, allocations.count);

static void *take_bytes(char **memory, uint32_t size)
{
    *memory += size;
    return *memory - size;
}

/* The frame table, the buddy allocator's records and the two caches' buckets come off the top of a
 * range, which this shortens. */
static void place_tables(uint32_t pages, struct memory_range *range)
{
    uint32_t entry_size = DIVIDE_ROUND_UP(sizeof(struct frame) + this_policy.page_size, 4) * 4;
    uint32_t buckets = 1;
    while (buckets < pages / 8)
        buckets *= 2;
    uint32_t bucket_bytes = buckets * sizeof(struct hash_link);
    uint32_t bytes =
        page_round_up(pages * (entry_size + sizeof(struct buddy_page)) + 2 * bucket_bytes);
    if (bytes >= range->end - range->start)
        panic("RAM is too small, or in too many pieces, to hold the frame table");
    range->end -= bytes;
    char *memory = paddr_to_pointer(range->end);
    for (uint32_t done = 0; done < bytes; done += PAGE_SIZE)
        page_fill(memory + done, 0);

    frame_table.entries = take_bytes(&memory, pages * entry_size);
    frame_table.entry_size = entry_size;
    frame_table.count = pages;
    swap_cache = (struct hash){take_bytes(&memory, bucket_bytes), buckets};
    cached_pages = (struct hash){take_bytes(&memory, bucket_bytes), buckets};
    buddy_init(paddr_to_pointer(0), pages, (void *)memory);
}

void mm_init(const struct memory_range *ranges, unsigned count)
{
    ASSERT(space_extensions_end - space_extensions_start <=
           (int)sizeof(struct space){0}.extensions);
    ASSERT(frame_extensions_end - frame_extensions_start <=
           (int)sizeof(struct frame){0}.extensions);
    const struct memory_range *largest = ranges;
    for (const struct memory_range *range = ranges; range < ranges + count; range++)
        if (range->end - range->start > largest->end - largest->start)
            largest = range;
    struct memory_range rest = *largest;
    place_tables(ranges[count - 1].end / PAGE_SIZE, &rest);
    for (const struct memory_range *range = ranges; range < ranges + count; range++) {
        paddr_t end = range == largest ? rest.end : range->end;
        buddy_add_pages(range->start / PAGE_SIZE, (end - range->start) / PAGE_SIZE);
    }
    mm_total_pages = buddy.free_pages;
    kernel_pages_floor = mm_total_pages / 4;
    kernel_stacks_init();
    pager_init();
}

void mm_start(void)
{
    mm_settle_tick();
    wire_refinements();
    leaks_take_baseline();
    /* A replay evicts only the pages of its arena, which get a pool of their own. */
    if (!mm_replaying && !(global_pool = pool_create(NO_QUOTA)))
        panic("no memory for the replacement policy");
    allocations.count = 0;
    mm_running = true;
}

void mm_stop(void)
{
    mm_running = false;
    release_settle();
    NOTIFY(stop);
    if (global_pool && global_pool->frames.length == 0) /* or else the counters will show a leak */
        pool_destroy(global_pool);
    global_pool = NULL;
    leaks_count();
}
