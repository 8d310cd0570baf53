/* The one place where refinements are joined to the core. It runs once, before the first process.
 * Whatever is not given an owner here keeps the plain answer that mm/seams.h states. */
#include "mm/setup/wiring.h"

#include "kernel/lib/log.h"
#include "kernel/sched/task.h"
#include "mm/alloc/slab.h"
#include "mm/setup/settings.h"

/* Puts a refinement's function at the end of the list for one kind of news. */
#define LISTEN(refinement, news)                                                                   \
    do {                                                                                           \
        struct refinement *end = listeners;                                                        \
        while (end->news)                                                                          \
            end++;                                                                                 \
        ASSERT(end < listeners + REFINEMENTS_MAX);                                                 \
        end->news = (refinement)->news;                                                            \
    } while (0)

/* False if its folder has been deleted, or its settings leave it off. */
static bool turn_on(const struct refinement *refinement)
{
    if (!refinement || (refinement->start && !refinement->start()))
        return false;
    LISTEN(refinement, stop);
    LISTEN(refinement, space_created);
    LISTEN(refinement, space_destroyed);
    LISTEN(refinement, entry_made);
    LISTEN(refinement, frame_event);
    LISTEN(refinement, page_outcome);
    LISTEN(refinement, read_queued);
    LISTEN(refinement, fault_handled);
    LISTEN(refinement, tick);
    LISTEN(refinement, policy_overloaded);
    LISTEN(refinement, policy_overruled);
    LISTEN(refinement, before_user_mode);
    LISTEN(refinement, entering_user_mode);
    LISTEN(refinement, count_pins);
    LISTEN(refinement, each_slot);
    LISTEN(refinement, describe);
    return true;
}

static void add_if(bool wanted, room_maker_t **list, room_maker_t *way)
{
    unsigned length = 0;
    while (list[length])
        length++;
    ASSERT(length < ROOM_MAKERS_MAX);
    list[length] = wanted ? way : NULL;
}

void wire_refinements(void)
{
    const struct prefetcher *prefetcher = prefetcher_chosen();

    /* Which are on? These own no decision, and only listen. */
    turn_on(&page_cache_refinement);
    turn_on(&idle_clean_refinement);
    turn_on(&fault_around_refinement);
    turn_on(&home_refinement);
    turn_on(&check_refinement);
    turn_on(&lab_refinement);
    if (!mm_replaying) { /* a replay has one process, and keeps its own time */
        turn_on(&working_set_refinement);
        turn_on(&load_control_refinement);
    }

    bool locks = turn_on(&locks_refinement);
    bool replay = turn_on(&replay_refinement);
    bool record = turn_on(&record_refinement);
    bool quotas = !replay && turn_on(&allocation_refinement);
    bool daemon = turn_on(&page_daemon_refinement);
    bool lists = turn_on(&lists_refinement) || daemon;
    bool prefetch = turn_on(&prefetch_refinement) && prefetcher;
    bool segments = turn_on(&segments_refinement);
    bool sabotage = turn_on(&sabotage_refinement);
    bool numa = turn_on(&numa_refinement);
    bool zero_pool = !numa && turn_on(&zero_pool_refinement); /* it knows nothing of nodes */
    if (!replay && !record)                                   /* those must see every first touch */
        turn_on(&write_ahead_refinement);
    turn_on(&events_refinement);

    /* Which pool, and which victim? */
    if (replay) {
        decisions.pool_for = arena_pool;
    } else if (quotas) {
        decisions.pool_for = pool_with_current_quota;
        decisions.choose_victim = choose_local_victim;
    }

    /* What becomes of a victim? */
    if (locks)
        decisions.spare_victim = set_aside_if_locked;
    if (lists) {
        decisions.keep_victim = keep_victim_on_lists;
        decisions.take_back = take_back_if_allowed;
    }

    /* Which free page? */
    if (numa) {
        decisions.count_free_pages = count_on_all_nodes;
        decisions.take_page = take_page_from_node;
        decisions.lacks_place = bound_nodes_are_full;
    } else if (zero_pool) {
        decisions.count_free_pages = count_with_zero_pool;
        decisions.take_page = take_from_zero_pool;
    }

    /* How else can room be made? Cheapest first. */
    add_if(zero_pool, decisions.before_evicting, give_back_zeroed_page);
    add_if(numa, decisions.before_evicting, give_back_node_page);
    add_if(numa, decisions.before_evicting, evict_on_full_nodes);
    add_if(prefetch && prefetcher->make_room, decisions.before_evicting, let_prefetcher_make_room);
    add_if(lists, decisions.before_evicting, make_room_from_lists);

    /* And if there is no victim? */
    add_if(prefetch, decisions.last_resorts, stop_sparing);
    add_if(locks, decisions.last_resorts, readmit_unlocked);
    add_if(quotas, decisions.last_resorts, stretch_quota);

    /* What may a policy or a prefetcher be told? */
    if (replay) {
        decisions.tie_order = exercise_tie_order;
        decisions.future_use = replay_next_use;
        decisions.future_page = replay_future_page;
    }
    if (prefetch && prefetcher->hint)
        decisions.take_hint = pass_hint_to_prefetcher;

    /* Which faults are not what they seem? */
    if (record)
        decisions.allow_access = record_and_allow;
    if (segments)
        decisions.take_exception = take_segment_fault;

    /* The scheduler and the allocators lie below the seams, and have hooks of their own. */
    if (zero_pool)
        task_set_idle_work(zero_one_page);
    if (numa)
        task_set_slice_hook(affinity_new_slice);
    if (sabotage) {
        task_set_chaos_hook(sabotage_stir);
        allocations.fails = sabotage_allocation;
    }
}
