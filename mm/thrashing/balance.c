#include "mm/thrashing/balance.h"

#include "kernel/sched/task.h"
#include "mm/calls/load_ahead.h"
#include "mm/page_io.h"
#include "mm/pool.h"
#include "mm/thrashing/allocation.h"
#include "mm/thrashing/working_set.h"

/* Whether suspending it would make a difference. */
static bool is_large(const struct space *space, const struct load *load)
{
    return turn_of(space)->competing &&
           turn_of(space)->working_set >= load->pages / load->processes / 4;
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
            (!oldest || turn_of(space)->since_us < turn_of(oldest)->since_us))
            oldest = space;
    }
    return large > 1 ? oldest : NULL;
}

/* If there is room for it, or if a process that it could replace has had a full turn. */
static bool may_return(const struct space *suspended, const struct load *load, uint64_t now)
{
    uint64_t waited = now - turn_of(suspended)->since_us;
    if (load->processes == 0)
        return true;
    if (load->pages + turn_of(suspended)->working_set <= frames_for_working_sets())
        return waited >= pause_us() / 2;
    list_for_each (space, &all_spaces, struct space, link)
        if (is_large(space, load) && now - turn_of(space)->since_us >= turn_us())
            return waited >= turn_us() / load->processes;
    return false;
}

void load_balance(struct load *load, uint64_t now)
{
    bool under_pressure = load->evicting;
    if (load->next_in && may_return(load->next_in, load, now)) {
        load_resume(load->next_in, load, now);
        under_pressure = true;
    }

    uint32_t frames = frames_for_working_sets();
    bool policy_insists = load->policy_overloaded && load->pages > frames / 2;
    while (load->processes > 1 && (policy_insists || (under_pressure && load->pages > frames))) {
        struct space *out = next_out(load);
        if (!out)
            break;
        load_suspend(out, load, now);
        policy_insists = false;
    }
}

uint32_t read_working_set(struct space *space)
{
    uint32_t pages = 0, limit = MIN(frames_for_working_sets(), pool_capacity(pool_for(space, 0)));
    page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE) {
        if (space_is_suspended(space) || space->resident_pages >= limit)
            break;
        if (pte_has(*pte, PTE_SWAPPED) && pte_in_working_set(*pte))
            pages += load_page_ahead(space, at, true) != NULL;
    }
    disk_batch_start();
    return pages;
}
