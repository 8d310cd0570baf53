#include "mm/setup/leaks.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/setting.h"
#include "mm/alloc/kmalloc.h"
#include "mm/frame.h"
#include "mm/setup/allocator_totals.h"

enum { LEAK_NONE, LEAK_FRAME, LEAK_SLOT, LEAK_OBJECT };

static const char *const leak_names[] = {"none", "frame", "slot", "object", NULL};
static uint32_t deliberate_leak;
static uint32_t pages_at_start, objects_at_start;

SETTING(leak, .value = &deliberate_leak, .choices = leak_names,
        .help = "leak one of these on purpose, to see it caught");
COUNTER(leaked_frames);
COUNTER(leaked_slots);
COUNTER(leaked_objects);

/* Slabs count as free here, so that a leaked object is not also a leaked frame. */
static uint32_t unclaimed_pages(void)
{
    return pages_free() + slab_pages();
}

/* Freeing something permanent could hide a leak, so a difference either way counts. */
static uint32_t difference(uint32_t a, uint32_t b)
{
    return a > b ? a - b : b - a;
}

void leaks_take_baseline(void)
{
    pages_at_start = unclaimed_pages();
    objects_at_start = slab_objects_in_use();
    if (deliberate_leak == LEAK_FRAME)
        buddy_alloc(0);
    if (deliberate_leak == LEAK_SLOT)
        swap_alloc();
    if (deliberate_leak == LEAK_OBJECT)
        kmalloc(1);
}

void leaks_count(void)
{
    leaked_frames = difference(pages_at_start, unclaimed_pages());
    leaked_objects = difference(objects_at_start, slab_objects_in_use());
    leaked_slots = swap.used;
}
