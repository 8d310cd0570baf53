/* A process that has been resumed gets nothing done until its pages are back. If that time counted
 * as its turn, then with a short turn or a slow disk it would go out again before it had run, and
 * so would every other, for ever. So its turn begins only when it has arrived, and lasts at least
 * as long as arriving took. One process arrives at a time. Nothing here sleeps. */
#pragma once

#include "mm/space.h"

/* The space has just been resumed. */
void arrival_begin(struct space *space, uint64_t now);
/* It starts or stops asking for its working set: processor time that is not yet progress. */
void arrival_set_reading(const struct space *space, bool reading);
/* Call at each review, once the load is measured. Returns whether another may be resumed. */
bool arrival_review(uint64_t now);
/* The space is being destroyed. */
void arrival_forget(struct space *space);
