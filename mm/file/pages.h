/* The page cache's frames, for the other files of this folder and for loading ahead. */
#pragma once

#include "mm/file/cache.h"
#include "mm/page_in.h"

extern struct hash cached_pages; /* by cache_key */

static inline page_key_t cache_key(const struct backing *backing, uint32_t index)
{
    return (page_key_t)(backing->id | 1u << 31) << 32 | index;
}

/* Which page of its backing a frame holds. */
static inline uint32_t frame_index(const struct frame *frame)
{
    return (uint32_t)frame->key;
}

static inline bool cache_is_past_end(const struct backing *backing, uint32_t index)
{
    return (uint64_t)index * PAGE_SIZE >= backing->size;
}

/* Whether make_room would have nothing to do, for those that cannot call it. */
static inline bool page_has_room(struct space *space, struct pool *pool, vaddr_t address)
{
    return pool_has_room(pool) && !(decisions.lacks_place && decisions.lacks_place(space, address));
}

/* NULL if the page is not cached. Its frame may be INCOMING or OUTGOING. */
struct frame *cache_find(const struct backing *backing, uint32_t index);
/* Whether it is a page of shared memory that has neither frame nor slot, and so is all zeros. */
bool cache_is_unused_page(const struct backing *backing, uint32_t index);
/* Walks a backing's frames: NULL gives the first, and the last gives NULL. `frame` must still be
 * in the cache. */
struct frame *cache_next_frame(const struct backing *backing, struct frame *frame);

/* A page that is not cached, and whom it is for. `address` is 0 if it is not to be mapped. */
struct missing_page {
    struct backing *backing;
    uint32_t index;
    struct space *space;
    struct pool *pool;
    vaddr_t address;
    bool may_extend; /* write() may go past the end, since that is how files grow */
};

/* Gives the page a frame that is in no pool yet: zeroed, or else INCOMING and still to be read.
 * Call it straight after make_room: it may sleep too, and then checks the cache, the size and the
 * room again. If any has changed, it gives NULL and FAULT_HANDLED. An error gives NULL as well. */
enum fault_result cache_add(const struct missing_page *page, struct frame **added);
/* Call when that read has ended. Makes the frame RESIDENT, or else frees it. */
enum fault_result cache_end_read(struct frame *frame, bool succeeded);
/* For frame_free. */
void cache_forget(struct frame *frame);
/* Empties every entry that shows a page from `first_index` on, or a private copy of one. May sleep.
 */
void cache_unmap_from(struct backing *backing, uint64_t first_index);
/* Unmaps and frees the pages of a range, without writing them. May sleep. */
void cache_drop(struct backing *backing, uint64_t first_index, uint64_t end_index);

/* If the frame holds the last page of a file, clears what lies past the end. */
void cache_zero_past_end(struct frame *frame);
