/* What joins the page cache to the areas that show its pages. */
#pragma once

#include "mm/file/pages.h"

/* Hands the core its page_cache operations. */
void pager_init(void);
/* Like page_rights, for a cached page: writable only if a store would need nothing done first. */
uint32_t pager_rights(const struct area *area, const struct frame *frame);

/* The page of the area's backing that belongs at an address. */
static inline uint32_t area_page_index(const struct area *area, vaddr_t address)
{
    return area->first_index + (address - area->start) / PAGE_SIZE;
}
