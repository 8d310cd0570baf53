/* Load control, the medium-term scheduler. When the working sets of the processes that want to run
 * add up to more than memory, all of them thrash. So one is swapped out whole, and comes back when
 * there is room or its turn has come. This file measures the load, and balance.c decides.
 *
 * The review runs in the timer interrupt: choosing, evicting and starting writes never sleep. A
 * suspended process stops on its next way back to user mode, where it holds no lock. */
#include "kernel/lib/setting.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/event.h"
#include "kernel/sched/task.h"
#include "mm/evict.h"
#include "mm/setup/summary.h"
#include "mm/setup/wiring.h"
#include "mm/thrashing/allocation.h"
#include "mm/thrashing/arrival.h"
#include "mm/thrashing/balance.h"
#include "mm/thrashing/working_set.h"

enum { REVIEW_US = 5000 };

static uint32_t enabled;
static struct timer review_timer;
static bool policy_was_overloaded; /* since the last review */

SETTING(load_control, .value = &enabled, .max = 1, .help = "suspend processes rather than thrash");

/* A short pause does not make room for another process, but a long wait for a pipe or a child does.
 * So waiting for a suspended process brings it back, and there is no deadlock. */
static bool is_competing(struct space *space, uint64_t now)
{
    const struct task *task = space->task;
    if (!task || task->space != space)
        return false;
    if (task->state != TASK_SLEEPING_INTERRUPTIBLY ||
        space->virtual_time != turn_of(space)->seen_time)
        turn_of(space)->busy_at_us = now;
    turn_of(space)->seen_time = space->virtual_time;
    return now - turn_of(space)->busy_at_us < pause_us();
}

static struct load measure_load(uint64_t now)
{
    struct load load = {0};
    list_for_each (space, &all_spaces, struct space, link) {
        if (space_is_suspended(space) && (!space->task || space->task->killed)) {
            load_resume(space, &load, now);
        } else if (space_is_suspended(space)) {
            if (!load.next_in || turn_of(space)->since_us < turn_of(load.next_in)->since_us)
                load.next_in = space;
        } else if ((turn_of(space)->competing = is_competing(space, now))) {
            turn_of(space)->working_set = working_set_size(space);
            load.processes++;
            load.pages += turn_of(space)->working_set;
        }
    }
    return load;
}

static void review(struct timer *timer)
{
    static uint32_t evictions_seen;
    uint64_t now = clock_now_us();
    struct load load = measure_load(now);
    load.evicting = evictions != evictions_seen;
    load.policy_overloaded = policy_was_overloaded;
    evictions_seen = evictions;
    policy_was_overloaded = false;

    /* Little changes within one command of a very slow disk. And with no rivals there is nothing to
     * decide, so no need to interrupt between ticks. */
    uint32_t interval = MAX(REVIEW_US, disk_typical_us() / 4);
    bool alone = load.processes <= 1 && !load.next_in;
    timer_start(timer, now + (alone ? MAX(interval, clock_tick_us()) : interval), review);

    struct space *candidate = load.next_in = arrival_review(now) ? load.next_in : NULL;
    load_balance(&load, now);
    if (candidate && !space_is_suspended(candidate))
        arrival_begin(candidate, now);
}

/* Sleeps while the space is suspended, and then starts reading its working set back. */
static void wait_if_suspended(struct space *space)
{
    while (space_is_suspended(space)) {
        wait_until_resumed(space);
        arrival_set_reading(space, true);
        uint32_t pages = current_task->killed ? 0 : read_working_set(space);
        arrival_set_reading(space, false);
        event_emit((struct event){.type = EVENT_RESUME, .pid = space->pid, .value = pages});
    }
}

static void describe(struct space *space, struct space_summary *summary)
{
    summary->suspensions = turn_of(space)->suspensions;
    summary->suspended = space_is_suspended(space);
}

static void note_overload(void)
{
    policy_was_overloaded = true;
}

static bool start(void)
{
    if (enabled)
        review(&review_timer);
    return enabled;
}

static void stop(void)
{
    timer_stop(&review_timer);
}

const struct refinement load_control_refinement = {.start = start,
                                                   .stop = stop,
                                                   .space_destroyed = arrival_forget,
                                                   .policy_overloaded = note_overload,
                                                   .before_user_mode = wait_if_suspended,
                                                   .describe = describe};
