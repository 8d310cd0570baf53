/* The scenario's processes: what each does next, and what its loads ought to see. */
#pragma once

#include "mm/frame.h"
#include "tools/explore/scheduler.h"

/* Makes the spaces of those that are not forked, each with its first page table. */
void processes_init(void);
bool process_can_run(unsigned number);
/* The current process goes on with its program, as far as one access, one fault or one call. */
void process_act(void);
/* For the story: whose page a frame holds. The text lasts until the next call. */
const char *page_name(const struct frame *frame);
