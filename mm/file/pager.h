/* What joins the page cache to the areas that show its pages. */
#pragma once

#include "mm/file/sync.h"

/* Hands the core its page_cache operations. */
void pager_init(void);

/* Like page_rights, for a cached page: writable only if a store would need nothing done first. */
static inline uint32_t pager_rights(const struct area *area, const struct frame *frame)
{
    bool writable = area->flags & AREA_SHARED && area->protection & PROT_WRITE &&
                    cache_takes_writes(frame) && !cache_is_first_store(frame->backing);
    return PTE_USER | (writable ? PTE_WRITABLE : 0);
}

/* The page of the area's backing that belongs at an address. */
static inline uint32_t area_page_index(const struct area *area, vaddr_t address)
{
    return area->first_index + (address - area->start) / PAGE_SIZE;
}
