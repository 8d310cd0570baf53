/* Describes a run one reference at a time, as the JSON lines that docs/simulator.md defines. */
#pragma once

#include "tools/sim/state.h"

#include <stdio.h>

extern uint32_t steps_with_choices; /* add the lines of choices.h */

/* Call after machine_start. Prints the starting pages, if any. */
void steps_start(FILE *destination);
void steps_watch(enum news news, const struct frame *frame);
/* Call before machine_stop. */
void steps_stop(void);
