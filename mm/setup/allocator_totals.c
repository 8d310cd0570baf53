#include "mm/setup/allocator_totals.h"

#include "mm/alloc/buddy.h"
#include "mm/alloc/slab.h"

uint32_t buddy_free_blocks(unsigned order)
{
    uint32_t count = 0;
    list_for_each (block, &buddy.free_lists[order], struct buddy_page, link)
        count++;
    return count;
}

uint32_t slab_objects_in_use(void)
{
    uint32_t objects = 0;
    list_for_each (cache, &slab_caches, struct slab_cache, link)
        objects += cache->objects_in_use;
    return objects;
}

uint32_t slab_pages(void)
{
    uint32_t pages = 0;
    list_for_each (cache, &slab_caches, struct slab_cache, link)
        pages += cache->slabs;
    return pages;
}
