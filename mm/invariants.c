#include "mm/invariants.h"

#include "kernel/lib/format.h"
#include "kernel/lib/log.h"
#include "mm/pool.h"

static char verdict[200];

#define BROKEN(...) (format(verdict, sizeof verdict, __VA_ARGS__), verdict)

static const char *entry_rule(struct space *space, vaddr_t address, const pte_t *pte)
{
    const struct area *area = area_find(space, address);
    if (!area)
        return "every entry must lie in an area";
    if (!pte_has_frame(*pte))
        return NULL;
    const struct frame *frame = frame_of_pte(*pte);
    if (pte_address(*pte) >> PAGE_SHIFT >= frame_table.count || frame->state == FRAME_FREE)
        return "an entry must point at a frame that is in use";
    const struct mapping *mapping = frame->mappings;
    while (mapping && mapping->pte != pte)
        mapping = mapping->next;
    if (!mapping || mapping->space != space || mapping->address != address)
        return "every entry must be in its frame's reverse map";
    if (pte_has(*pte, PTE_PRESENT) != (frame->state == FRAME_RESIDENT))
        return "an entry must be in transit exactly while its frame is on its way in or out";
    if (pte_has(*pte, PTE_USER) && area->protection == PROT_NONE)
        return "an entry must not allow what its area forbids";
    if (pte_has(*pte, PTE_WRITABLE) && !(area->protection & PROT_WRITE))
        return "an entry must not be writable in a read-only area";
    if (pte_has(*pte, PTE_WRITABLE) && !(area->flags & AREA_SHARED) && !frame_is_private(frame))
        return "a private page that others can see must be read-only, so that a store copies it";
    return NULL;
}

static unsigned reasons_to_stay(const struct frame *frame)
{
    unsigned reasons = frame->state == FRAME_INCOMING;
    list_for_each (space, &holders, struct space, holds.link)
        for (unsigned i = 0; i < HOLD_PAGES; i++)
            reasons += space->holds.frames[i] == frame;
    NOTIFY(count_pins, frame, &reasons);
    return reasons;
}

static const char *frame_rule(const struct frame *frame)
{
    for (const struct mapping *mapping = frame->mappings; mapping; mapping = mapping->next)
        if (!pte_has_frame(*mapping->pte) || frame_of_pte(*mapping->pte) != frame)
            return "every record in its reverse map must point back at it";
    if (frame->state != FRAME_OUTGOING && !frame->list && global_pool)
        return "a frame in use must be in a pool or on a list, or it can never be reclaimed";
    if (!frame->backing && !frame->mappings && !frame->busy && frame->state != FRAME_INCOMING)
        return "an anonymous frame that nobody maps must be freed";
    if (frame->pool && (frame->list != &frame->pool->frames || frame->state == FRAME_OUTGOING))
        return "a frame in a pool must be on its list, and not on its way out";
    if (frame->pins != reasons_to_stay(frame))
        return "a frame must have one pin for each reason to stay, a read under way among them";
    bool shares_slot = frame->slot.number && swap_references(frame->slot) > 1;
    if (shares_slot && swap_cache_find(frame->slot) != frame)
        return "a shared slot must have one frame, and the swap cache must find it";
    if (shares_slot && frame_is_dirty(frame))
        return "a dirty page must not share its slot";
    return NULL;
}

static void each_slot_reference(void (*visit)(swap_slot_t))
{
    list_for_each (space, &all_spaces, struct space, link)
        page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE)
            if (pte_has(*pte, PTE_SWAPPED))
                visit(pte_slot(*pte));
    for (uint32_t number = 0; number < frame_table.count; number++)
        if (frame_numbered(number)->slot.number)
            visit(frame_numbered(number)->slot);
    NOTIFY(each_slot, visit);
}

static void count_down(swap_slot_t slot)
{
    ASSERT(slot.number < swap.end);
    swap.counts[slot.number]--;
}

static void count_up(swap_slot_t slot)
{
    swap.counts[slot.number]++;
}

/* Takes every reference away, looks for what is left, and puts them back. */
static const char *check_slots(void)
{
    const char *problem = NULL;
    each_slot_reference(count_down);
    for (uint32_t number = 1; number < swap.end && !problem; number++) {
        int surplus = (int16_t)(swap.counts[number] << 1) / 2; /* without SLOT_BAD */
        if (surplus != 0)
            problem = BROKEN("slot %u: its count must equal the entries and frames that name it, "
                             "but is off by %d",
                             number, surplus);
    }
    each_slot_reference(count_up);
    return problem;
}

const char *broken_invariant(void)
{
    const char *rule = check_slots(); /* first, since a wrong count makes frames look shared */
    if (rule)
        return rule;
    list_for_each (space, &all_spaces, struct space, link)
        page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE)
            if ((rule = entry_rule(space, at, pte)))
                return BROKEN("frame %u, at %08x in process %d: %s", pte->bits >> PAGE_SHIFT, at,
                              space->pid, rule);
    for (uint32_t number = 0; number < frame_table.count; number++) {
        const struct frame *frame = frame_numbered(number);
        if (frame->state != FRAME_FREE && (rule = frame_rule(frame)))
            return BROKEN("frame %u: %s", number, rule);
    }
    return NULL;
}
