/* usage: fits FIT HOLE... The kernel's placing of segments, in holes of these sizes. A segment of
 * one unit follows each hole, and keeps it apart from the next. */
#include "mm/segments/holes.c" /* whole, since only a setting can reach its `fit` */

#include "tools/sim/support.h"
#include "tools/solvers/requests.h"

#include <stdio.h>
#include <stdlib.h>

/* Only compaction calls these, and it is off. */
void descriptor_move(const struct segment *segment)
{
}

void event_emit(struct event event)
{
}

void memory_init(char **arguments)
{
    while (strcmp(fit_names[fit], arguments[0]) != 0)
        fit++;
    for (char **hole = arguments + 1; *hole; hole++) {
        struct segment *wall = allocate(1, sizeof *wall);
        wall->base = segment_memory.size + strtoul(*hole, NULL, 10);
        wall->size = 1;
        list_push_back(&segment_memory.by_address, &wall->by_address);
        segment_memory.size = wall->base + wall->size;
    }
}

struct block memory_take(uint32_t size)
{
    struct segment *segment = allocate(1, sizeof *segment);
    segment->size = size;
    if (segment_place(segment))
        return (struct block){segment->base, size, segment};
    free(segment);
    return (struct block){0};
}

void memory_give_back(struct block block)
{
    segment_unplace(block.handle);
    free(block.handle);
}

void memory_print_free(void)
{
    uint32_t start = 0;
    list_for_each (above, &segment_memory.by_address, struct segment, by_address) {
        if (above->base > start)
            printf(" %u %u", start, above->base - start);
        start = above->base + above->size;
    }
}
