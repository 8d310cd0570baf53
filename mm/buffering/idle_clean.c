/* Writes dirty pages while the disk has nothing else to do, so that they are clean when evicted. */
#include "kernel/lib/counter.h"
#include "kernel/sched/clock.h"
#include "mm/page_io.h"
#include "mm/pool.h"
#include "mm/setup/settings.h"
#include "mm/setup/wiring.h"

enum { CLEAN_PERIOD_US = 2000, CLEAN_SCAN = 512, CLEAN_BATCH = 32 };

static uint32_t enabled;

SETTING(idle_clean, .value = &enabled, .max = 1,
        .help = "write dirty pages while the disk is idle");
COUNTER(idle_cleaned);

/* A page that was stored to since the last visit will probably be again, so it waits a round. */
static bool is_worth_cleaning(struct frame *frame)
{
    if (!frame->pool || frame->busy)
        return false;
    bool stored_to = frame_has_flag(frame, PTE_DIRTY);
    frame_collect_bits(frame, PTE_DIRTY);
    return frame->dirty && !stored_to;
}

static void clean_if_disk_is_idle(struct timer *timer)
{
    static uint32_t cursor;
    timer_start(timer, clock_now_us() + CLEAN_PERIOD_US, clean_if_disk_is_idle);
    if (!mm_running || !disk_is_idle() || frames_free() > frames_capacity() / 4)
        return;
    uint32_t cleaned = 0;
    for (uint32_t seen = 0; seen < CLEAN_SCAN && cleaned < CLEAN_BATCH;) {
        cursor = (cursor + 1) % frame_table.count;
        struct frame *frame = frame_numbered(cursor);
        cleaned += is_worth_cleaning(frame) && page_write_queue(frame);
        seen = cursor == 0 ? CLEAN_SCAN : seen + (frame->state != FRAME_FREE);
    }
    idle_cleaned += cleaned;
    disk_batch_start();
}

static bool start(void)
{
    static struct timer timer;
    if (enabled)
        clean_if_disk_is_idle(&timer);
    return enabled;
}

const struct refinement idle_clean_refinement = {.start = start};
