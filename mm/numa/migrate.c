/* A frame is its place in physical memory, so a page moves by being given a new frame. To the
 * replacement policy, one page is freed and another arrives. */
#include "mm/numa/migrate.h"

#include "kernel/cpu/page_copy.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/errno.h"
#include "kernel/sched/event.h"
#include "mm/numa/free_lists.h"
#include "mm/pool.h"
#include "mm/setup/settings.h"

COUNTER(numa_migrated);

/* Not frame_alloc, since this must work at the limit on frames too: the old one is about to go. */
static struct frame *copy_frame(struct frame *old, unsigned node)
{
    paddr_t page = pointer_to_paddr(free_page_take(node));
    struct frame *copy = frame_numbered(page >> PAGE_SHIFT);
    *copy = (struct frame){.state = FRAME_RESIDENT,
                           .io.page = page,
                           .key = old->key,
                           .slot = old->slot,
                           .dirty = old->dirty};
    old->slot = SLOT_NONE;
    frame_table.in_use++;
    page_copy(frame_contents(copy), frame_contents(old));
    return copy;
}

static void move(struct frame *old, unsigned node)
{
    struct mapping mapping = *old->mappings;
    uint32_t flags = mapping.pte->bits & (PTE_USER | PTE_WRITABLE | PTE_SPARE);
    struct pool *pool = old->pool;
    bool held = old->pins > 0;

    hold_forget(old);
    pool_remove(old, false);
    frame_unmap(old, mapping.pte); /* which leaves the final R and D in the frame */
    tlb_flush_range(mapping.space->directory, mapping.address, mapping.address + PAGE_SIZE);

    struct frame *copy = copy_frame(old, node);
    frame_map(copy, mapping.space, mapping.address, mapping.pte, flags);
    pool_insert(pool, copy, true);
    if (old->list) /* it was set aside: locked, say */
        frame_list_add(old->list, copy);
    if (held)
        hold_page(mapping.space, copy);
    frame_free(old);

    numa_migrated++;
    event_emit((struct event){.type = EVENT_MIGRATE,
                              .detail = node,
                              .pid = mapping.space->pid,
                              .address = mapping.address,
                              .frame = frame_number(copy),
                              .value = frame_number(old)});
}

int migrate_page(struct frame *frame, unsigned node)
{
    if (node_of(frame->io.page) == node)
        return 0;
    if (!frame_is_private(frame))
        return -EACCES;
    unsigned other_pins = 0; /* than holds, which can move with it */
    NOTIFY(count_pins, frame, &other_pins);
    if (frame->state != FRAME_RESIDENT || frame->busy || (frame->pool && mm_replaying) ||
        other_pins > 0)
        return -EBUSY;
    if (!node_is_in(node, nodes_with_free_pages()))
        return -ENOMEM;
    move(frame, node);
    return 0;
}
