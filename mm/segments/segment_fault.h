/* Bringing a segment in, and evicting others to make room for it. The caller has the lock. */
#pragma once

#include "mm/segments/segment.h"

/* Makes a segment present, and with it `partner`, unless that is NULL. Returns 0, or -EIO, or
 * -E2BIG if the two are larger than the memory. May sleep. */
int segment_bring_in(struct segment *segment, struct segment *partner);
/* Takes a present segment out of memory, without saving it. */
void segment_drop(struct segment *segment, enum segment_change reason);
