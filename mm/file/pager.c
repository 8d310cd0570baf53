/* A private area maps the cache's frame read-only, and a store then copies it as after a fork. A
 * shared area stores straight to the cache's frame. */
#include "mm/file/pager.h"

#include "mm/file/shared_memory.h"
#include "mm/file/sync.h"
#include "mm/page_io.h"
#include "mm/setup/wiring.h"

/* The first store to a file must fault, so that it can set the file's time. */
static bool is_first_store(const struct backing *backing)
{
    return backing->ops->touch && !backing->stored_to;
}

static void note_first_store(struct backing *backing)
{
    backing->stored_to = true;
    backing->ops->touch(backing); /* may sleep */
}

uint32_t pager_rights(const struct area *area, const struct frame *frame)
{
    bool writable = area->flags & AREA_SHARED && area->protection & PROT_WRITE &&
                    cache_takes_writes(frame) && !is_first_store(frame->backing);
    return PTE_USER | (writable ? PTE_WRITABLE : 0);
}

/* For an entry that has just been made, and so is not in the TLB. */
static void grant_writes(const struct fault *fault, const struct frame *frame)
{
    fault->pte->bits |= pager_rights(fault->area, frame) & PTE_WRITABLE;
}

static enum fault_result map_cached_page(const struct fault *fault, struct frame *frame)
{
    if (frame->state != FRAME_RESIDENT && !page_await(fault->space, fault->pool, frame))
        return FAULT_HANDLED; /* we slept, so let the instruction fault again */
    if (!page_map_shared(fault, frame, frame->in_file ? FAULT_FILE : FAULT_SOFT))
        return FAULT_OUT_OF_MEMORY;
    grant_writes(fault, frame);
    return FAULT_HANDLED;
}

static enum fault_result file_page_in(const struct fault *fault)
{
    struct missing_page page = {.backing = fault->area->backing,
                                .index = area_page_index(fault->area, fault->page),
                                .space = fault->space,
                                .pool = fault->pool,
                                .address = fault->page};
    if (cache_is_past_end(page.backing, page.index))
        return FAULT_PAST_END;
    if (fault->write && fault->area->flags & AREA_SHARED && is_first_store(page.backing)) {
        note_first_store(page.backing);
        return FAULT_HANDLED;
    }
    struct frame *frame = cache_find(page.backing, page.index);
    if (frame)
        return map_cached_page(fault, frame);

    if (!make_room(fault->pool, fault->page, cache_key(page.backing, page.index)))
        return FAULT_OUT_OF_MEMORY;
    enum fault_result result = cache_add(&page, &frame);
    if (!frame)
        return result;
    bool on_disk = frame->state == FRAME_INCOMING;
    page_map(fault, frame, frame->in_file ? FAULT_FILE : on_disk ? FAULT_SWAP : FAULT_ZERO);
    grant_writes(fault, frame);
    return on_disk ? cache_end_read(frame, page_read(frame, fault)) : FAULT_HANDLED;
}

static enum fault_result write_to_shared(const struct fault *fault, struct frame *frame)
{
    if (is_first_store(frame->backing)) {
        note_first_store(frame->backing);
        return FAULT_HANDLED;
    }
    if (cache_takes_writes(frame))
        return allow_access(fault, frame);
    return cache_prepare_for_writes(frame, BLOCK_FILL_HOLE);
}

static void retain(const struct area *area)
{
    area->backing->ops->retain(area->backing);
}

static void release(const struct area *area)
{
    /* An area that was merged into its neighbour is empty, and has lost no page. */
    if ((area->flags & (AREA_SHARED | AREA_NEVER_WRITE)) == AREA_SHARED && area->start < area->end)
        cache_write_back(area->backing);
    area->backing->ops->release(area->backing);
}

static uint32_t swapped_pages(const struct area *area)
{
    if (!area->backing->slots)
        return 0;
    return shared_memory_swapped_pages(area->backing, area->first_index,
                                       (area->end - area->start) / PAGE_SIZE);
}

static void count_pins(const struct frame *frame, unsigned *pins)
{
    *pins += frame->backing && frame == frame->backing->getting_block;
}

const struct refinement page_cache_refinement = {.count_pins = count_pins,
                                                 .each_slot = shared_memory_each_slot};

void pager_init(void)
{
    page_cache = (struct page_cache_operations){.page_in = file_page_in,
                                                .write_to_shared = write_to_shared,
                                                .write_back = cache_queue_write,
                                                .forget = cache_forget,
                                                .retain = retain,
                                                .release = release,
                                                .swapped_pages = swapped_pages};
}
