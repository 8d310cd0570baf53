/* The calls into the policy. policy_services.c answers what it asks in return. */
#include "mm/pool.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/log.h"
#include "kernel/sched/task.h"
#include "mm/alloc/kmalloc.h"

/* Far more than any scan needs; a hook that asks this often about each page is in a loop. */
enum { QUESTIONS_PER_PAGE_MAX = 1000 };

struct pool *global_pool, *policy_pool;
uint32_t pooled_frames, tick_length;
uint64_t pages_loaded;

static uint32_t questions_left;

COUNTER(policy_errors);

struct policy_state *enter_policy(struct pool *pool)
{
    questions_left = (pool->frames.length + 1000) * QUESTIONS_PER_PAGE_MAX;
    policy_pool = pool;
    return pool->state;
}

_Noreturn void policy_broke_rule(const char *rule)
{
    panic("policy %s broke a rule: %s", this_policy.name, rule);
}

struct frame *pool_frame_of(const struct page *page)
{
    uintptr_t offset = (uintptr_t)FRAME_OF(page) - (uintptr_t)frame_table.entries;
    if (offset >= frame_table.count * frame_table.entry_size || FRAME_OF(page)->pool != policy_pool)
        policy_broke_rule("it may only name pages that were inserted, and not yet removed");
    if (questions_left-- == 0)
        policy_broke_rule("a hook must return, but one is going round and round");
    return FRAME_OF(page);
}

struct pool *pool_create(uint32_t quota)
{
    struct pool *pool = kmalloc(sizeof *pool);
    struct policy_state *state = pool ? kmalloc(this_policy.state_size) : NULL;
    if (!state) {
        kfree(pool);
        return NULL;
    }
    *pool = (struct pool){.state = state, .frames = FRAME_LIST_INIT(pool->frames), .quota = quota};
    if (this_policy.init)
        this_policy.init(enter_policy(pool));
    return pool;
}

void pool_destroy(struct pool *pool)
{
    ASSERT(pool->frames.length == 0);
    if (this_policy.destroy)
        this_policy.destroy(enter_policy(pool));
    kfree(pool->state);
    kfree(pool);
}

uint32_t pool_capacity(const struct pool *pool)
{
    return MIN(pool->quota, frames_capacity());
}

uint32_t pool_free_frames(const struct pool *pool)
{
    uint32_t allowed = pool->quota - MIN(pool->quota, pool->frames.length);
    return MIN(allowed, frames_free() + frame_table.outgoing);
}

void pool_charge_time(void)
{
    struct space *space = current_task->space;
    if (!space || !space->pool)
        return;
    uint64_t elapsed = task_cpu_time(current_task) - space->charged_until;
    space->charged_until += elapsed;
    space->virtual_time += elapsed;
    global_pool->now += elapsed;
    if (space->pool != global_pool)
        space->pool->now += elapsed;
}

void pool_announce_fault(struct pool *pool, page_key_t key)
{
    if (!pool || current_task->announced == key)
        return;
    current_task->announced = key;
    pool_charge_time();
    this_policy.fault(enter_policy(pool), key);
}

void pool_insert(struct pool *pool, struct frame *frame, bool used)
{
    if (!pool)
        return;
    frame_list_add(&pool->frames, frame);
    pooled_frames++;
    frame->pool = pool;
    frame->load_order = ++pages_loaded;
    frame->referenced = used;
    frame->newly_used = false;
    FRAME_EVENT(EVENT_LOAD, frame, used ? LOAD_DEMANDED : LOAD_AHEAD);
    __builtin_memset(PAGE_OF(frame), 0, this_policy.page_size);
    this_policy.insert(enter_policy(pool), PAGE_OF(frame));
    if (used && this_policy.reference)
        this_policy.reference(pool->state, PAGE_OF(frame));
}

void pool_remove(struct frame *frame, bool evicted)
{
    struct pool *pool = frame->pool;
    if (!pool)
        return;
    this_policy.remove(enter_policy(pool), PAGE_OF(frame), evicted);
    FRAME_EVENT(evicted ? EVENT_HAND : EVENT_FREE, frame, 0);
    NOTIFY(page_outcome, frame, false);
    frame_list_remove(frame);
    frame->pool = NULL;
    pooled_frames--;
}

/* The policy has named a pinned page. Say so, and take the oldest that can go. */
static struct frame *overrule(struct pool *pool)
{
    const char *rule =
        "a victim must be evictable: ask page_evictable, and skip pages that are not";
    NOTIFY(policy_overruled, rule);
    if (policy_errors++ == 0)
        log_message("policy %s broke a rule: %s. Taking the oldest page instead, now and each time",
                    this_policy.name, rule);
    list_for_each (frame, &pool->frames.frames, struct frame, link)
        if (frame->pins == 0)
            return frame;
    panic("a pool's count of pinned frames is wrong");
}

struct frame *pool_choose_victim(struct pool *pool)
{
    if (pool->frames.pinned == pool->frames.length)
        return NULL;
    struct page *page = this_policy.victim(enter_policy(pool));
    if (!page)
        policy_broke_rule("victim must name a page, but it returned NULL");
    struct frame *victim = pool_frame_of(page);
    return victim->pins == 0 ? victim : overrule(pool);
}

void pool_sample(struct pool *pool, bool tick)
{
    struct policy_state *state = enter_policy(pool);
    if (this_policy.reference || event_wanted(EVENT_BITS)) {
        list_for_each (frame, &pool->frames.frames, struct frame, link) {
            frame_collect_bits(frame, PTE_ACCESSED);
            if (frame->newly_used && this_policy.reference)
                this_policy.reference(state, PAGE_OF(frame));
            frame->newly_used = false;
            FRAME_EVENT(EVENT_BITS, frame, BITS_SEEN);
        }
    }
    if (this_policy.advance)
        this_policy.advance(state);
    if (tick && this_policy.tick) {
        event_emit((struct event){.type = EVENT_TICK, .frame = EVENT_NO_FRAME});
        this_policy.tick(state);
    }
}

void pool_set_aside(struct frame *frame, struct frame_list *list)
{
    pool_remove(frame, false);
    frame_list_add(list, frame);
    if (frame->state == FRAME_OUTGOING)
        frame_set_state(frame, FRAME_RESIDENT);
}

void frame_readmit(struct frame *frame)
{
    const struct mapping *user = frame->mappings;
    frame_list_remove(frame);
    pool_insert(user ? pool_for(user->space, user->address) : global_pool, frame, true);
}
