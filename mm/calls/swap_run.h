/* For writing many pages with one disk command. */
#pragma once

#include "mm/swap.h"

/* Tries to make the next `count` slots from swap_alloc neighbours. Never sleeps. */
void swap_seek_run(uint32_t count);
