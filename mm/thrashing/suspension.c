#include "mm/thrashing/suspension.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/extension.h"
#include "kernel/sched/event.h"
#include "mm/calls/release.h"
#include "mm/calls/swap_run.h"
#include "mm/pool.h"
#include "mm/setup/settings.h"
#include "mm/thrashing/allocation.h"

/* A turn must be long beside the time it takes to swap a process out and another in. */
enum { TURN_MIN_US = 50000, TURN_US_PER_FRAME = 60, TURN_DISK_COMMANDS = 200 };

static struct turn turn EXTENDS(space);
static uint32_t turn_ms;
static struct wait_queue suspended_tasks;

SETTING(turn, .value = &turn_ms,
        .help = "ms before a suspended process gets a turn; 0 suits the memory and the disk");
COUNTER(suspensions);
COUNTER(resumptions);

struct turn *turn_of(const struct space *space)
{
    return space_extension(space, turn);
}

static uint64_t suitable_turn_us(void)
{
    return TURN_MIN_US + frames_capacity() * TURN_US_PER_FRAME +
           (uint64_t)disk_typical_us() * TURN_DISK_COMMANDS;
}

uint64_t turn_us(void)
{
    return turn_ms ? turn_ms * 1000ull : suitable_turn_us();
}

uint64_t pause_us(void)
{
    return MIN(turn_us(), suitable_turn_us()) / 4;
}

uint32_t frames_for_working_sets(void)
{
    uint32_t frames = frames_capacity();
    return frames - MIN(frames, frames_set_aside() + frames_kept_free);
}

/* Writes the process to one run of slots, clean pages too. Left in their old slots, they would come
 * back at a request each, which takes as long as a turn. */
static void swap_out(struct space *space)
{
    hold_release(space);
    page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE)
        if (pte_has(*pte, PTE_PRESENT) && !frame_is_shared(frame_of_pte(*pte)))
            frame_give_up_slot(frame_of_pte(*pte));
    swap_seek_run(space->resident_pages);
    release_range(space, 0, KERNEL_BASE, VICTIM_SUSPENDED);
}

void load_suspend(struct space *space, struct load *load, uint64_t now)
{
    event_emit((struct event){
        .type = EVENT_SUSPEND, .pid = space->pid, .value = turn_of(space)->working_set});
    suspensions++;
    turn_of(space)->suspensions++;
    allocation_set_suspended(space, true);
    turn_of(space)->since_us = now;
    turn_of(space)->competing = false;
    load->processes--;
    load->pages -= turn_of(space)->working_set;
    swap_out(space);
}

void load_resume(struct space *space, struct load *load, uint64_t now)
{
    resumptions++;
    allocation_set_suspended(space, false);
    turn_of(space)->since_us = turn_of(space)->busy_at_us = now;
    turn_of(space)->competing = true;
    load->processes++;
    load->pages += turn_of(space)->working_set;
    wait_wake_all(&suspended_tasks);
}

void wait_until_resumed(struct space *space)
{
    while (space_is_suspended(space))
        wait_sleep(&suspended_tasks);
}
