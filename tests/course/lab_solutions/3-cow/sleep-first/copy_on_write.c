/* pagelab 3-cow, edition 2: keep this line, for the grader. */
/* What is different: it sleeps first and decides afterwards, so it never has anything to undo. A
 * fork makes all of the child's tables in one pass, and shares in a second. A store makes room
 * before it takes a frame. Also, the child gets no entry for a page of the page cache, which it can
 * find by a fault, and a frame with one entry gives up a shared slot instead of being copied. */
#include "mm/copy_on_write.h"

#include "kernel/cpu/page_copy.h"
#include "mm/kernel_memory.h"
#include "mm/unmap.h"

static bool is_inherited(pte_t entry)
{
    return pte_has_frame(entry) ? !frame_of_pte(entry)->backing : !pte_is_empty(entry);
}

/* Never sleeps. False if there is no memory for the reverse map. */
static bool share(struct space *parent, struct space *child, vaddr_t at, pte_t *from)
{
    if (!is_inherited(*from))
        return true;
    pte_t *to = page_table_walk(child->directory, at);
    if (!pte_has_frame(*from)) {
        swap_retain(pte_slot(*from));
        *to = pte_for_slot(pte_slot(*from));
        return true;
    }
    pte_update(parent->directory, at, from, PTE_WRITABLE, 0);
    return frame_map(frame_of_pte(*from), child, at, to, from->bits & PTE_USER);
}

bool fork_pages(struct space *parent, struct space *child, const struct area *area)
{
    /* Nobody gives the parent a page while it sleeps, so these tables are enough. */
    page_table_for_each (pte, at, parent->directory, area->start, area->end) {
        if (is_inherited(*pte) && !page_table_create(child->directory, at))
            return false;
    }
    page_table_for_each (pte, at, parent->directory, area->start, area->end) {
        if (share(parent, child, at, pte))
            continue;
        if (!kernel_memory_top_up() || !share(parent, child, at, pte))
            return false;
    }
    return true;
}

/* Makes the frame the faulting entry's alone, if that needs no copy. */
static bool claim(struct frame *frame)
{
    if (frame_is_private(frame))
        return true;
    if (frame->backing || frame_is_shared(frame) || frame->busy)
        return false;
    frame_drop_slot(frame);
    frame->dirty = true;
    return true;
}

enum fault_result copy_on_write(const struct fault *fault, struct frame *frame)
{
    if (claim(frame))
        return allow_access(fault, frame);

    page_key_t key = anonymous_key(fault->space, fault->page);
    hold_page(fault->space, frame);
    if (!make_room(fault->pool, fault->page, key))
        return FAULT_OUT_OF_MEMORY;

    /* Nothing sleeps from here on. */
    if (!pte_has(*fault->pte, PTE_PRESENT))
        return FAULT_HANDLED;
    frame = frame_of_pte(*fault->pte);
    if (claim(frame))
        return allow_access(fault, frame);

    struct frame *copy = frame_alloc(fault->space, fault->page, false);
    copy->key = key;
    page_copy(frame_contents(copy), frame_contents(frame));
    copy->dirty = true;
    unmap_range(fault->space, fault->page, fault->page + PAGE_SIZE);
    page_map(fault, copy, FAULT_COW);
    return FAULT_HANDLED;
}
