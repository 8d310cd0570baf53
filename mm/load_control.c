/* The review runs in the timer interrupt: choosing, evicting and starting writes never sleep. A
 * suspended process stops on its next way back to user mode, where it holds no lock. */
#include "mm/load_control.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/macros.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/event.h"
#include "kernel/sched/task.h"
#include "mm/allocation.h"
#include "mm/hold.h"
#include "mm/page_daemon.h"
#include "mm/page_in.h"
#include "mm/page_io.h"
#include "mm/page_range.h"
#include "mm/page_table.h"
#include "mm/pageout.h"
#include "mm/rmap.h"
#include "mm/swap.h"
#include "mm/swap_space.h"
#include "mm/wired.h"

enum { REVIEW_US = 5000 };
/* A turn must be long beside the time it takes to swap a process out and another in. */
enum { TURN_MIN_US = 50000, TURN_US_PER_FRAME = 60, TURN_DISK_COMMANDS = 200 };

static uint32_t enabled, turn_ms;
static bool alerted;
static struct timer review_timer;
static struct wait_queue suspended_tasks;

SETTING(load_control, .value = &enabled, .max = 1, .help = "suspend processes rather than thrash");
SETTING(turn, .value = &turn_ms,
        .help = "ms before a suspended process gets a turn; 0 suits the memory and the disk");
COUNTER(suspensions);
COUNTER(resumptions);

/* The processes that compete for memory now. */
struct load {
    uint32_t processes, pages;
    struct space *next_in; /* of the suspended, the one that has waited longest */
};

static uint64_t turn_us(void)
{
    if (turn_ms)
        return turn_ms * 1000ull;
    return TURN_MIN_US + frames_capacity() * TURN_US_PER_FRAME +
           (uint64_t)disk_typical_us() * TURN_DISK_COMMANDS;
}

static uint32_t frames_for_working_sets(void)
{
    uint32_t frames = frames_capacity();
    return frames - MIN(frames, wired_count() + page_daemon_high_watermark());
}

/* Writes the process to one run of slots, clean pages too. Left in their old slots, they would come
 * back at a request each, which takes as long as a turn. */
static void swap_out(struct space *space)
{
    hold_release(space);
    pageout_flush();
    page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE)
        if (pte_has(*pte, PTE_PRESENT) && !frame_is_shared(frame_of_pte(*pte)))
            swap_space_give_up_slot(frame_of_pte(*pte));
    swap_seek_run(space->resident_pages);
    page_range_evict(space, 0, KERNEL_BASE, VICTIM_SUSPENDED);
}

static void suspend(struct space *space, struct load *load, uint64_t now)
{
    event_emit(
        (struct event){.type = EVENT_SUSPEND, .pid = space->pid, .value = space->working_set});
    suspensions++;
    space->suspended = true;
    space->turn.since_us = now;
    space->turn.competing = false;
    load->processes--;
    load->pages -= space->working_set;
    swap_out(space);
    allocation_changed();
}

static void resume(struct space *space, struct load *load, uint64_t now)
{
    resumptions++;
    space->suspended = false;
    space->turn.since_us = space->turn.busy_at_us = now;
    space->turn.competing = true;
    load->processes++;
    load->pages += space->working_set;
    wait_wake_all(&suspended_tasks);
    allocation_changed();
}

/* A short pause does not make room for another process, but a long wait for a pipe or a child does.
 * So waiting for a suspended process brings it back, and there is no deadlock. */
static bool is_competing(struct space *space, uint64_t now)
{
    const struct task *task = space->task;
    if (!task || task->space != space)
        return false;
    if (task->state != TASK_SLEEPING_INTERRUPTIBLY || space->virtual_time != space->turn.seen_time)
        space->turn.busy_at_us = now;
    space->turn.seen_time = space->virtual_time;
    return now - space->turn.busy_at_us < turn_us() / 4;
}

static struct load measure_load(uint64_t now)
{
    struct load load = {0};
    list_for_each (space, &all_spaces, struct space, link) {
        if (space->suspended && (!space->task || space->task->killed)) {
            resume(space, &load, now);
        } else if (space->suspended) {
            if (!load.next_in || space->turn.since_us < load.next_in->turn.since_us)
                load.next_in = space;
        } else if ((space->turn.competing = is_competing(space, now))) {
            load.processes++;
            load.pages += space->working_set;
        }
    }
    return load;
}

/* Whether suspending it would make a difference. */
static bool is_large(const struct space *space, const struct load *load)
{
    return space->turn.competing && space->working_set >= load->pages / load->processes / 4;
}

/* Of the processes large enough to matter, the one that has been in longest. The last of them is
 * never taken: alone, it can do no better. */
static struct space *next_out(const struct load *load)
{
    struct space *oldest = NULL;
    uint32_t large = 0;
    list_for_each (space, &all_spaces, struct space, link) {
        if (!is_large(space, load))
            continue;
        large++;
        if (space->task && !space->task->killed &&
            (!oldest || space->turn.since_us < oldest->turn.since_us))
            oldest = space;
    }
    return large > 1 ? oldest : NULL;
}

/* If there is room for it, or if a process that it could replace has had a full turn. */
static bool may_return(const struct space *suspended, const struct load *load, uint64_t now)
{
    uint64_t waited = now - suspended->turn.since_us;
    if (load->processes == 0)
        return true;
    if (load->pages + suspended->working_set <= frames_for_working_sets())
        return waited >= turn_us() / 8;
    list_for_each (space, &all_spaces, struct space, link)
        if (is_large(space, load) && now - space->turn.since_us >= turn_us())
            return waited >= turn_us() / load->processes;
    return false;
}

static void review(struct timer *timer)
{
    static uint32_t evictions_seen;
    uint64_t now = clock_now_us();
    bool under_pressure = pageout_evictions() != evictions_seen;
    evictions_seen = pageout_evictions();

    struct load load = measure_load(now);
    /* With no rivals there is nothing to decide, so no need to interrupt between ticks. */
    bool alone = load.processes <= 1 && !load.next_in;
    timer_start(timer, now + (alone ? MAX(REVIEW_US, clock_tick_us()) : REVIEW_US), review);
    if (load.next_in && may_return(load.next_in, &load, now)) {
        resume(load.next_in, &load, now);
        under_pressure = true;
    }

    uint32_t frames = frames_for_working_sets();
    bool policy_insists = alerted && load.pages > frames / 2;
    alerted = false;
    while (load.processes > 1 && (policy_insists || (under_pressure && load.pages > frames))) {
        struct space *out = next_out(&load);
        if (!out)
            break;
        suspend(out, &load, now);
        policy_insists = false;
    }
}

void load_control_start(void)
{
    if (enabled && !in_replay)
        review(&review_timer);
}

void load_control_stop(void)
{
    timer_stop(&review_timer);
}

void load_control_alert(void)
{
    alerted = true;
}

static uint32_t read_working_set(struct space *space)
{
    uint32_t pages = 0, limit = MIN(frames_for_working_sets(), pool_capacity(space->pool));
    page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE) {
        if (space->suspended || space->resident_pages >= limit)
            break;
        if (pte_is_swapped(*pte) && pte_has(*pte, PTE_LATELY))
            pages += page_in_early(space, at, false) != NULL;
    }
    page_io_start();
    return pages;
}

void load_control_wait_for_turn(struct space *space)
{
    while (space->suspended) {
        while (space->suspended)
            wait_sleep(&suspended_tasks);
        allocation_pool(space, 0); /* has its quota worked out again */
        uint32_t pages = current_task->killed ? 0 : read_working_set(space);
        event_emit((struct event){.type = EVENT_RESUME, .pid = space->pid, .value = pages});
    }
}
