/* The very last resort, when memory and swap are both full: a process must die. */
#include "kernel/lib/counter.h"
#include "kernel/lib/log.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/nap.h"
#include "kernel/sched/task.h"
#include "mm/seams.h"

/* A victim may be stuck behind a lock whose holder is waiting for memory. Then another must go. */
enum { DYING_PATIENCE_US = 2000000 };

COUNTER(oom_kills);

static uint32_t swapped_pages(struct space *space)
{
    uint32_t pages = page_table_count(space->directory, 0, KERNEL_BASE, PTE_SWAPPED);
    list_for_each (area, &space->areas, struct area, link)
        if (area->backing)
            pages += page_cache.swapped_pages(area);
    return pages;
}

static bool is_dying(const struct space *space)
{
    return !space->task || space->task->killed;
}

static bool memory_is_on_its_way(void)
{
    uint64_t now = clock_now_us();
    list_for_each (space, &all_spaces, struct space, link) {
        if (!is_dying(space))
            space->dying_since_us = 0;
        else if (space->dying_since_us == 0)
            space->dying_since_us = now;
        if (space->dying_since_us != 0 && now - space->dying_since_us < DYING_PATIENCE_US)
            return true;
    }
    return false;
}

static void kill_largest(void)
{
    struct space *largest = NULL;
    uint32_t largest_size = 0;
    list_for_each (space, &all_spaces, struct space, link) {
        uint32_t size =
            space->resident_pages + swapped_pages(space) + page_directory_size(space->directory);
        if (!is_dying(space) && space->task->pid != 0 && size > largest_size) {
            largest = space;
            largest_size = size;
        }
    }
    if (!largest)
        panic("out of memory, with no process left to kill");
    log_message("out of memory: killing process %d, the largest, with %u pages in memory and %u on "
                "swap",
                largest->task->pid, largest->resident_pages, swapped_pages(largest));
    oom_kills++;
    task_kill(largest->task);
}

bool oom_kill_and_wait(void)
{
    if (!current_task->killed && !memory_is_on_its_way())
        kill_largest();
    if (!current_task->killed)
        nap();
    return !current_task->killed;
}
