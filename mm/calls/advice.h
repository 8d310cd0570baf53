/* The system calls that ask about pages or steer them, and leave the mappings as they are. Each
 * takes its arguments unchecked from the user, may sleep, and returns 0 or Linux's error. */
#pragma once

#include "mm/file/cache.h"
#include "mm/space.h"

/* msync, with Linux's MS_ flags. */
int space_sync(struct space *space, vaddr_t start, uint32_t size, unsigned flags);
/* madvise, with Linux's MADV_ numbers. */
int space_advise(struct space *space, vaddr_t start, uint32_t size, int advice);
/* For fadvise: starts to read these pages of a file. */
void file_will_need(struct space *space, struct backing *backing, uint64_t first_index,
                    uint64_t count);
/* mincore. */
int space_residency(struct space *space, vaddr_t start, uint32_t size, vaddr_t vector);
