#include "mm/segments/segment_fault.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/setting.h"
#include "mm/segments/descriptors.h"
#include "mm/segments/holes.h"
#include "mm/segments/store.h"

enum { REPLACE_FIFO, REPLACE_CLOCK };

static const char *const replacement_names[] = {"fifo", "clock", NULL};
static uint32_t replacement;
static struct list by_age = LIST_INIT(by_age); /* the segments in memory, oldest first */

SETTING(segment_replace, .value = &replacement, .choices = replacement_names,
        .help = "which segment is evicted");
COUNTER(segment_faults);
COUNTER(segment_evictions);
COUNTER(segment_bytes_in);

static struct segment *choose_victim(void)
{
    for (;;) {
        struct segment *oldest = list_first(&by_age, struct segment, by_age);
        if (replacement == REPLACE_FIFO || !descriptor_clear_accessed(oldest))
            return oldest;
        list_move_to_back(&by_age, &oldest->by_age); /* its second chance */
    }
}

void segment_drop(struct segment *segment, enum segment_change reason)
{
    segment_event(segment, reason);
    list_remove(&segment->by_age);
    segment_unplace(segment);
}

/* A descriptor has no dirty bit, so every victim must be written. */
static int evict(struct segment *victim)
{
    descriptor_set(victim, false); /* first, so that its owner can no longer write to it */
    int error = store_write(victim, segment_contents(victim)); /* sleeps */
    if (error) {
        descriptor_set(victim, true); /* memory has the only good copy */
        return error;
    }
    segment_drop(victim, SEGMENT_OUT);
    segment_evictions++;
    return 0;
}

static int bring_in(struct segment *segment)
{
    if (descriptor_is_present(segment))
        return 0;
    /* A page fault needs at most one victim. Here the victim's hole may be too small, or in the
     * wrong place, so there is no telling how many must go. */
    int error = 0;
    while (!error && !segment_place(segment))
        error = evict(choose_victim());
    if (error)
        return error;

    error = store_read(segment, segment_contents(segment)); /* sleeps */
    if (error) {
        segment_unplace(segment);
        return error;
    }
    list_push_back(&by_age, &segment->by_age);
    descriptor_set(segment, true);
    segment_faults++;
    segment_bytes_in += segment->size;
    segment_event(segment, SEGMENT_IN);
    return 0;
}

int segment_bring_in(struct segment *segment, struct segment *partner)
{
    if (!partner)
        return bring_in(segment);
    if (segment->size + partner->size > segment_memory.size)
        return -E2BIG;
    int error = bring_in(partner);
    if (!error)
        error = bring_in(segment);
    if (error || descriptor_is_present(partner))
        return error;
    /* One has pushed the other out, and might do so for ever. An empty memory is sure to do. */
    while (!error && !list_is_empty(&by_age))
        error = evict(list_first(&by_age, struct segment, by_age));
    if (!error)
        error = bring_in(partner);
    return error ? error : bring_in(segment);
}
