/* Where a story's pages are, according to the kernel. That depends on the frames and the policy, so
 * a story looks before it says anything. */
#pragma once

#include "user/lib/arena.h"

struct census {
    uint32_t own;    /* in a frame that no other entry names */
    uint32_t shared; /* in a frame that another process maps too */
    uint32_t swapped, untouched;
};

/* Adds one page of the arena to the counts. */
void census_add(struct census *census, const struct arena *arena, uint32_t page);
struct census census_take(const struct arena *arena);

/* Prints the census, then what `remark` makes of it, unless that is NULL. Then it goes on as
 * story_announce does. */
void census_announce(const struct arena *arena, const char *(*remark)(struct census census),
                     const char *what);
