/* Sums over the allocators' lists, for /proc and the leak counters. */
#pragma once

#include <stdint.h>

uint32_t buddy_free_blocks(unsigned order);
/* Over all caches. */
uint32_t slab_objects_in_use(void);
uint32_t slab_pages(void);
