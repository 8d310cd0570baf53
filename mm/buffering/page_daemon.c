/* Evicts ahead of need, so that a fault finds a free frame and can start its read at once. */
#include "kernel/lib/counter.h"
#include "kernel/lib/log.h"
#include "kernel/sched/task.h"
#include "mm/buffering/lists.h"
#include "mm/calls/kernel_stack.h"
#include "mm/pool.h"
#include "mm/reclaim.h"
#include "mm/setup/settings.h"
#include "mm/setup/wiring.h"

static uint32_t free_pool, low_watermark, high_watermark;
static struct wait_queue daemon_asleep;

SETTING(free_pool, .value = &free_pool, .max = 1,
        .help = "have a page daemon keep frames free, between two watermarks");
SETTING(free_low, .value = &low_watermark, .help = "wake it below this many; 0 suits the memory");
SETTING(free_high, .value = &high_watermark, .help = "it stops at this many; 0 is twice free_low");
COUNTER(daemon_wakeups);
COUNTER(daemon_victims);

static void run_daemon(void *unused)
{
    for (;;) {
        wait_sleep(&daemon_asleep);
        daemon_wakeups++;
        /* Bounded, since a victim that cannot leave frees nothing. */
        for (uint32_t tries = pooled_frames; tries > 0; tries--) {
            if (lists_available() >= high_watermark || memory_is_exhausted())
                break;
            struct frame *victim = choose_victim(global_pool);
            if (!victim)
                break;
            release_frame(victim, VICTIM_CHOSEN);
            daemon_victims++;
        }
    }
}

/* It runs when the current task next sleeps, which a task that pages soon does. */
static void wake_daemon_if_low(struct space *space)
{
    if (lists_available() < low_watermark)
        wait_wake_all(&daemon_asleep);
}

static bool start(void)
{
    static struct task daemon;
    if (!free_pool)
        return false;
    if (low_watermark == 0)
        low_watermark = high_watermark ? high_watermark / 2 : MIN(frames_capacity() / 48, 256);
    if (high_watermark == 0)
        high_watermark = 2 * low_watermark;
    frames_kept_free = high_watermark = MIN(MAX(high_watermark, 2), frames_capacity() / 2);
    low_watermark = MIN(MAX(low_watermark, 1), high_watermark);

    void *stack = kernel_stack_alloc();
    if (!stack)
        panic("no memory for the page daemon");
    task_start(&daemon, stack, run_daemon, NULL);
    return true;
}

const struct refinement page_daemon_refinement = {.start = start,
                                                  .before_user_mode = wake_daemon_if_low};
