/* Most instructions use one segment, but a few use two, and then both must be in memory at once. */
#pragma once

#include "kernel/cpu/trap.h"

/* The selectors through which the instruction that has faulted reaches memory, if it is one of
 * those few; any that it lacks is 0. May sleep. */
struct operands {
    uint32_t source, destination;
};

struct operands operands_of(const struct trap_frame *frame);
