/* Adaptive read-ahead: three faults in ascending order start a stream, and each further fault of
 * the stream brings in a window of pages. The window doubles while most of it gets used, and halves
 * when not. A fault that continues nothing prefetches nothing.
 *
 * A process may follow several streams while it also faults at random. So faults that have yet to
 * prove themselves are kept apart, where they cannot push a stream out.
 *
 * With `readahead_down`, a second tracker sees the address space in a mirror, where a descending
 * scan ascends. It does nothing for strides. */
#include "kernel/lib/macros.h"
#include "mm/prefetch.h"

enum {
    STREAMS = 8,
    CANDIDATES = 24,
    FAULTS_TO_START = 3,
    FIRST_WINDOW = 4,
    MAX_SKIP = 256,        /* resident pages that a stream may cross between two faults */
    CAPACITY_DIVISOR = 16, /* a window fills at most this part of memory */
};

/* Where page 0 appears in the mirror, with room for a window beyond it. */
#define MIRROR (UINT64_MAX - 2ull * MAX_SKIP)

static uint32_t max_window = 64, follow_descents;

static const struct setting parameters[] = {
    {.name = "readahead_max",
     .help = "the largest window, in pages",
     .value = &max_window,
     .min = 1,
     .max = 255},
    {.name = "readahead_down",
     .help = "follow descending scans too",
     .value = &follow_descents,
     .max = 1},
    {0},
};

/* A run of ascending faults. */
struct run {
    page_number_t end;   /* the first page beyond its last fault and window */
    uint64_t last_fault; /* by number; 0 if this place is vacant */
    uint16_t faults, window, loaded, used;
};

struct tracker {
    struct run streams[STREAMS], candidates[CANDIDATES];
    bool mirrored;
};

struct prefetch_state {
    struct tracker up, down;
    uint64_t faults;
};

/* Turns a page's real number into the tracker's, and back. */
static page_number_t view(const struct tracker *tracker, page_number_t page)
{
    return tracker->mirrored ? MIRROR - page : page;
}

/* The run whose next fault would be on `page`: it ends there, or only resident pages lie between.
 */
static struct run *continued_by(const struct tracker *tracker, struct run *runs, size_t count,
                                page_number_t page)
{
    struct run *nearest = NULL;
    for (struct run *run = runs; run < runs + count; run++)
        if (page - run->end <= MAX_SKIP && run->last_fault && (!nearest || run->end > nearest->end))
            nearest = run;
    if (!nearest)
        return NULL;
    for (page_number_t between = nearest->end; between < page; between++)
        if (!prefetch_is_resident(view(tracker, between)))
            return NULL;
    return nearest;
}

static struct run *recycle_stalest(struct run *runs, size_t count)
{
    struct run *stalest = runs;
    for (struct run *run = runs; run < runs + count; run++)
        if (run->last_fault < stalest->last_fault)
            stalest = run;
    *stalest = (struct run){0};
    return stalest;
}

/* Notes a fault that belongs to no stream. Gives a new stream if it completes one. */
static struct run *try_to_start(struct tracker *tracker, page_number_t page, uint64_t fault)
{
    struct run *candidate = continued_by(tracker, tracker->candidates, CANDIDATES, page);
    if (!candidate)
        candidate = recycle_stalest(tracker->candidates, CANDIDATES);
    candidate->end = page + 1;
    candidate->last_fault = fault;
    if (++candidate->faults < FAULTS_TO_START)
        return NULL;
    *candidate = (struct run){0};
    return recycle_stalest(tracker->streams, STREAMS);
}

static uint32_t next_window(const struct tracker *tracker, const struct run *stream)
{
    if (stream->window == 0)
        return FIRST_WINDOW;
    for (page_number_t page = stream->end - stream->window; page < stream->end; page++)
        prefetch_is_resident(view(tracker, page)); /* looks at R, and so updates `used` */
    return 2 * stream->used >= stream->loaded ? 2 * stream->window : stream->window / 2;
}

/* Returns whether the fault belongs to a stream. */
static bool follow(struct tracker *tracker, page_number_t real_page, uint64_t fault)
{
    page_number_t page = view(tracker, real_page);
    struct run *stream = continued_by(tracker, tracker->streams, STREAMS, page);
    if (!stream)
        stream = try_to_start(tracker, page, fault);
    if (!stream)
        return false;
    uint32_t limit = MIN(max_window, DIVIDE_ROUND_UP(prefetch_capacity(), CAPACITY_DIVISOR));
    uint32_t window = next_window(tracker, stream);
    window = MIN(window, limit);
    *stream =
        (struct run){.end = page + 1 + window, .last_fault = window ? fault : 0, .window = window};
    page_number_t end = tracker->mirrored ? MIN(stream->end, MIRROR + 1) : stream->end;
    for (page_number_t ahead = page + 1; ahead < end; ahead++)
        stream->loaded += prefetch_load(view(tracker, ahead));
    return true;
}

static void readahead_fault(struct prefetch_state *self, page_number_t page)
{
    self->faults++;
    self->down.mirrored = true;
    if (!follow(&self->up, page, self->faults) && follow_descents)
        follow(&self->down, page, self->faults);
}

static void note_use(struct tracker *tracker, page_number_t real_page)
{
    page_number_t page = view(tracker, real_page);
    for (struct run *stream = tracker->streams; stream < tracker->streams + STREAMS; stream++)
        if (page < stream->end && stream->end - page <= stream->window)
            stream->used++;
}

static void readahead_used(struct prefetch_state *self, page_number_t page)
{
    note_use(&self->up, page);
    if (follow_descents)
        note_use(&self->down, page);
}

PREFETCHER(readahead) = {
    .name = "readahead",
    .summary = "a window that grows while sequential faults use it",
    .state_size = sizeof(struct prefetch_state),
    .parameters = parameters,
    .fault = readahead_fault,
    .used = readahead_used,
};
