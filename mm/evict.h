/* Eviction: taking a frame away from its page, without losing what the page holds. */
#pragma once

#include "mm/pool.h"

extern uint32_t evictions;
/* Dirty frames that swap had no room for; see pool_set_aside. */
extern struct frame_list unswappable;

/* Takes a frame that is not pinned from its pool, makes it OUTGOING, and gathers its entries' D
 * bits into `dirty`. Never sleeps. */
void evict_begin(struct frame *victim, enum victim_reason reason);
/* Writes an OUTGOING frame if it is dirty, makes its entries name its slot, and frees it. If swap
 * is full it goes to `unswappable` instead. Several tasks may call this on one frame. May sleep. */
void evict_finish(struct frame *victim);
