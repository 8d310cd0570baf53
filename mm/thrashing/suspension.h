/* Suspending and resuming processes, for load control. Only the last function here sleeps. */
#pragma once

#include "mm/space.h"

/* What load control knows about a space. Times are real, in microseconds. */
struct turn {
    uint64_t since_us;    /* when it was last suspended, or its turn began; 0 if never */
    uint64_t busy_at_us;  /* when it was last seen to want the processor */
    uint64_t seen_time;   /* its virtual time at the last review */
    uint32_t working_set; /* in pages, when it last competed */
    uint32_t suspensions; /* so far */
    bool competing;       /* it has a task that wants to run, and is not suspended */
};

/* The state of the machine at a review. */
struct load {
    uint32_t processes, pages; /* how many compete, and the sum of their working sets */
    struct space *next_in;     /* of the suspended, the one that has waited longest; or NULL */
    bool evicting;             /* a page has been evicted since the last review */
    bool policy_overloaded;    /* since then, a policy such as `ws` has said that memory is short */
};

struct turn *turn_of(const struct space *space);
/* How long a process should stay in, for swapping it out and another in to be worth while. */
uint64_t turn_us(void);
/* How long memory may lie unused while a process waits for it: a quarter of a turn, but no more
 * for a turn that has been set longer than it need be. */
uint64_t pause_us(void);
/* How many frames the working sets have between them. */
uint32_t frames_for_working_sets(void);

/* Stops a competing process and evicts its pages; and lets a suspended one go on. Each keeps the
 * space's turn, and the load's `processes` and `pages`, up to date. */
void load_suspend(struct space *space, struct load *load, uint64_t now);
void load_resume(struct space *space, struct load *load, uint64_t now);
void wait_until_resumed(struct space *space);
