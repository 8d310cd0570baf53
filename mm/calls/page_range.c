#include "mm/calls/page_range.h"

#include "mm/calls/area_range.h"
#include "mm/frame.h"
#include "mm/kernel_memory.h"
#include "mm/seams.h"

void page_range_free_tables(struct space *space, vaddr_t start, vaddr_t end)
{
    for (vaddr_t at = start - start % TABLE_SPAN; at < end; at += TABLE_SPAN)
        if (page_table_walk(space->directory, at) && area_range_is_free(space, at, at + TABLE_SPAN))
            kernel_page_free(page_table_remove(space->directory, at));
}

void page_range_forbid(struct space *space, vaddr_t start, vaddr_t end, uint32_t rights)
{
    bool any_in_tlb = false;
    page_table_for_each (pte, at, space->directory, start, end) {
        any_in_tlb |= pte_has(*pte, PTE_ACCESSED);
        pte->bits &= ~rights;
    }
    if (any_in_tlb)
        tlb_flush_range(space->directory, start, end);
}

static void move_mapping(struct frame *frame, const pte_t *from, pte_t *to, vaddr_t address)
{
    struct mapping *mapping = frame->mappings;
    while (mapping->pte != from)
        mapping = mapping->next;
    mapping->pte = to;
    mapping->address = address;
}

void page_range_move(struct space *space, vaddr_t start, vaddr_t end, vaddr_t target)
{
    page_table_for_each (pte, at, space->directory, start, end) {
        vaddr_t moved_to = target + (at - start);
        pte_t *new_pte = page_table_walk(space->directory, moved_to);
        if (pte_has_frame(*pte))
            move_mapping(frame_of_pte(*pte), pte, new_pte, moved_to);
        *new_pte = *pte;
        *pte = PTE_EMPTY;
        if (pte_has_frame(*new_pte))
            NOTIFY(entry_made, new_pte);
    }
    tlb_flush_range(space->directory, start, end);
}
