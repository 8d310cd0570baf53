/* The --prefetch algorithm's place in the kernel. Each space has an instance of it. */
#pragma once

#include "mm/page_in.h"
#include "mm/prefetch.h"

/* Marks a frame as loaded before it was asked for, so that it is counted as used or wasted. Accepts
 * NULL. */
void prefetcher_note_load(struct frame *frame);
/* Runs the algorithm, if there is one, for a fault that has queued its read. May sleep. */
void prefetcher_run(const struct fault *fault);

/* What it needs to be told of; see struct refinement. */
void prefetcher_destroy_instance(struct space *space);
void prefetcher_note_outcome(struct frame *frame, bool used);
void prefetcher_review_spared(void);
void prefetcher_count_pins(const struct frame *frame, unsigned *pins);
