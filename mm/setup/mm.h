/* Starting and stopping the memory system, for the layers above. */
#pragma once

#include "kernel/lib/address.h"

struct memory_range {
    paddr_t start, end;
};

/* Takes over this RAM: sorted, page-aligned ranges in the direct map that nothing else uses. */
void mm_init(const struct memory_range *ranges, unsigned count);
/* Call when the kernel's permanent allocations are made, just before the first process. What is
 * allocated after this and still there at mm_stop is a leak. May sleep. */
void mm_start(void);
/* Call when every process has gone and the caches are dropped. Counts the leaks. May sleep. */
void mm_stop(void);
