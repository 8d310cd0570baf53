#include "mm/hold.h"

#include "kernel/lib/counter.h"
#include "kernel/sched/nap.h"
#include "kernel/sched/task.h"
#include "mm/pool.h"

enum {
    TURN_FAULTS = 256, /* the length of a turn, if others are waiting */
    QUIET_US = 2000,   /* a process that has run for this long without a fault has got on */
    REVIEW_US = 250,
};

struct list holders = LIST_INIT(holders);
bool taking_turns;

static struct mutex waiting_line;

COUNTER(seat_waits);

static void let_go(struct frame **held)
{
    if (*held)
        frame_unpin(*held);
    *held = NULL;
}

void hold_page(struct space *space, struct frame *frame)
{
    if (!space || !frame->pool)
        return;
    struct holds *holds = &space->holds;
    for (unsigned i = 0; frame->pins > 0 && i < HOLD_PAGES; i++)
        if (holds->frames[i] == frame)
            return;
    let_go(&holds->frames[holds->oldest]);
    holds->frames[holds->oldest] = frame;
    holds->oldest = (holds->oldest + 1) % HOLD_PAGES;
    frame_pin(frame);
    list_move_to_back(&holders, &holds->link);
}

void hold_release(struct space *space)
{
    for (unsigned i = 0; i < HOLD_PAGES; i++)
        let_go(&space->holds.frames[i]);
    space->holds.has_turn = false;
    list_remove(&space->holds.link);
}

void hold_forget(struct frame *frame)
{
    list_for_each (space, &holders, struct space, holds.link)
        for (unsigned i = 0; i < HOLD_PAGES; i++)
            if (space->holds.frames[i] == frame)
                let_go(&space->holds.frames[i]);
}

static bool may_be_mid_instruction(struct space *space)
{
    const struct task *task = space->task;
    if (space->holds.seen_faults != space->faults) {
        space->holds.seen_faults = space->faults;
        space->holds.seen_time = space->virtual_time;
    }
    if (!task || task->space != space || space->virtual_time - space->holds.seen_time >= QUIET_US)
        return false;
    /* One that sleeps while the disk has nothing to do is not waiting for a page. */
    return task->state == TASK_RUNNABLE || (task->state == TASK_SLEEPING && !disk_is_idle());
}

void hold_review(const struct space *running)
{
    static vtime_t reviewed_at;
    if (!global_pool || global_pool->now - reviewed_at < REVIEW_US)
        return;
    reviewed_at = global_pool->now;
    list_for_each_safe (space, &holders, struct space, holds.link)
        if (!may_be_mid_instruction(space) && space != running)
            hold_release(space);
}

/* Ends the turns that are not needed, or that memory has no room for. False if none is vacant. */
static bool review_turns(void)
{
    uint32_t vacant = MAX(1, (frames_capacity() - frames_set_aside()) / FRAMES_MIN);
    list_for_each_safe (space, &holders, struct space, holds.link) {
        if (!space->holds.has_turn)
            continue;
        if (vacant > 0 && may_be_mid_instruction(space))
            vacant--;
        else
            hold_release(space);
    }
    return vacant > 0;
}

bool hold_make_way(void)
{
    taking_turns = true;
    review_turns();
    bool any = false;
    list_for_each_safe (space, &holders, struct space, holds.link) {
        if (!space->holds.has_turn) {
            hold_release(space);
            any = true;
        }
    }
    return any;
}

bool wait_for_turn(void)
{
    struct space *space = current_task->space;
    if (!space)
        return false;
    struct holds *holds = &space->holds;
    if (holds->has_turn && (!waiting_line.owner || space->faults - holds->turn_began < TURN_FAULTS))
        return false;

    hold_release(space);
    seat_waits += waiting_line.owner || !review_turns();
    mutex_lock(&waiting_line);
    while (!current_task->killed && !review_turns())
        nap();
    mutex_unlock(&waiting_line);
    holds->has_turn = true;
    holds->turn_began = holds->seen_faults = space->faults;
    holds->seen_time = space->virtual_time;
    list_move_to_back(&holders, &holds->link);
    return true;
}
