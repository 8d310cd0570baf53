#include "mm/reclaim.h"

#include "kernel/sched/nap.h"
#include "mm/alloc/slab.h"
#include "mm/page_io.h"

struct frame_list released = FRAME_LIST_INIT(released);

struct frame *choose_victim(struct pool *pool)
{
    struct frame *victim;
    do
        victim = decisions.choose_victim ? decisions.choose_victim(pool) : pool_choose_victim(pool);
    while (victim && decisions.spare_victim && decisions.spare_victim(victim));
    return victim;
}

bool replace_one_page(struct pool *pool)
{
    if (memory_is_exhausted() && !pool_is_full(pool))
        return false; /* with so few pages left to evict, no program could get on */
    struct frame *victim = choose_victim(pool ? pool : global_pool);
    if (!victim)
        return pool && pool_has_room(pool);
    evict_begin(victim, VICTIM_CHOSEN);
    if (decisions.keep_victim)
        decisions.keep_victim(victim);
    else
        evict_finish(victim); /* may sleep */
    return true;
}

bool reclaim_step(struct pool *pool, vaddr_t wanted)
{
    if (taking_turns && wanted && wait_for_turn())
        return true;
    /* A frame that is already on its way out is cheaper than a new victim. */
    if (released.length > 0 && !pool_is_full(pool)) {
        evict_finish(frame_list_first(&released));
        return true;
    }
    for (room_maker_t **other_way = decisions.before_evicting; *other_way; other_way++)
        if ((*other_way)(pool, wanted))
            return true;
    return replace_one_page(pool);
}

void release_frame(struct frame *frame, enum victim_reason reason)
{
    if (decisions.spare_victim && decisions.spare_victim(frame))
        return;
    evict_begin(frame, reason);
    if (decisions.keep_victim) {
        decisions.keep_victim(frame);
    } else if (frame->busy || frame_is_dirty(frame)) {
        frame_list_add(&released, frame);
        if (!frame->busy && !page_write_queue(frame))
            pool_set_aside(frame, &unswappable);
    } else {
        evict_finish(frame); /* which has nothing to wait for */
    }
}

/* As many as swap now has room for. False if none. */
static bool readmit_unswappable(void)
{
    uint32_t count = MIN(unswappable.length, swap_free_slots());
    for (uint32_t i = 0; i < count; i++)
        frame_readmit(frame_list_first(&unswappable));
    return count > 0;
}

void reclaim_review(struct pool *pool)
{
    /* A page that is in memory anyway needs its slot less than one that has none. */
    if (unswappable.length > swap_free_slots())
        list_for_each (frame, &pool->frames.frames, struct frame, link)
            frame_give_up_slot(frame);
    readmit_unswappable();
    if (buddy.free_pages <= KERNEL_RESERVE_PAGES)
        slab_shrink();
}

bool reclaim_last_resort(struct pool *pool)
{
    if (pool_has_room(pool) || slab_shrink() > 0)
        return true;
    for (room_maker_t **other_way = decisions.last_resorts; *other_way; other_way++)
        if ((*other_way)(pool, 0))
            return true;

    bool exhausted = !pool_is_full(pool) && memory_is_exhausted();
    if (exhausted && frame_table.outgoing == 0) {
        for (uint32_t number = 0; unswappable.length > 0 && number < frame_table.count; number++)
            frame_give_up_slot(frame_numbered(number));
        return readmit_unswappable();
    }
    if (exhausted || !hold_make_way()) {
        disk_batch_start();
        nap(); /* lets transfers end, and other processes get on or exit */
    }
    return true;
}
