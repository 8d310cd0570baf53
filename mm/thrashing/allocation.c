#include "mm/thrashing/allocation.h"

#include "kernel/lib/extension.h"
#include "kernel/sched/task.h"
#include "mm/area.h"
#include "mm/pool.h"
#include "mm/setup/settings.h"
#include "mm/setup/wiring.h"
#include "mm/thrashing/quota.h"

enum { ALLOC_GLOBAL, ALLOC_EQUAL, ALLOC_PROPORTIONAL, ALLOC_PRIORITY };

static struct share {
    struct claim claim;
    bool suspended;
} share EXTENDS(space);

static const char *const scheme_names[] = {"global", "equal", "proportional", "priority", NULL};
static uint32_t scheme = ALLOC_GLOBAL;
static bool quotas_stale;

SETTING(alloc, .value = &scheme, .choices = scheme_names, .help = "how frames are shared out");

void allocation_set_suspended(struct space *space, bool suspended)
{
    space_extension(space, share)->suspended = suspended;
    quotas_stale = true;
}

bool space_is_suspended(const struct space *space)
{
    return space_extension(space, share)->suspended;
}

static bool has_own_pool(const struct space *space)
{
    return space->pool != global_pool;
}

static bool competes(const struct space *space)
{
    return has_own_pool(space) && space->task && !space_is_suspended(space);
}

static uint32_t weight_of(const struct space *space)
{
    if (scheme == ALLOC_PRIORITY)
        return quota_weight_of_nice(space->task->nice);
    uint32_t weight = 1;
    if (scheme == ALLOC_PROPORTIONAL)
        list_for_each (area, &space->areas, struct area, link)
            weight += (area->end - area->start) / PAGE_SIZE;
    return weight;
}

static void work_out_quotas(void)
{
    struct list claims = LIST_INIT(claims);
    list_for_each (space, &all_spaces, struct space, link) {
        struct claim *claim = &space_extension(space, share)->claim;
        claim->quota = FRAMES_MIN;
        if (competes(space)) {
            claim->weight = weight_of(space);
            list_push_back(&claims, &claim->link);
        }
    }
    uint32_t frames = frames_capacity();
    quota_divide(&claims, frames - MIN(frames, frames_kept_free), FRAMES_MIN);
    list_for_each (space, &all_spaces, struct space, link)
        if (has_own_pool(space))
            space->pool->quota = space_extension(space, share)->claim.quota;
    quotas_stale = false;
}

/* A space that has grown, or changed its priority, need not wait for a tick to get its due. */
struct pool *pool_with_current_quota(struct space *space, vaddr_t address)
{
    bool changed = space && pool_is_full(space->pool) && competes(space) &&
                   weight_of(space) != space_extension(space, share)->claim.weight;
    if (scheme != ALLOC_GLOBAL && (quotas_stale || changed))
        work_out_quotas();
    return space ? space->pool : global_pool;
}

static void move_frame(struct frame *frame, struct pool *to)
{
    pool_remove(frame, false);
    pool_insert(to, frame, true);
}

/* Moves a frame to the pool of another space that maps it and has room, if there is one. A shared
 * page thus stays while anyone can afford it. */
static bool hand_over(struct frame *frame)
{
    for (struct mapping *mapping = frame->mappings; mapping; mapping = mapping->next) {
        struct pool *heir = mapping->space->pool;
        if (heir != frame->pool && !space_is_suspended(mapping->space) && !pool_is_full(heir)) {
            move_frame(frame, heir);
            return true;
        }
    }
    return false;
}

static bool has_victim(const struct pool *pool)
{
    return pool->frames.pinned < pool->frames.length;
}

/* The global pool, or else the one most over its quota; NULL if none has a victim. */
static struct pool *pool_to_shrink(void)
{
    if (has_victim(global_pool))
        return global_pool;
    struct pool *worst = NULL;
    int64_t worst_excess = INT64_MIN;
    list_for_each (space, &all_spaces, struct space, link) {
        int64_t excess = (int64_t)space->pool->frames.length - space->pool->quota;
        if (has_victim(space->pool) && excess > worst_excess) {
            worst = space->pool;
            worst_excess = excess;
        }
    }
    return worst;
}

/* A pool at its quota gives up a page of its own. Any other takes from whoever has too much. */
struct frame *choose_local_victim(struct pool *pool)
{
    for (;;) {
        bool at_quota = pool_is_full(pool);
        struct pool *giver = at_quota ? pool : pool_to_shrink();
        struct frame *victim = giver ? pool_choose_victim(giver) : NULL;
        /* A hand-over frees no frame, so pools could pass a page to and fro for ever. It is only
         * for meeting a quota, or for emptying the global pool. */
        if (!victim || !(at_quota || giver == global_pool) || !hand_over(victim))
            return victim;
        if (at_quota && pool_has_room(pool))
            return NULL;
    }
}

/* Others who share its pages hold them all. So it gets one frame more, until the next tick. */
bool stretch_quota(struct pool *pool, vaddr_t wanted)
{
    if (!pool_is_full(pool))
        return false;
    pool->quota = pool->frames.length + 1;
    return true;
}

static void create_pool(struct space *space, const struct space *parent, bool *failed)
{
    struct pool *pool = pool_create(NO_QUOTA);
    if (pool)
        space->pool = pool;
    else
        *failed = true;
    quotas_stale = true;
}

static void dissolve_pool(struct space *space)
{
    if (!has_own_pool(space))
        return;
    list_for_each_safe (frame, &space->pool->frames.frames, struct frame, link)
        move_frame(frame, global_pool);
    pool_destroy(space->pool);
    space->pool = global_pool;
    quotas_stale = true;
}

/* Memory itself grows and shrinks with the kernel's needs. */
static void review_quotas(struct space *space)
{
    static vtime_t reviewed_at;
    if (has_own_pool(space) && global_pool->now - reviewed_at >= tick_length) {
        reviewed_at = global_pool->now;
        quotas_stale = true;
    }
}

static bool start(void)
{
    return scheme != ALLOC_GLOBAL || this_policy.per_process;
}

const struct refinement allocation_refinement = {.start = start,
                                                 .space_created = create_pool,
                                                 .space_destroyed = dissolve_pool,
                                                 .before_user_mode = review_quotas};
