/* Memory as it is now, in pages, for /proc and sysinfo. Nothing here sleeps. */
#pragma once

#include "mm/area.h"

extern uint32_t mm_total_pages; /* that the allocators had at boot */

struct memory_summary {
    uint32_t total, free, slab, page_tables;
    uint32_t frame_limit, anonymous, file, shared;
    uint32_t swap_total, swap_free;
};

struct memory_summary mm_summary(void);

struct space_summary {
    uint32_t swapped, tables;
    /* These stay 0 without mm/thrashing/. */
    uint32_t working_set;
    uint32_t fault_rate; /* in a second of virtual time, of late */
    uint32_t suspensions;
    bool suspended;
};

/* `space` may be NULL. */
struct space_summary space_summary(struct space *space);
