/* Taking the swap partition into use. */
#pragma once

#include "mm/swap.h"

/* Checks the header, and swaps to the partition if it is ours; or logs why not. May sleep. */
void swap_attach(const struct partition *partition);
