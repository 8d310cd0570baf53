/* What the kinds of fault have in common: getting a frame, and mapping it. */
#pragma once

#include "mm/pool.h"

/* A legal access that its entry does not allow. */
struct fault {
    struct space *space;
    struct area *area;
    vaddr_t page; /* the address, rounded down */
    pte_t *pte;
    bool write;
    struct pool *pool; /* which the page is to join */
};

/* What the policy knows an anonymous page by. */
static inline page_key_t anonymous_key(const struct space *space, vaddr_t page)
{
    return (page_key_t)space->id << 32 | page >> PAGE_SHIFT;
}

/* Tells the policy that a page is wanted, and evicts until frame_alloc may be called for it. False
 * if memory is used up, or the process has been killed. May sleep. */
bool make_room(struct pool *pool, vaddr_t page, page_key_t key);
/* make_room and frame_alloc for the fault's page, with its anonymous key set. NULL if no room. */
struct frame *frame_obtain(const struct fault *fault, bool zeroed);

/* The rights of a frame's first entry. A page that others can find in a cache is read-only, so that
 * a store faults and copies it. */
static inline uint32_t page_rights(const struct area *area, const struct frame *frame)
{
    bool writable = area->protection & PROT_WRITE && !hash_is_linked(&frame->cached);
    return writable ? PTE_USER | PTE_WRITABLE : PTE_USER;
}

/* Points the fault's entry at a new frame, counts the fault, and gives the page to the policy. A
 * slot that the entry named is not released. Never sleeps. */
void page_map(const struct fault *fault, struct frame *frame, enum fault_kind kind);
/* The same for a RESIDENT frame that the policy has already. False if memory is short. */
bool page_map_shared(const struct fault *fault, struct frame *frame, enum fault_kind kind);
/* Gives a present entry the right that the fault lacked, and counts the fault. Never sleeps. */
enum fault_result allow_access(const struct fault *fault, struct frame *frame);
/* For a page whose frame is not RESIDENT. True if it could be made so with no sleep. Otherwise it
 * has waited for the frame to come in or go out, and the caller must look again. */
bool page_await(struct space *space, struct pool *pool, struct frame *frame);

/* Counts a fault, and emits its event. A major fault is one that reads from the disk. */
void fault_count(const struct fault *fault, const struct frame *frame, enum fault_kind kind);
