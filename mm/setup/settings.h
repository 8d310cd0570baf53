/* The memory system's part in the kernel's command line. */
#pragma once

#include "kernel/lib/setting.h"

/* The machine is running `pagelab replay`, where time counts references and all must go exactly as
 * in the simulator. */
extern bool mm_replaying;
/* How many replays have begun. Whoever keeps a history starts afresh when this changes. */
extern uint32_t mm_replays;

extern bool mm_running;           /* from mm_start to mm_stop */
extern uint32_t frames_kept_free; /* by a page daemon, and so in nobody's share */

/* Offers every parameter of the policy and the prefetchers to `visit`. */
void mm_each_parameter(void (*visit)(const struct setting *setting, void *context), void *context);
/* Call before applying the command line. Parameters have other defaults in a replay. */
void mm_prepare_settings(bool replay);
/* After the command line: NULL, or what is wrong with the settings taken together. */
const char *mm_check_settings(void);

/* The length of a tick that suits this much memory, in microseconds. */
uint32_t mm_suitable_tick(void);
/* Gives `tick_length` its value, unless the command line has. */
void mm_settle_tick(void);

/* The names that the setting `prefetch` accepts, and the index of the one that it was given. */
extern const char *prefetcher_names[];
extern uint32_t prefetcher_choice;
/* NULL for none. */
const struct prefetcher *prefetcher_chosen(void);
