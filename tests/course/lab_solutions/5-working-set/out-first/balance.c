/* Suspends one process at a review, makes room before it resumes, and counts reads. */
#include "mm/thrashing/balance.h"

#include "mm/calls/load_ahead.h"
#include "mm/page_io.h"
#include "mm/thrashing/allocation.h"
#include "mm/thrashing/working_set.h"

void load_balance(struct load *load, uint64_t now)
{
    struct space *oldest = NULL, *next = load->next_in;
    uint32_t large = 0, frames = frames_for_working_sets();
    list_for_each (space, &all_spaces, struct space, link) {
        const struct turn *turn = turn_of(space);
        if (!turn->competing || turn->working_set < load->pages / load->processes / 2)
            continue;
        large++;
        if (!oldest || turn->since_us < turn_of(oldest)->since_us)
            oldest = space;
    }
    if (load->pages > frames && large > 1) {
        load_suspend(oldest, load, now);
    } else if (next && (!oldest || load->pages + turn_of(next)->working_set <= frames)) {
        load_resume(next, load, now);
    } else if (next && now - turn_of(oldest)->since_us >= turn_us()) {
        if (turn_of(oldest)->working_set >= turn_of(next)->working_set / 4)
            load_suspend(oldest, load, now);
        load_resume(next, load, now);
    }
}

uint32_t read_working_set(struct space *space)
{
    uint32_t pages = 0;
    page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE) {
        if (pages < frames_for_working_sets() && !space_is_suspended(space) &&
            pte_in_working_set(*pte) && load_page_ahead(space, at, true))
            pages++;
        disk_batch_start();
    }
    return pages;
}
