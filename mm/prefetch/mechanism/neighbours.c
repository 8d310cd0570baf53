/* What comes along with a page that was asked for: the --prefetch algorithm's choice, or for files,
 * simply its neighbours. */
#include "kernel/lib/counter.h"
#include "kernel/sched/task.h"
#include "mm/calls/load_ahead.h"
#include "mm/calls/release.h"
#include "mm/file/pager.h"
#include "mm/pool.h"
#include "mm/prefetch/mechanism/prefetcher.h"
#include "mm/setup/settings.h"
#include "mm/setup/wiring.h"

enum { FIRST_WINDOW = 4 };

static uint32_t map_around, read_around, file_window;

SETTING(fault_around, .value = &map_around, .max = 256,
        .help = "at a file fault, map the cached pages among this many neighbours");
SETTING(read_around, .value = &read_around, .max = 256,
        .help = "at a fault that reads a program or library, read this many neighbours too");
SETTING(file_readahead, .value = &file_window, .max = 255,
        .help = "read up to this many pages ahead of a sequential read()");
COUNTER(mapped_around);

struct range {
    vaddr_t start, end;
};

/* The aligned block of that many pages around a fault, as far as it lies in the area. */
static struct range neighbourhood(const struct fault *fault, uint32_t pages)
{
    vaddr_t first = fault->page - fault->page % (pages * PAGE_SIZE);
    return (struct range){MAX(first, fault->area->start),
                          MIN(first + pages * PAGE_SIZE, fault->area->end)};
}

/* Code is not run in order, but what lies near is likely to be needed. */
static void read_neighbours(const struct fault *fault)
{
    struct range range = neighbourhood(fault, MAX(1, MIN(read_around, frames_capacity() / 64)));
    for (vaddr_t at = range.start; at < range.end; at += PAGE_SIZE)
        prefetcher_note_load(load_page_ahead(fault->space, at, false));
}

static void map_neighbours(const struct fault *fault)
{
    const struct area *area = fault->area;
    struct range range = neighbourhood(fault, map_around);
    for (vaddr_t at = range.start; at < range.end; at += PAGE_SIZE) {
        pte_t *pte = page_table_walk(fault->space->directory, at);
        uint32_t index = area_page_index(area, at);
        if (!pte || !pte_is_empty(*pte) || cache_is_past_end(area->backing, index))
            continue;
        struct frame *frame = cache_find(area->backing, index);
        if (frame && frame->state == FRAME_RESIDENT)
            mapped_around += frame_map(frame, fault->space, at, pte, PTE_USER);
    }
}

static void after_fault(const struct fault *fault)
{
    if (fault->area->backing && pte_has(*fault->pte, PTE_PRESENT))
        map_neighbours(fault);
}

/* The window doubles for as long as read() goes on where the last window ended. */
static void read_file_ahead(struct frame *demanded)
{
    struct backing *backing = demanded->backing;
    uint32_t limit = MIN(file_window, frames_capacity() / 16);
    bool sequential = frame_index(demanded) == backing->next_index;
    backing->window = sequential ? MIN(MAX(2 * backing->window, FIRST_WINDOW), limit) : 0;

    uint32_t index = frame_index(demanded) + 1;
    for (uint32_t left = backing->window; left > 0; left--, index++) {
        prefetcher_note_load(load_file_page_ahead(current_task->space, backing, index));
        if (!cache_find(backing, index))
            return;
    }
    backing->next_index = index;
}

static void on_read_queued(struct frame *demanded, const struct fault *fault)
{
    /* In a replay's model, a page that the policy has released is gone, and can be prefetched. */
    if (mm_replaying && demanded->pool && frame_table.outgoing > 0)
        release_settle();
    if (!fault)
        read_file_ahead(demanded);
    else if (read_around && demanded->backing && !(fault->area->flags & AREA_SHARED))
        read_neighbours(fault);
    else
        prefetcher_run(fault);
}

static bool reads_ahead(void)
{
    return read_around || file_window || prefetcher_chosen();
}

static bool maps_around(void)
{
    return map_around > 0;
}

const struct refinement prefetch_refinement = {.start = reads_ahead,
                                               .space_destroyed = prefetcher_destroy_instance,
                                               .page_outcome = prefetcher_note_outcome,
                                               .read_queued = on_read_queued,
                                               .tick = prefetcher_review_spared,
                                               .count_pins = prefetcher_count_pins};
const struct refinement fault_around_refinement = {.start = maps_around,
                                                   .fault_handled = after_fault};
