#include "mm/copy_on_write.h"

#include "kernel/cpu/page_copy.h"
#include "mm/kernel_memory.h"
#include "mm/unmap.h"

static bool share_page(struct space *parent, struct space *child, const struct area *area,
                       vaddr_t address, pte_t *pte)
{
    pte_t *child_pte = page_table_walk(child->directory, address);
    if (!child_pte)
        child_pte = page_table_create(child->directory, address); /* may sleep, and evict */
    if (!child_pte)
        return false;

    /* Only now do we look at the parent's entry, since its page may have been the victim. */
    if (pte_has(*pte, PTE_SWAPPED)) {
        swap_retain(pte_slot(*pte));
        *child_pte = pte_for_slot(pte_slot(*pte));
    } else if (pte_has_frame(*pte)) {
        /* pte_update also flushes the TLB, which would go on allowing the parent's stores. */
        if (pte_has(*pte, PTE_WRITABLE) && !(area->flags & AREA_SHARED))
            pte_update(parent->directory, address, pte, PTE_WRITABLE, 0);
        uint32_t rights = pte->bits & (PTE_USER | PTE_WRITABLE);
        return frame_map(frame_of_pte(*pte), child, address, child_pte, rights);
    }
    return true;
}

PER_PAGE_LOOP bool fork_pages(struct space *parent, struct space *child, const struct area *area)
{
    page_table_for_each (pte, at, parent->directory, area->start, area->end)
        if (!share_page(parent, child, area, at, pte))
            return false;
    return true;
}

enum fault_result copy_on_write(const struct fault *fault, struct frame *frame)
{
    /* The last process to map an anonymous frame needs no copy. */
    if (!frame->backing && !frame_is_shared(frame)) {
        if (!frame_is_private(frame)) { /* relatives may need the old bytes in its slot */
            frame_drop_slot(frame);
            frame->dirty = true; /* the frame is now our only copy */
        }
        return allow_access(fault, frame);
    }

    hold_page(fault->space, frame); /* or we might evict the very page that we mean to copy */
    struct frame *copy = frame_obtain(fault, false); /* may sleep: evicts if none is free */
    if (!copy)
        return FAULT_OUT_OF_MEMORY;
    /* After a sleep, check again: the original may have been evicted, or its file truncated. */
    if (!pte_has(*fault->pte, PTE_PRESENT) || frame_of_pte(*fault->pte) != frame) {
        frame_free(copy);
        return FAULT_HANDLED; /* let the instruction fault again */
    }
    page_copy(frame_contents(copy), frame_contents(frame));
    copy->dirty = true; /* the processor saw no store, but these bytes exist nowhere else */
    unmap_range(fault->space, fault->page, fault->page + PAGE_SIZE);
    page_map(fault, copy, FAULT_COW);
    FRAME_EVENT(EVENT_COPY, copy, frame_number(frame));
    return FAULT_HANDLED;
}
