/* Evicting a whole range or process. The writes go to the disk together, in the background. */
#pragma once

#include "mm/reclaim.h"

/* Does release_frame to the pages of a range that this space alone maps, and starts their writes.
 * Never sleeps. */
void release_range(struct space *space, vaddr_t start, vaddr_t end, enum victim_reason reason);
/* Waits until the frames of a range that are on their way out have gone. May sleep. */
void release_wait_for_range(struct space *space, vaddr_t start, vaddr_t end);
/* Sees every eviction and every transfer through to its end. May sleep. */
void release_settle(void);
