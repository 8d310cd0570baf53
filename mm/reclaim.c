#include "mm/reclaim.h"

#include "kernel/sched/clock.h"
#include "kernel/sched/task.h"
#include "mm/allocation.h"
#include "mm/buddy.h"
#include "mm/hold.h"
#include "mm/oom.h"
#include "mm/page_io.h"
#include "mm/pageout.h"
#include "mm/prezero.h"
#include "mm/rmap.h"
#include "mm/slab.h"
#include "mm/swap_space.h"
#include "mm/wired.h"

enum { NAP_US = 1000 };

/* So little is evictable that programs would only crawl: the rest is wired, or the kernel's. */
static bool is_exhausted(void)
{
    return in_replay || pooled_frames < MAX(FRAMES_MIN, frame_table.in_use / 32);
}

/* A page goes to a sharer's pool only to meet a quota, or from the global pool. That frees no
 * frame, so when one is needed, two pools could pass a page to and fro for ever. */
static bool evict_from(struct pool *pool, bool over_quota)
{
    if (!pool || pool_evictable(pool) == 0)
        return false;
    struct frame *victim = pool_choose_victim(pool);
    bool may_hand_over = over_quota || pool == global_pool;
    if (!may_hand_over || !allocation_hand_over(victim))
        pageout_evict(victim, VICTIM_CHOSEN);
    return true;
}

bool reclaim_evict_one(void)
{
    wired_review_stranded();
    return !is_exhausted() && evict_from(allocation_pool_to_shrink(), false);
}

/* No help if it is --frames that has been reached. */
static bool shrink_slabs(void)
{
    if (buddy_free_pages() > KERNEL_RESERVE_PAGES)
        return false;
    rmap_shrink();
    return slab_shrink() > 0;
}

/* Local replacement: a pool at its quota gives up a page of its own. */
static bool replace_own_page(struct pool *pool)
{
    if (!evict_from(pool, true))
        return false;
    pageout_push();
    return true;
}

/* One step towards a free frame, cheapest first. False if there is none to take. May sleep. */
static bool step(struct pool *pool)
{
    if (pool_is_full(pool))
        return replace_own_page(pool);
    if (pageout_free_standby() || shrink_slabs())
        return true;
    if (pageout_is_backed_up() || !reclaim_evict_one())
        return pageout_wait();
    pageout_push();
    return true;
}

static struct wait_queue nappers;

static void end_nap(struct timer *timer)
{
    wait_wake_all(&nappers);
}

/* Lets reads finish, and other processes get on or exit. */
static void nap(void)
{
    static struct timer timer;
    page_io_start();
    timer_start(&timer, clock_now_us() / NAP_US * NAP_US + NAP_US, end_nap);
    wait_sleep(&nappers);
}

/* For when no step is possible. False if memory is truly used up. */
static bool loosen(struct pool *pool)
{
    if (!pool_is_full(pool) && is_exhausted()) {
        swap_space_recover();
        return wired_review_stranded();
    }
    if (frames_unspare())
        return true;
    if (pool_is_full(pool) && !in_replay)
        pool->claim.quota = pool->resident + 1; /* sharers hold its pages; until the next tick */
    else if (!hold_unseat_one())
        nap();
    return true;
}

void reclaim_by_killing(void)
{
    if (!current_task->killed) /* or else that is why it got no memory */
        oom_kill_largest();
    if (!current_task->killed)
        nap();
}

bool reclaim_make_room(struct pool *pool)
{
    task_may_sleep();
    while (!current_task->killed && !reclaim_has_room(pool))
        if (!step(pool) && !loosen(pool))
            reclaim_by_killing();
    return !current_task->killed;
}

bool reclaim_try_room(struct pool *pool)
{
    while (!reclaim_has_room(pool))
        if (current_task->killed || !step(pool))
            return false;
    return true;
}

bool reclaim_for_kernel(uint32_t pages)
{
    while (buddy_free_pages() < KERNEL_RESERVE_PAGES + pages) {
        if (prezero_shrink() > 0)
            continue;
        if (current_task->killed || (!step(NULL) && !loosen(NULL)))
            return false;
    }
    return true;
}
