#include "mm/probe/check.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/format.h"
#include "kernel/lib/log.h"
#include "mm/file/pager.h"
#include "mm/invariants.h"
#include "mm/pool.h"
#include "mm/probe/allocator_check.h"
#include "mm/probe/arena.h"
#include "mm/setup/wiring.h"

static uint32_t period;
static char verdict[200]; /* the first broken rule */

SETTING(check, .value = &period, .help = "check every invariant each N faults, and at the end");
COUNTER(checks);

static PRINTF_LIKE(1) void broken(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    if (!verdict[0])
        format_list(verdict, sizeof verdict, pattern, arguments);
    va_end(arguments);
}

static void check_space(struct space *space)
{
    uint32_t resident = 0;
    vaddr_t lowest_start = USER_BASE;
    list_for_each (area, &space->areas, struct area, link) {
        if (area->start < lowest_start || area->start >= area->end || area->end > KERNEL_BASE)
            broken("process %d, area at %08x: areas must be in order", space->pid, area->start);
        lowest_start = area->end;
    }
    page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE) {
        const struct frame *frame = pte_has_frame(*pte) ? frame_of_pte(*pte) : NULL;
        const struct area *area = area_find(space, at);
        if (frame && frame->backing &&
            (frame->backing != area->backing || frame_index(frame) != area_page_index(area, at)))
            broken("frame %u, at %08x in process %d: a mapped file page must be the one that its "
                   "area names",
                   frame_number(frame), at, space->pid);
        resident += frame != NULL;
    }
    if (resident != space->resident_pages)
        broken("process %d: its count of pages must match its page tables", space->pid);
}

static const char *cached_frame_rule(const struct frame *frame)
{
    if (cache_find(frame->backing, frame_index(frame)) != frame)
        return "a file page must have one frame, and the cache must find it";
    if (frame->in_file && frame->io.block == 0 && frame_is_dirty(frame))
        return "a dirty file page must have a block";
    return NULL;
}

static void check_frames(void)
{
    uint32_t in_use = 0, pooled = 0, outgoing = 0;
    for (uint32_t number = 0; number < frame_table.count; number++) {
        const struct frame *frame = frame_numbered(number);
        const char *rule = frame->backing ? cached_frame_rule(frame) : NULL;
        if (rule)
            broken("frame %u: %s", number, rule);
        in_use += frame->state != FRAME_FREE;
        outgoing += frame->state == FRAME_OUTGOING;
        pooled += frame->pool != NULL;
    }
    if (in_use != frame_table.in_use || outgoing != frame_table.outgoing ||
        pooled != pooled_frames || in_use > frame_table.limit)
        broken("frames: the counts must match the table, and keep within the limit");
}

static bool policy_lists_its_pages(struct pool *pool)
{
    uint32_t listed = 0;
    struct page *page = this_policy.next(enter_policy(pool), NULL);
    for (; page && listed <= pool->frames.length; page = this_policy.next(pool->state, page))
        listed += pool_frame_of(page) != NULL;
    return listed == pool->frames.length;
}

static void check_pool(struct pool *pool)
{
    if (!pool)
        return;
    uint32_t length = 0, pinned = 0;
    list_for_each (frame, &pool->frames.frames, struct frame, link) {
        if (frame->pool != pool)
            broken("frame %u: a frame on a pool's list must know its pool", frame_number(frame));
        length++;
        pinned += frame->pins > 0;
    }
    if (length != pool->frames.length || pinned != pool->frames.pinned)
        broken("a pool's counts must match its frames");
    if (!verdict[0] && this_policy.next && !policy_lists_its_pages(pool))
        broken("policy %s: the policy must list each of its pages exactly once", this_policy.name);
}

const char *check_memory(void)
{
    checks++;
    verdict[0] = '\0';
    const char *rule = buddy_check();
    if (rule)
        broken("buddy allocator: %s", rule);
    if ((rule = slab_check()))
        broken("slab allocator: %s", rule);
    if (verdict[0] || (rule = broken_invariant())) /* what follows relies on those */
        return verdict[0] ? verdict : rule;
    list_for_each (space, &all_spaces, struct space, link)
        check_space(space);
    check_frames();
    check_pool(global_pool);
    check_pool(replay_pool);
    list_for_each (space, &all_spaces, struct space, link)
        if (space->pool != global_pool)
            check_pool(space->pool);
    return verdict[0] ? verdict : NULL;
}

static void check_if_enabled(void)
{
    const char *problem = period ? check_memory() : NULL;
    if (problem)
        panic("invariant broken: %s", problem);
}

void check_if_due(void)
{
    static uint32_t faults_since;
    if (period && ++faults_since >= period) {
        faults_since = 0;
        check_if_enabled();
    }
}

static void after_fault(const struct fault *fault)
{
    check_if_due();
}

static bool start(void)
{
    return period > 0;
}

const struct refinement check_refinement = {
    .start = start, .stop = check_if_enabled, .fault_handled = after_fault};
