#include "mm/thrashing/working_set.h"

#include "kernel/lib/extension.h"
#include "kernel/sched/clock.h"
#include "mm/pool.h"
#include "mm/setup/settings.h"
#include "mm/setup/summary.h"
#include "mm/setup/wiring.h"
#include "mm/thrashing/sample.h"

enum { WINDOW_TICKS = 12, SAMPLES_PER_WINDOW = PTE_SAMPLES_LEFT / PTE_ONE_SAMPLE };
enum { SAMPLE_US_PER_PAGE = 2, COUNTED_PAGES_PER_US = 2, THRASHING_US_PER_READ = 500 };

/* When the working set was sampled, in virtual time, and the faults until then. */
struct sample {
    uint64_t time;
    uint32_t faults, major_faults;
};

static struct estimate {
    struct sample latest, previous;
    uint64_t ticked_at;
    uint32_t size, entries; /* at the last count, which was at these times: */
    uint64_t counted_at, counted_at_us;
} estimate EXTENDS(space);

static uint32_t window;

SETTING(ws_window, .value = &window,
        .help = "µs of virtual time that a page stays in the working-set estimate; 0 is 12 ticks");

/* Counting walks the tables, so it waits until the space has run, and the last count is old. */
uint32_t working_set_size(struct space *space)
{
    struct estimate *own = space_extension(space, estimate);
    uint64_t now = clock_now_us();
    if (own->counted_at == space->virtual_time ||
        now - own->counted_at_us < own->entries / COUNTED_PAGES_PER_US)
        return own->size;
    own->counted_at = space->virtual_time;
    own->counted_at_us = now;
    own->size = own->entries = 0;
    page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE) {
        own->size += pte_in_working_set(*pte);
        own->entries++;
    }
    return own->size;
}

/* Faults in a second of virtual time, since the sample before last. */
static uint32_t fault_rate(struct space *space)
{
    const struct sample *since = &space_extension(space, estimate)->previous;
    uint64_t elapsed = MAX(1, space->virtual_time - since->time);
    return (space->faults - since->faults) * 1000000ull / elapsed;
}

static bool is_sample_due(const struct space *space, const struct estimate *own)
{
    uint64_t elapsed = space->virtual_time - own->latest.time;
    uint32_t scan_cost = MAX(own->entries, space->resident_pages) * SAMPLE_US_PER_PAGE;
    if (elapsed <= MAX(window / SAMPLES_PER_WINDOW, scan_cost))
        return false;
    /* A thrashing process spends its time in the fault handler and makes few references, so it
     * would look small just when its size matters. Its window lasts a memory's worth of faults. */
    uint32_t reads = space->major_faults - own->latest.major_faults;
    bool thrashing = swap.used > 0 && elapsed < (uint64_t)reads * THRASHING_US_PER_READ;
    return !thrashing || reads >= frames_capacity() / SAMPLES_PER_WINDOW;
}

static void tick_if_due(struct space *space)
{
    struct estimate *own = space_extension(space, estimate);
    if (space->virtual_time - own->ticked_at < tick_length)
        return;
    own->ticked_at = space->virtual_time;
    if (is_sample_due(space, own)) {
        own->entries = working_set_sample(space);
        own->previous = own->latest;
        own->latest = (struct sample){space->virtual_time, space->faults, space->major_faults};
    }
    if (event_wanted(EVENT_SAMPLE))
        event_emit((struct event){.type = EVENT_SAMPLE,
                                  .pid = space->pid,
                                  .address = space->resident_pages,
                                  .frame = working_set_size(space),
                                  .value = space->faults});
}

static void describe(struct space *space, struct space_summary *summary)
{
    summary->working_set = working_set_size(space);
    summary->fault_rate = fault_rate(space);
}

static bool start(void)
{
    if (window == 0)
        window = WINDOW_TICKS * mm_suitable_tick();
    return true;
}

const struct refinement working_set_refinement = {
    .start = start, .before_user_mode = tick_if_due, .describe = describe};
