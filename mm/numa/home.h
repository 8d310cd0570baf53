/* What is remembered about each process: the node that it runs on, and where it wants its pages. */
#pragma once

#include "mm/area.h"
#include "mm/numa/topology.h"

/* Linux's numbers, for set_mempolicy and mbind. */
enum placement_mode { MPOL_DEFAULT, MPOL_PREFERRED, MPOL_BIND, MPOL_INTERLEAVE, MPOL_LOCAL };

struct placement {
    uint8_t mode;
    node_set_t nodes;
};

struct home {
    uint8_t node;
    struct placement placement;
    uint32_t sample_due; /* the low half of its virtual time */
};

struct home *home_of(struct space *space);

/* What the program has asked for at an address: for its area, or else for the whole process. */
struct placement placement_at(struct space *space, vaddr_t address);
struct placement area_placement(const struct area *area);
void area_set_placement(struct area *area, struct placement placement);
