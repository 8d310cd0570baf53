/* The answers to what a policy asks. mm/policy.h has their contracts. */
#include "mm/alloc/kmalloc.h"
#include "mm/page_io.h"
#include "mm/reclaim.h"

bool page_referenced(const struct page *page)
{
    const struct frame *frame = pool_frame_of(page);
    return frame->referenced || frame_has_flag(frame, PTE_ACCESSED);
}

bool page_clear_referenced(struct page *page)
{
    struct frame *frame = pool_frame_of(page);
    frame_collect_bits(frame, PTE_ACCESSED);
    bool was_referenced = frame->referenced;
    frame->referenced = false;
    FRAME_EVENT(EVENT_BITS, frame, was_referenced ? BITS_CLEARED : BITS_SEEN);
    return was_referenced;
}

bool page_dirty(const struct page *page)
{
    return frame_is_dirty(pool_frame_of(page));
}

bool page_evictable(const struct page *page)
{
    return pool_frame_of(page)->pins == 0;
}

page_key_t page_key(const struct page *page)
{
    return FRAME_OF(page)->key;
}

uint64_t page_load_order(const struct page *page)
{
    if (decisions.tie_order)
        return decisions.tie_order(FRAME_OF(page));
    /* The frame has only the low half, which is enough to say how many loads ago it was. */
    return pages_loaded - (uint32_t)(pages_loaded - FRAME_OF(page)->load_order);
}

vtime_t page_owner_time(const struct page *page)
{
    const struct frame *frame = pool_frame_of(page);
    const struct mapping *owner = frame_oldest_mapping(frame);
    return owner ? owner->space->virtual_time : frame->pool->now;
}

vtime_t page_next_use(const struct page *page)
{
    if (!this_policy.offline || !decisions.future_use)
        policy_broke_rule("only a policy that is marked offline may call page_next_use");
    return decisions.future_use(pool_frame_of(page));
}

void page_release(struct page *page)
{
    struct frame *frame = pool_frame_of(page);
    if (frame->pins > 0)
        policy_broke_rule("page_release needs an evictable page: ask page_evictable first");
    release_frame(frame, VICTIM_RELEASED);
}

bool page_start_write(struct page *page)
{
    struct frame *frame = pool_frame_of(page);
    if (frame->busy || !frame_is_dirty(frame) || !page_write_queue(frame))
        return false;
    disk_batch_start();
    return true;
}

vtime_t policy_now(void)
{
    return policy_pool->now;
}

uint32_t policy_resident(void)
{
    return policy_pool->frames.length;
}

uint32_t policy_capacity(void)
{
    return pool_capacity(policy_pool);
}

uint32_t policy_free_frames(void)
{
    return pool_free_frames(policy_pool);
}

void policy_overloaded(void)
{
    NOTIFY(policy_overloaded);
}

/* Policies allocate during eviction, so they must leave most of the reserve to others. */
void *policy_alloc(size_t size)
{
    return buddy.free_pages > KERNEL_RESERVE_PAGES / 2 ? kmalloc(size) : NULL;
}

void policy_free(void *memory)
{
    kfree(memory);
}
