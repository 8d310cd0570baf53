/* Leak counters, from the allocators' own books. */
#pragma once

/* Notes what is allocated now, for good. */
void leaks_take_baseline(void);
/* Counts what has been allocated since, and not freed. */
void leaks_count(void);
