/* Shows what a policy had before it when a page left, for tools/pagelab_tools/sim/reasons.py
 * to put into words. A page is [frame, page, R, D, score, references until its next use,
 * evictable], with null for what is not known or never happens. */
#pragma once

#include "tools/sim/machine.h"

#include <stdio.h>

/* {"candidates": [PAGE, ...], "hand": FRAME}, in the policy's own order, before `victim`. */
void choices_print_candidates(FILE *output);
/* {"leaving": PAGE, "hook": NAME, "used": [FRAME, ...]}: the hook that released the page, if one
 * did, and the frames whose R is set now. */
void choices_print_departure(FILE *output, const struct frame *frame);

#define NO_HAND UINT32_MAX
uint32_t frame_under_hand(void);
/* The policy must have a `score`. */
uint64_t frame_score(const struct frame *frame);
