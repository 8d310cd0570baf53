/* What a run is to be, and how far it has come. machine.c drives it, and the guard only looks. */
#pragma once

#include "kernel/abi/pagelab.h"
#include "mm/prefetch.h"

struct frame;

struct counts {
    uint64_t references, faults, reads, writes, evictions, ticks, prefetch_used, prefetch_wasted;
    uint64_t resident_sum; /* over all references */
};

/* What a watcher is told, in the order in which it happens. The first three have no frame. */
enum news {
    REFERENCE_BEGINS, /* to machine.page; the time has yet to move on */
    TICK_BEGINS,
    VICTIM_WANTED,
    FRAME_LEAVING,
    FRAME_LOADED,
    FRAME_USED,    /* the reference has set its R and D */
    FRAME_CLEARED, /* the policy has cleared an R that was set */
    FRAME_WRITTEN, /* the policy has had a dirty page written, and it stays */
};

/* What a run is to be. */
struct setup {
    const struct policy *policy;
    const struct prefetcher *prefetcher; /* or NULL */
    uint32_t capacity;
    uint32_t tick;      /* references between two ticks, or 0 if the string brings its own */
    uint32_t arrival_r; /* the R that a faulting reference leaves */
    uint32_t ties;      /* an enum tie_rule */
    uint32_t origin;    /* the policy's time less the user's, who may count from before time 0 */
    void (*watcher)(enum news news, const struct frame *frame); /* or NULL */
};

extern struct setup setup;

struct machine {
    struct policy_state *state;
    struct prefetch_state *prefetch_state;
    vtime_t now, next_tick;
    vtime_t began; /* the time before the first reference */
    uint32_t page; /* of the latest reference, if there is a watcher */
    bool write;    /* likewise */
    uint64_t last_tie_order;
    uint32_t resident, held;
    bool making_room; /* the prefetcher is, for the page `demanded`, which it may not load */
    uint32_t demanded;
    uint32_t frames_used; /* frames from here on have never held a page */
    int64_t allocations;  /* from policy_alloc, and not yet freed */
    struct counts counts;
};

extern struct machine machine;
