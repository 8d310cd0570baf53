#include "mm/rmap.h"

#include "kernel/lib/log.h"
#include "mm/page_table.h"
#include "mm/slab.h"
#include "mm/swap.h"

static struct slab_cache mapping_cache = SLAB_CACHE("mapping", struct mapping);
/* Fork and exit take and give back a record for every page, so freed ones wait here for reuse. */
static struct mapping *recycled;

static uint32_t presence(const struct frame *frame)
{
    return frame_is_usable(frame) ? PTE_PRESENT : PTE_PARKED;
}

static inline pte_t replace(const struct mapping *mapping, pte_t entry)
{
    return pte_replace(mapping->space, mapping->address, mapping->pte, entry);
}

static void inherit_bits(struct frame *frame, uint32_t bits)
{
    if (bits & PTE_ACCESSED)
        frame_mark_used(frame);
    if (bits & PTE_DIRTY)
        frame->dirty = true;
}

bool rmap_reserve(struct space *space)
{
    if (space->spare_mapping)
        return true;
    space->spare_mapping = recycled ? recycled : slab_alloc(&mapping_cache);
    if (recycled)
        recycled = recycled->next;
    return space->spare_mapping != NULL;
}

void rmap_shrink(void)
{
    while (recycled) {
        struct mapping *mapping = recycled;
        recycled = mapping->next;
        slab_free(mapping);
    }
}

void rmap_add(struct frame *frame, struct space *space, vaddr_t address, pte_t *pte, uint32_t flags)
{
    struct mapping *mapping = space->spare_mapping;
    ASSERT(mapping && !pte_has_frame(*pte));
    space->spare_mapping = NULL;
    *mapping = (struct mapping){frame->mappings, space, address, pte};
    frame->mappings = mapping;
    replace(mapping, (pte_t){frame->io.page | presence(frame) | flags});
}

static inline void unlink_mapping(struct frame *frame, struct mapping **link, pte_t entry)
{
    struct mapping *mapping = *link;
    inherit_bits(frame, replace(mapping, entry).bits);
    *link = mapping->next;
    mapping->next = recycled;
    recycled = mapping;
}

void rmap_remove(struct frame *frame, struct space *space, vaddr_t address)
{
    struct mapping **link = &frame->mappings;
    while (*link && ((*link)->space != space || (*link)->address != address))
        link = &(*link)->next;
    if (!*link)
        panic("frame %u is mapped at %x, but not in its reverse map", frame_number(frame), address);
    unlink_mapping(frame, link, PTE_EMPTY);
}

void rmap_move(struct frame *frame, const pte_t *from, pte_t *to, vaddr_t address)
{
    struct mapping *mapping = frame->mappings;
    while (mapping->pte != from)
        mapping = mapping->next;
    mapping->pte = to;
    mapping->address = address;
}

void rmap_remove_all(struct frame *frame)
{
    while (frame->mappings) {
        pte_t entry = PTE_EMPTY;
        if (frame->slot.number && !frame->backing) {
            swap_retain(frame->slot);
            entry = pte_with(pte_for_slot(frame->slot), frame->mappings->pte->bits & PTE_LATELY);
        }
        unlink_mapping(frame, &frame->mappings, entry);
    }
}

void rmap_refresh(struct frame *frame)
{
    for (struct mapping *mapping = frame->mappings; mapping; mapping = mapping->next) {
        pte_t entry = pte_without(*mapping->pte, PTE_PRESENT | PTE_PARKED);
        replace(mapping, pte_with(entry, presence(frame)));
    }
}

bool rmap_any(const struct frame *frame, uint32_t flags)
{
    for (struct mapping *mapping = frame->mappings; mapping; mapping = mapping->next)
        if (pte_has(*mapping->pte, flags))
            return true;
    return false;
}

bool rmap_collect(struct frame *frame, uint32_t flags)
{
    uint32_t found = 0;
    for (struct mapping *mapping = frame->mappings; mapping; mapping = mapping->next) {
        pte_t entry = *mapping->pte;
        if (!pte_has(entry, flags))
            continue;
        if (pte_has(entry, flags & PTE_ACCESSED))
            entry = pte_with(entry, PTE_LATELY);
        /* The flush in here matters: while the TLB says "already set", no use sets it again. */
        found |= replace(mapping, pte_without(entry, flags)).bits & flags;
    }
    inherit_bits(frame, found);
    return found != 0;
}
