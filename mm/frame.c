#include "mm/frame.h"

#include "kernel/cpu/page_copy.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/log.h"
#include "mm/alloc/slab.h"
#include "mm/seams.h"

#define JUNK 0xdeadf00du

struct frame_table frame_table = {.limit = UINT32_MAX};
struct hash swap_cache;
struct wait_queue frame_wait_queues[64];

static struct slab_cache mapping_cache = SLAB_CACHE("mapping", struct mapping);
static uint32_t fill_with_junk = 1;

SETTING(frames, .value = &frame_table.limit, .min = FRAMES_MIN, .help = "frames for user pages");
SETTING(junk, .value = &fill_with_junk, .max = 1,
        .help = "fill freed frames with junk, so that a stale mapping shows");
COUNTER(frames_peak);

void *take_any_page(bool zeroed)
{
    void *page = buddy_alloc(0);
    if (zeroed)
        page_fill(page, 0);
    return page;
}

static void *take_page(struct space *space, vaddr_t address, bool zeroed)
{
    return decisions.take_page ? decisions.take_page(space, address, zeroed)
                               : take_any_page(zeroed);
}

uint32_t pages_free(void)
{
    return decisions.count_free_pages ? decisions.count_free_pages() : buddy.free_pages;
}

uint32_t frames_free(void)
{
    uint32_t pages = pages_free();
    if (pages <= KERNEL_RESERVE_PAGES)
        return 0;
    return MIN(pages - KERNEL_RESERVE_PAGES, frame_table.limit - frame_table.in_use);
}

struct frame *frame_alloc(struct space *space, vaddr_t address, bool zeroed)
{
    paddr_t physical = pointer_to_paddr(take_page(space, address, zeroed));
    struct frame *frame = frame_numbered(physical >> PAGE_SHIFT);
    ASSERT(frame->state == FRAME_FREE && frame_table.in_use < frame_table.limit);
    *frame = (struct frame){.state = FRAME_RESIDENT, .io.page = physical};
    frame_table.in_use++;
    frames_peak = MAX(frames_peak, frame_table.in_use);
    return frame;
}

void frame_free(struct frame *frame)
{
    if (frame->mappings || frame->pool || frame->busy || frame->state == FRAME_FREE)
        panic("frame %u is freed while it is mapped, in a pool, busy or free", frame_number(frame));
    if (frame->backing)
        page_cache.forget(frame);
    if (frame->slot.number)
        frame_drop_slot(frame);
    if (frame->list)
        frame_list_remove(frame);
    hash_remove(&frame->cached);
    frame_table.outgoing -= frame->state == FRAME_OUTGOING;
    frame->state = FRAME_FREE;
    frame_table.in_use--;
    if (fill_with_junk)
        page_fill(frame_contents(frame), JUNK);
    buddy_free(frame_contents(frame), 0);
}

void frame_set_state(struct frame *frame, enum frame_state state)
{
    frame_table.outgoing += (state == FRAME_OUTGOING) - (frame->state == FRAME_OUTGOING);
    frame->state = state;
    for (struct mapping *each = frame->mappings; each; each = each->next)
        pte_update(each->space->directory, each->address, each->pte, PTE_PRESENT | PTE_IN_TRANSIT,
                   state == FRAME_RESIDENT ? PTE_PRESENT : PTE_IN_TRANSIT);
    wait_wake_all(frame_waiters(frame));
}

void frame_take_slot(struct frame *frame, swap_slot_t slot)
{
    frame->slot = slot;
    if (swap_references(slot) > 1)
        hash_add(&swap_cache, &frame->cached, slot.number);
}

void frame_drop_slot(struct frame *frame)
{
    swap_release(frame->slot);
    frame->slot = SLOT_NONE;
    if (!frame->backing)
        hash_remove(&frame->cached);
}

bool frame_give_up_slot(struct frame *frame)
{
    if (!frame->slot.number || swap_references(frame->slot) > 1 || frame->busy ||
        frame->state != FRAME_RESIDENT)
        return false;
    frame_drop_slot(frame);
    frame->dirty = true; /* the frame is now the only copy */
    return true;
}

void frame_list_remove(struct frame *frame)
{
    list_remove(&frame->link);
    frame->list->length--;
    frame->list->pinned -= frame->pins > 0;
    frame->list = NULL;
}

void frame_list_add(struct frame_list *list, struct frame *frame)
{
    if (frame->list)
        frame_list_remove(frame);
    list_push_back(&list->frames, &frame->link);
    list->length++;
    list->pinned += frame->pins > 0;
    frame->list = list;
}

void frame_pin(struct frame *frame)
{
    if (frame->pins++ == 0 && frame->list)
        frame->list->pinned++;
}

void frame_unpin(struct frame *frame)
{
    ASSERT(frame->pins > 0);
    if (--frame->pins == 0 && frame->list)
        frame->list->pinned--;
}

bool frame_map(struct frame *frame, struct space *space, vaddr_t address, pte_t *pte,
               uint32_t flags)
{
    ASSERT(!(pte->bits & (PTE_PRESENT | PTE_IN_TRANSIT)));
    struct mapping *mapping = frame->built_in[0].pte ? &frame->built_in[1] : &frame->built_in[0];
    if (mapping->pte) /* both are in use */
        mapping = slab_alloc(&mapping_cache);
    if (!mapping)
        return false;
    *mapping = (struct mapping){frame->mappings, space, address, pte};
    frame->mappings = mapping;
    space->resident_pages++;
    /* The TLB holds no entry that is not present, so there is nothing to flush. */
    uint32_t presence = frame->state == FRAME_RESIDENT ? PTE_PRESENT : PTE_IN_TRANSIT;
    pte->bits = frame->io.page | presence | flags;
    NOTIFY(entry_made, pte);
    return true;
}

static void note_in_frame(struct frame *frame, uint32_t bits)
{
    if (bits & PTE_ACCESSED)
        frame_mark_used(frame);
    if (bits & PTE_DIRTY)
        frame->dirty = true;
}

void frame_unmap(struct frame *frame, pte_t *pte)
{
    struct mapping **link = &frame->mappings;
    while (*link && (*link)->pte != pte)
        link = &(*link)->next;
    struct mapping *mapping = *link;
    if (!mapping)
        panic("an entry points at frame %u, but is not in its reverse map", frame_number(frame));
    note_in_frame(frame, pte->bits);
    *pte = PTE_EMPTY;
    mapping->space->resident_pages--;
    *link = mapping->next;
    mapping->pte = NULL;
    if (mapping != &frame->built_in[0] && mapping != &frame->built_in[1])
        slab_free(mapping);
}

void frame_unmap_all(struct frame *frame)
{
    FRAME_EVENT(EVENT_EVICTED, frame, 0); /* unless it is being discarded, which has been told */
    while (frame->mappings) {
        pte_t *pte = frame->mappings->pte;
        if (frame->dirty || pte_has(*pte, PTE_PRESENT | PTE_DIRTY))
            panic("frame %u is evicted too soon: dirty = %d, and an entry has P = %d and D = %d",
                  frame_number(frame), frame->dirty, pte_has(*pte, PTE_PRESENT),
                  pte_has(*pte, PTE_DIRTY));
        uint32_t spare = (pte->bits & PTE_SPARE) | (pte->bits & PTE_ACCESSED ? PTE_WAS_USED : 0);
        frame_unmap(frame, pte);
        if (!frame->slot.number || frame->backing)
            continue;
        pte->bits = pte_for_slot(frame->slot).bits | spare;
        if (frame->mappings)
            swap_retain(frame->slot);
        else
            frame->slot = SLOT_NONE; /* the last entry takes over the frame's reference */
    }
}

const struct mapping *frame_oldest_mapping(const struct frame *frame)
{
    const struct mapping *mapping = frame->mappings;
    while (mapping && mapping->next)
        mapping = mapping->next;
    return mapping;
}

bool frame_has_flag(const struct frame *frame, uint32_t flags)
{
    for (struct mapping *each = frame->mappings; each; each = each->next)
        if (each->pte->bits & flags)
            return true;
    return false;
}

bool frame_is_dirty(const struct frame *frame)
{
    return frame->dirty || frame_has_flag(frame, PTE_DIRTY);
}

void frame_collect_bits(struct frame *frame, uint32_t flags)
{
    for (struct mapping *each = frame->mappings; each; each = each->next) {
        uint32_t found = each->pte->bits & flags;
        if (!found)
            continue;
        /* The flush in here matters: while the TLB says "already set", no use sets a bit again. */
        uint32_t copy = found & PTE_ACCESSED ? PTE_WAS_USED : 0;
        pte_update(each->space->directory, each->address, each->pte, found, copy);
        note_in_frame(frame, found);
    }
}

void frame_mark_used(struct frame *frame)
{
    frame->referenced = frame->newly_used = true;
    NOTIFY(page_outcome, frame, true);
}
