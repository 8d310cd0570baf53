/* What the memory system does between faults. */
#include "kernel/sched/task.h"
#include "mm/kernel_memory.h"
#include "mm/page_io.h"
#include "mm/reclaim.h"

static void tick_if_due(struct pool *pool)
{
    if (!pool || pool->now - pool->ticked_at < tick_length)
        return;
    pool->ticked_at = pool->now;
    reclaim_review(pool);
    NOTIFY(tick);
    pool_sample(pool, true);
}

static void free_what_is_written(void)
{
    disk_batch_start();
    for (struct frame *first; (first = frame_list_first(&released)) && !first->busy;)
        evict_finish(first);
}

void mm_before_user_mode(void)
{
    struct space *space = current_task->space;
    pool_charge_time();
    tick_if_due(global_pool);
    tick_if_due(space->pool);
    kernel_memory_top_up();
    hold_review(space);
    NOTIFY(before_user_mode, space);
    free_what_is_written();
}
