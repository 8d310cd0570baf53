#include "mm/file/pages.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/extension.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "mm/page_io.h"
#include "mm/pool.h"
#include "mm/unmap.h"

struct hash cached_pages;

static struct list in_backing EXTENDS(frame);

void backing_init(struct backing *backing, const struct backing_ops *ops, uint32_t id,
                  uint64_t size)
{
    *backing = (struct backing){.ops = ops, .id = id, .size = size};
    list_init(&backing->frames);
}

struct frame *cache_find(const struct backing *backing, uint32_t index)
{
    return hash_find(&cached_pages, cache_key(backing, index), struct frame, cached, key);
}

struct frame *cache_next_frame(const struct backing *backing, struct frame *frame)
{
    ASSERT(!frame || frame->backing == backing);
    struct list *link = frame ? frame_extension(frame, in_backing)->next : backing->frames.next;
    if (link == &backing->frames)
        return NULL;
    return frame_numbered(((char *)link - frame_table.entries) / frame_table.entry_size);
}

/* Where shared memory notes that a page is on swap. */
static pte_t *slot_entry(const struct backing *backing, uint32_t index)
{
    return page_table_walk(backing->slots, index * PAGE_SIZE);
}

bool cache_is_unused_page(const struct backing *backing, uint32_t index)
{
    if (!backing->slots || cache_find(backing, index))
        return false;
    const pte_t *entry = slot_entry(backing, index);
    return !entry || pte_is_empty(*entry);
}

static void count_pages(struct backing *backing, int change)
{
    backing->pages += change;
    if (backing->slots)
        backing->ops->count_pages(backing, change);
}

enum fault_result cache_add(const struct missing_page *page, struct frame **added)
{
    struct backing *backing = page->backing;
    block_t block = 0;
    *added = NULL;
    int error = backing->ops->find_block(backing, page->index, BLOCK_FIND, &block);
    if (error)
        return error == -ENOMEM   ? FAULT_OUT_OF_MEMORY
               : error == -ENOSPC ? FAULT_DISK_FULL
                                  : FAULT_DISK_ERROR;
    /* That may have slept, so check again. */
    if (cache_find(backing, page->index) ||
        (cache_is_past_end(backing, page->index) && !page->may_extend) ||
        !page_has_room(page->space, page->pool, page->address))
        return FAULT_HANDLED;

    swap_slot_t slot = backing->slots ? pte_slot(*slot_entry(backing, page->index)) : SLOT_NONE;
    bool on_disk = block != 0 || slot.number != 0; /* a hole reads as zeros */
    struct frame *frame = frame_alloc(page->space, page->address, !on_disk);
    frame->backing = backing;
    frame->key = cache_key(backing, page->index);
    frame->in_file = !backing->slots;
    frame->io.block = block;
    hash_add(&cached_pages, &frame->cached, frame->key);
    list_push_back(&backing->frames, frame_extension(frame, in_backing));
    if (slot.number) {
        frame->slot = slot;
        *slot_entry(backing, page->index) = PTE_EMPTY;
    } else {
        count_pages(backing, 1);
    }
    if (on_disk)
        frame->state = FRAME_INCOMING;
    *added = frame;
    return FAULT_HANDLED;
}

enum fault_result cache_end_read(struct frame *frame, bool succeeded)
{
    if (!succeeded) {
        frame_discard(frame);
        return FAULT_DISK_ERROR;
    }
    if (frame->in_file)
        cache_zero_past_end(frame);
    frame_set_state(frame, FRAME_RESIDENT);
    return FAULT_HANDLED;
}

void cache_forget(struct frame *frame)
{
    struct backing *backing = frame->backing;
    if (frame->slot.number) {
        swap_retain(frame->slot);
        *slot_entry(backing, frame_index(frame)) = pte_for_slot(frame->slot);
    } else {
        count_pages(backing, -1);
    }
    list_remove(frame_extension(frame, in_backing));
    frame->backing = NULL;
    if (list_is_empty(&backing->frames) && backing->ops->emptied)
        backing->ops->emptied(backing);
}

/* A page that is being read is its reader's until it has arrived. Gives one such, or NULL. */
static struct frame *unmap_what_has_arrived(struct space *space, vaddr_t start, vaddr_t end)
{
    struct frame *incoming = NULL;
    page_table_for_each (pte, at, space->directory, start, end) {
        if (pte_has_frame(*pte) && frame_of_pte(*pte)->state == FRAME_INCOMING) {
            incoming = frame_of_pte(*pte);
            unmap_range(space, start, at);
            start = at + PAGE_SIZE;
        }
    }
    unmap_range(space, start, end);
    return incoming;
}

/* Gives a frame to wait for, or NULL if all have gone. */
static struct frame *unmap_from(struct backing *backing, uint64_t first_index)
{
    struct frame *incoming = NULL;
    list_for_each (space, &all_spaces, struct space, link) {
        list_for_each (area, &space->areas, struct area, link) {
            uint32_t pages = (area->end - area->start) / PAGE_SIZE;
            if (area->backing != backing || (uint64_t)area->first_index + pages <= first_index)
                continue;
            uint32_t kept = first_index - MIN(first_index, area->first_index);
            struct frame *left =
                unmap_what_has_arrived(space, area->start + kept * PAGE_SIZE, area->end);
            incoming = left ? left : incoming;
        }
    }
    return incoming;
}

void cache_unmap_from(struct backing *backing, uint64_t first_index)
{
    for (struct frame *incoming; (incoming = unmap_from(backing, first_index));)
        page_io_wait(incoming);
}

/* Whether somebody is asleep on its account, and will use it again on waking. */
static bool is_being_worked_on(const struct frame *frame)
{
    return frame->busy || frame->state == FRAME_INCOMING || frame == frame->backing->getting_block;
}

/* Drops the frames of the range, except that it gives one that must be waited for, if any. */
static struct frame *drop_frames(struct backing *backing, uint64_t first_index, uint64_t end_index)
{
    struct frame *busy = NULL;
    for (struct frame *frame = cache_next_frame(backing, NULL), *next; frame; frame = next) {
        next = cache_next_frame(backing, frame);
        if (frame_index(frame) < first_index || frame_index(frame) >= end_index)
            continue;
        if (is_being_worked_on(frame)) {
            busy = frame;
            continue;
        }
        for (const struct mapping *user; (user = frame->mappings);)
            unmap_range(user->space, user->address, user->address + PAGE_SIZE);
        frame_discard(frame);
    }
    return busy;
}

void cache_drop(struct backing *backing, uint64_t first_index, uint64_t end_index)
{
    for (struct frame *busy; (busy = drop_frames(backing, first_index, end_index));) {
        disk_batch_start();
        wait_sleep(frame_waiters(busy));
    }
    if (!backing->slots)
        return;
    vaddr_t end = MIN(end_index, KERNEL_BASE / PAGE_SIZE) * PAGE_SIZE;
    page_table_for_each (pte, at, backing->slots, MIN(first_index * PAGE_SIZE, end), end) {
        swap_release(pte_slot(*pte));
        *pte = PTE_EMPTY;
        count_pages(backing, -1);
    }
    backing->ops->dropped(backing, first_index, end_index);
}

static void drop_if_idle(struct frame *frame)
{
    if (frame->in_file && !frame->mappings && !frame->dirty && !is_being_worked_on(frame))
        frame_discard(frame);
}

void cache_drop_idle(struct backing *backing, uint64_t first_index, uint64_t end_index)
{
    for (struct frame *frame = cache_next_frame(backing, NULL), *next; frame; frame = next) {
        next = cache_next_frame(backing, frame);
        if (frame_index(frame) >= first_index && frame_index(frame) < end_index)
            drop_if_idle(frame);
    }
}

void cache_drop_all_idle(void)
{
    for (uint32_t number = 0; number < frame_table.count; number++)
        if (frame_numbered(number)->backing)
            drop_if_idle(frame_numbered(number));
}

void cache_zero_past_end(struct frame *frame)
{
    uint64_t size = frame->backing->size;
    if (frame_index(frame) == size >> PAGE_SHIFT && page_offset(size) != 0)
        memset((char *)frame_contents(frame) + page_offset(size), 0, PAGE_SIZE - page_offset(size));
}
