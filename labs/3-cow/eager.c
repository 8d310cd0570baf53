#include "labs/3-cow/eager.h"

#include "kernel/cpu/page_copy.h"
#include "kernel/lib/counter.h"
#include "mm/kernel_memory.h"
#include "mm/page_io.h"
#include "mm/unmap.h"

COUNTER(eager_forks);
COUNTER(eager_stores);

static struct frame *copy_of(const struct frame *original, struct space *space, vaddr_t page)
{
    struct frame *copy = frame_alloc(space, page, false);
    page_copy(frame_contents(copy), frame_contents(original));
    copy->key = anonymous_key(space, page);
    copy->dirty = true;
    return copy;
}

/* The child finds a file's pages for itself, in the page cache. */
static bool must_be_copied(pte_t entry)
{
    return pte_has_frame(entry) && !frame_of_pte(entry)->backing;
}

static bool give_page(struct space *child, const struct area *area, vaddr_t page, const pte_t *from)
{
    pte_t *to = page_table_create(child->directory, page);
    if (!to)
        return false;
    struct pool *pool = pool_for(child, page);
    while (must_be_copied(*from)) {
        struct frame *original = frame_of_pte(*from);
        if (original->state == FRAME_INCOMING) {
            page_io_wait(original);
        } else if (pool_has_room(pool)) {
            struct frame *copy = copy_of(original, child, page);
            frame_map(copy, child, page, to, area->protection ? page_rights(area, copy) : 0);
            pool_insert(pool, copy, false);
            return true;
        } else if (!make_room(pool, page, anonymous_key(child, page))) {
            return false;
        }
    }
    if (pte_has(*from, PTE_SWAPPED)) {
        *to = pte_for_slot(pte_slot(*from));
        swap_retain(pte_slot(*to));
    }
    return true;
}

bool eager_fork_pages(struct space *parent, struct space *child, const struct area *area)
{
    eager_forks++;
    page_table_for_each (pte, at, parent->directory, area->start, area->end)
        if (!give_page(child, area, at, pte))
            return false;
    return true;
}

enum fault_result eager_store(const struct fault *fault, struct frame *frame)
{
    eager_stores++;
    hold_page(fault->space, frame);
    if (!make_room(fault->pool, fault->page, anonymous_key(fault->space, fault->page)))
        return FAULT_OUT_OF_MEMORY;
    if (pte_has(*fault->pte, PTE_PRESENT)) {
        struct frame *copy = copy_of(frame, fault->space, fault->page);
        unmap_range(fault->space, fault->page, fault->page + PAGE_SIZE);
        page_map(fault, copy, FAULT_COW);
    }
    return FAULT_HANDLED;
}
