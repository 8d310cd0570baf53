/* An estimate of each process's working set: the pages that it has used in the last window of its
 * virtual time, whether or not they are still in memory. Nothing here sleeps. */
#pragma once

#include "mm/space.h"

/* Two of an entry's spare bits count the samples left until an unused page leaves the set. */
enum { PTE_SAMPLES_LEFT = 3 << 10, PTE_ONE_SAMPLE = 1 << 10 };

static inline bool pte_in_working_set(pte_t entry)
{
    return pte_has(entry, PTE_ACCESSED | PTE_WAS_USED | PTE_SAMPLES_LEFT);
}

/* In pages. */
uint32_t working_set_size(struct space *space);
