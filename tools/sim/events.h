/* Writes down what the machine does, in the order in which it does it, as the kernel's own records
 * (kernel/abi/event.h). The report reads both alike. Here, though:
 *
 *   - time counts references, `address` is a page's index, and there is one process;
 *   - a reference comes before all that it causes, as an EVENT_REFERENCE if it hits, which sets R
 *     and for a write D, and otherwise as an EVENT_FAULT, which has no frame yet;
 *   - a fault's kind is FAULT_ZERO if the page has never been used, and otherwise FAULT_SWAP. */
#pragma once

#include "tools/sim/state.h"

#include <stdio.h>

/* Looking at the scores costs a call for each frame. */
enum score_looks { SCORES_NEVER, SCORES_AFTER_TICKS, SCORES_ALWAYS };

struct events_options {
    const char *path; /* of the file to write, or NULL */
    uint32_t limit;   /* once there are this many events, no further reference is written down */
    uint32_t window;  /* of the working set, in references */
    uint32_t scores;  /* an enum score_looks */
};

extern struct events_options events_options;

/* Call after machine_start. */
void events_start(void);
void events_watch(enum news news, const struct frame *frame);
/* Call before machine_stop. Prints {"recorded": REFERENCES, "pages": [NAME, ...]}, by index. */
void events_stop(FILE *output);
