/* Making sure that an instruction completes, whatever the policy does.
 *
 * One x86 instruction can need six pages at once. LIFO would evict each of them to fetch the next,
 * for ever. So a process holds the pages of its last six faults, which pins them, and lets go once
 * it has got on or gone to sleep.
 *
 * Very many processes in very few frames can hold everything. From the first time that happens,
 * they take turns: at most one process for every FRAMES_MIN frames may evict, and the others wait.
 * So even a fork bomb moves on. Only wait_for_turn sleeps. */
#pragma once

#include "kernel/cpu/mmu.h"
#include "kernel/lib/list.h"

enum { HOLD_PAGES = MMU_PAGES_PER_INSTRUCTION };

struct space;

struct holds {
    struct list link; /* in holders, if it holds any frame or has a turn */
    struct frame *frames[HOLD_PAGES];
    unsigned oldest;
    bool has_turn;
    uint32_t turn_began;  /* by the space's count of faults */
    uint32_t seen_faults; /* that count when it was last seen to change, */
    uint64_t seen_time;   /* and the space's virtual time then */
};

extern struct list holders;
extern bool taking_turns;

/* Holds a frame, and lets go of the one that the space has held longest. */
void hold_page(struct space *space, struct frame *frame);
/* Lets go of all of a space's frames, which ends its turn; and of one frame, in all spaces. */
void hold_release(struct space *space);
void hold_forget(struct frame *frame);
/* Now and then, takes the holds of processes that are merely idle. */
void hold_review(const struct space *running);
/* Every frame is pinned: starts the turns, and takes the holds of whoever has none. False if there
 * were no such holds. */
bool hold_make_way(void);
/* False if the current process may evict now. Otherwise it has slept, until it may. */
bool wait_for_turn(void);
