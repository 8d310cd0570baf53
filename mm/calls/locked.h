/* Frames of areas that mlock has locked. One is found out only when it is about to be evicted, and
 * is then set aside, so that neither the core nor any policy need know of locks. Nothing here
 * sleeps. */
#pragma once

#include "mm/pool.h"

/* Set before an area becomes locked. Until then, no victim need be looked at. */
extern bool mlock_used;

/* Whether some locked area maps it. */
bool frame_is_locked(const struct frame *frame);
/* Gives the policy back the frames that are no longer locked. */
void locked_frames_review(void);
