/* The invariant checker: mm/invariants.h, and besides those the allocators, the page cache, the
 * policy's lists and the running totals. Nothing here sleeps or changes anything. */
#pragma once

/* NULL if all is well; or else the frame, page or slot, and the rule that it breaks. From gdb:
 * `print check_memory()`. */
const char *check_memory(void);

/* Panics on a broken rule. Does nothing without the setting `check`. */
void check_if_due(void);
