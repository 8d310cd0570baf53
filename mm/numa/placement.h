/* Choosing the node from which a new frame comes. */
#pragma once

#include "mm/numa/home.h"

/* The node that a page should be on, if that has room. Never sleeps. */
unsigned placement_wanted_node(struct space *space, vaddr_t address, struct placement placement);
