#include "mm/calls/load_ahead.h"

#include "kernel/sched/task.h"
#include "mm/file/pager.h"
#include "mm/page_io.h"
#include "mm/reclaim.h"
#include "mm/unmap.h"

static bool try_to_make_room(struct space *space, struct pool *pool, vaddr_t address)
{
    while (pool && !page_has_room(space, pool, address))
        if (current_task->killed || !reclaim_step(pool, 0))
            return false;
    return pool != NULL;
}

/* A failure goes unreported: if the page is ever touched, it is read again. */
static void read_done(struct disk_request *request)
{
    struct frame *frame = page_io_end(request);
    frame_unpin(frame);
    if (cache_end_read(frame, !request->failed) == FAULT_HANDLED)
        frame_discard_if_unused(frame);
}

static struct frame *queue_read(struct frame *frame, struct pool *pool, bool used)
{
    pool_insert(pool, frame, used);
    frame_pin(frame);
    page_io_queue(frame, false, read_done);
    return frame;
}

/* These two give an INCOMING frame that is in no pool yet, or NULL. */

static struct frame *frame_for_cache(const struct missing_page *page)
{
    struct frame *frame = NULL;
    while (!frame)
        if (cache_is_past_end(page->backing, page->index) ||
            cache_find(page->backing, page->index) ||
            !try_to_make_room(page->space, page->pool, page->address) ||
            cache_add(page, &frame) != FAULT_HANDLED)
            return NULL;
    if (frame->state == FRAME_INCOMING)
        return frame;
    frame_free(frame); /* a hole */
    return NULL;
}

static struct frame *frame_for_slot(struct space *space, vaddr_t address, const pte_t *pte,
                                    struct pool *pool)
{
    swap_slot_t slot = pte_slot(*pte);
    if (swap_cache_find(slot) || !try_to_make_room(space, pool, address) || swap_cache_find(slot))
        return NULL;
    if (!pte_has(*pte, PTE_SWAPPED)) /* its file has been truncated while we slept */
        return NULL;
    struct frame *frame = frame_alloc(space, address, false);
    frame->key = anonymous_key(space, address);
    frame_take_slot(frame, slot);
    frame->state = FRAME_INCOMING;
    return frame;
}

/* Another process may have the page, and then there is only an entry to make. */
static void share_if_in_memory(struct space *space, const struct area *area, vaddr_t address,
                               pte_t *pte)
{
    if (pte_has(*pte, PTE_SWAPPED)) {
        struct frame *frame = swap_cache_find(pte_slot(*pte));
        if (frame && frame_map(frame, space, address, pte, PTE_USER))
            swap_release(frame->slot);
    } else if (area->backing && !cache_is_past_end(area->backing, area_page_index(area, address))) {
        struct frame *frame = cache_find(area->backing, area_page_index(area, address));
        if (frame)
            frame_map(frame, space, address, pte, pager_rights(area, frame));
    }
}

struct frame *load_page_ahead(struct space *space, vaddr_t address, bool used)
{
    const struct area *area = area_find(space, address);
    pte_t *pte = area ? page_table_walk(space->directory, address) : NULL;
    if (!pte || pte_has_frame(*pte) || area->protection == PROT_NONE)
        return NULL;
    struct pool *pool = pool_for(space, address);
    struct frame *frame = NULL;
    if (pte_has(*pte, PTE_SWAPPED)) {
        frame = frame_for_slot(space, address, pte, pool);
    } else if (area->backing) {
        struct missing_page page = {
            area->backing, area_page_index(area, address), space, pool, address, false};
        frame = frame_for_cache(&page);
    }
    if (!frame) {
        share_if_in_memory(space, area, address, pte);
        return NULL;
    }
    uint32_t rights = frame->backing ? pager_rights(area, frame) : page_rights(area, frame);
    frame_map(frame, space, address, pte, rights | (used ? PTE_WAS_USED : 0));
    return queue_read(frame, pool, used);
}

struct frame *load_file_page_ahead(struct space *space, struct backing *backing, uint32_t index)
{
    struct pool *pool = pool_for(space, 0);
    struct missing_page page = {.backing = backing, .index = index, .space = space, .pool = pool};
    struct frame *frame = frame_for_cache(&page);
    return frame ? queue_read(frame, pool, false) : NULL;
}
