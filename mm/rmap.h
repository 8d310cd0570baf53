/* The reverse map: from a frame to every page-table entry that points at it. Eviction needs it,
 * since after a fork one frame is in several spaces, each with its own A and D bits. Nothing here
 * sleeps. */
#pragma once

#include "mm/frame.h"
#include "mm/space.h"

/* Sets aside the memory for the space's next rmap_add. False if there is none. */
bool rmap_reserve(struct space *space);
/* Gives the records that are kept for reuse back to their slabs. */
void rmap_shrink(void);
/* Points an entry at the frame, present or parked as the frame requires, with these other flags. */
void rmap_add(struct frame *frame, struct space *space, vaddr_t address, pte_t *pte,
              uint32_t flags);
/* Empties an entry that points at the frame. The frame inherits its A and D bits. */
void rmap_remove(struct frame *frame, struct space *space, vaddr_t address);
/* Notes that mremap has moved an entry. */
void rmap_move(struct frame *frame, const pte_t *from, pte_t *to, vaddr_t address);
/* Replaces every entry with a swap entry for the frame's slot; if it has none, or has a backing to
 * be found through, with an empty one. */
void rmap_remove_all(struct frame *frame);

/* Parks or unparks every entry, as the frame now requires. */
void rmap_refresh(struct frame *frame);
/* Whether any entry has one of these flags. */
bool rmap_any(const struct frame *frame, uint32_t flags);
/* Moves PTE_ACCESSED, PTE_DIRTY or both out of the entries and into the frame, so that the next
 * use sets them afresh. Returns whether any was set. */
bool rmap_collect(struct frame *frame, uint32_t flags);

/* Notes a use that the processor did not see, or that has been taken out of an entry. */
static inline void frame_mark_used(struct frame *frame)
{
    frame->referenced = frame->unreported = frame->touched = true;
}

static inline bool frame_is_referenced(const struct frame *frame)
{
    return frame->referenced || rmap_any(frame, PTE_ACCESSED);
}

static inline bool frame_is_dirty(const struct frame *frame)
{
    return frame->dirty || rmap_any(frame, PTE_DIRTY);
}

/* The mapping that has been there longest, or NULL. */
static inline const struct mapping *rmap_oldest(const struct frame *frame)
{
    const struct mapping *mapping = frame->mappings;
    while (mapping && mapping->next)
        mapping = mapping->next;
    return mapping;
}

/* Whether more than one entry points at it. */
static inline bool frame_is_shared(const struct frame *frame)
{
    return frame->mappings && frame->mappings->next;
}
