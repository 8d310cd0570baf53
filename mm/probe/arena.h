/* The pages on which a replay experiments, and the program that makes its references. */
#pragma once

#include "kernel/abi/pagelab.h"
#include "mm/pool.h"
#include "mm/setup/wiring.h"

/* While a replay runs: the pool of the arena's pages, the program, and what it has asked for. */
extern struct pool *replay_pool;
extern struct space *replayer;
extern struct replay_setup replay_setup;

vaddr_t arena_end(void);
/* Sets the pool's time, and the program's with it: in a replay, both count references. */
void replay_set_time(vtime_t now);
/* An item of one of the program's arrays, which stay in memory; NULL if not. Never sleeps. */
uint32_t *replayer_word(vaddr_t array, uint32_t index, bool write);
/* The frame of the arena's page with this index, or NULL. */
struct frame *arena_frame(uint32_t index);
/* Brings that page into memory but not into the pool, so that the policy hears nothing. Sleeps. */
void arena_fetch(uint32_t index);
