/* A pool is a set of frames that compete with each other, and the instance of the policy that
 * chooses among them. Under global replacement there is just one. Nothing here sleeps. */
#pragma once

#include "mm/frame.h"
#include "mm/seams.h"

#define NO_QUOTA UINT32_MAX

struct pool {
    struct policy_state *state;
    struct frame_list frames; /* in the order they were loaded */
    uint32_t quota;           /* the most that it may hold */
    vtime_t now, ticked_at;
};

extern struct pool *global_pool; /* if NULL, pages outside other pools stay in memory */
extern struct pool *policy_pool; /* whose policy is running */
extern uint32_t pooled_frames;   /* in all pools */
extern uint32_t tick_length;     /* in virtual time */
extern uint64_t pages_loaded;

/* What the policy remembers about a page lies just after its frame's entry. */
#define PAGE_OF(frame) ((struct page *)((frame) + 1))
#define FRAME_OF(page) ((struct frame *)(page) - 1)

/* The pool that a page of this space, which may be NULL, is to join. */
static inline struct pool *pool_for(struct space *space, vaddr_t address)
{
    if (decisions.pool_for)
        return decisions.pool_for(space, address);
    return space ? space->pool : global_pool;
}

static inline bool pool_is_full(const struct pool *pool)
{
    return pool && pool->frames.length >= pool->quota;
}

/* Whether a frame can be allocated for the pool, which may be NULL, without evicting. */
static inline bool pool_has_room(const struct pool *pool)
{
    return frames_free() > 0 && !pool_is_full(pool);
}

/* How many frames there can be, with the kernel's own use as it is now. */
static inline uint32_t frames_capacity(void)
{
    return frame_table.in_use + frames_free();
}

/* In use, but kept from every policy: locked, or with nowhere to be written. */
static inline uint32_t frames_set_aside(void)
{
    return frame_table.in_use - pooled_frames - frame_table.outgoing;
}

/* Whether so few frames can be evicted that we count as out of memory. */
static inline bool memory_is_exhausted(void)
{
    uint32_t evictable = global_pool ? pooled_frames + frame_table.outgoing : 0;
    return evictable < MAX(FRAMES_MIN, frame_table.in_use / 32);
}

/* NULL if memory is short. A pool must be empty when it is destroyed. */
struct pool *pool_create(uint32_t quota);
void pool_destroy(struct pool *pool);
/* How many pages it can hold, and how many more it can take without a new victim. */
uint32_t pool_capacity(const struct pool *pool);
uint32_t pool_free_frames(const struct pool *pool);

/* Calls the policy's `fault` hook: once for the task's fault, however often that is retried. */
void pool_announce_fault(struct pool *pool, page_key_t key);
/* Gives a frame to the policy, unless `pool` is NULL. `used` is its R bit. */
void pool_insert(struct pool *pool, struct frame *frame, bool used);
/* Takes a frame from its policy, if it has one. `evicted` says that it leaves as a victim. */
void pool_remove(struct frame *frame, bool evicted);
/* Asks the policy. NULL if every frame of the pool is pinned. */
struct frame *pool_choose_victim(struct pool *pool);
/* Tells the policy which pages have been used since last time, and that time has passed. */
void pool_sample(struct pool *pool, bool tick);
/* Adds the time that the current task has run to its space's clock, and its pools'. */
void pool_charge_time(void);

/* Puts a frame that cannot leave on a list, where no policy names it. It is RESIDENT again. */
void pool_set_aside(struct frame *frame, struct frame_list *list);
/* Gives such a frame back to the policy. */
void frame_readmit(struct frame *frame);

/* Call before a hook of the policy: gives its instance. */
struct policy_state *enter_policy(struct pool *pool);
/* The frame of a page that the policy names. Stops a policy that has broken a rule. */
struct frame *pool_frame_of(const struct page *page);
_Noreturn void policy_broke_rule(const char *rule);
