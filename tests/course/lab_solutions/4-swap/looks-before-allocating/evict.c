/* pagelab 4-swap, edition 2: keep this line, for the grader. */
/* Lab 4, by a design that looks before it allocates (see swap_in.c). Here, eviction is a state
 * machine: each step looks at the frame afresh, and nothing is remembered across a sleep. A page
 * that nobody can reach any more is dropped unwritten, even if it is dirty. */
#include "mm/evict.h"

#include "kernel/lib/counter.h"
#include "mm/page_io.h"
#include "mm/unmap.h"

uint32_t evictions;
struct frame_list unswappable = FRAME_LIST_INIT(unswappable);

COUNTER_AS(evictions, evictions);

void evict_begin(struct frame *victim, enum victim_reason reason)
{
    (void)reason;
    frame_set_state(victim, FRAME_OUTGOING);
    frame_collect_bits(victim, PTE_DIRTY);
    pool_remove(victim, true);
}

static bool is_reachable(const struct frame *frame)
{
    return frame->mappings || frame->backing || hash_is_linked(&frame->cached);
}

static void take_one_step(struct frame *victim)
{
    if (victim->busy) {
        page_io_wait(victim);
    } else if (!victim->dirty || !is_reachable(victim)) {
        frame_discard(victim);
        evictions++;
    } else if (!page_write_queue(victim)) {
        frame_set_state(victim, FRAME_RESIDENT);
        pool_set_aside(victim, &unswappable);
    }
}

void evict_finish(struct frame *victim)
{
    while (victim->state == FRAME_OUTGOING)
        take_one_step(victim);
}
