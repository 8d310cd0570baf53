/* Reclaim: getting frames back when none is free. Usually that is page replacement, in which the
 * policy names a victim and we evict it. The rest is for when no page can go. */
#pragma once

#include "mm/evict.h"

extern struct frame_list released; /* OUTGOING frames that nobody is waiting for */

/* One step towards a free frame; the caller must then look again. `pool` is NULL if the room is for
 * the kernel, and `wanted` is 0 unless a fault waits for that page. False if stuck. May sleep. */
bool reclaim_step(struct pool *pool, vaddr_t wanted);
/* The usual such step. */
bool replace_one_page(struct pool *pool);
/* When reclaim_step is stuck: frees what else it can, or waits. False if memory is used up. */
bool reclaim_last_resort(struct pool *pool);

/* The rest never sleep. */

/* The page that is to go so that this pool gets a frame, or NULL. */
struct frame *choose_victim(struct pool *pool);
/* Evicts a frame that is in a pool and not pinned, unless it is spared. Its write is only queued.
 */
void release_frame(struct frame *frame, enum victim_reason reason);
/* At a pool's tick: gives back frames that no longer need to be set aside, and empty slabs. */
void reclaim_review(struct pool *pool);
