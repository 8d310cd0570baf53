/* read, write, truncate and fsync, through the page cache.
 *
 * A copy between a file page and a user page needs both at once, and fetching either may evict the
 * other. Nothing is pinned across those sleeps, since many processes doing so could pin everything.
 * Each loop fetches what is missing, and copies when it finds both there. */
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/lib/string.h"
#include "kernel/sched/task.h"
#include "mm/calls/user_memory.h"
#include "mm/fault.h"
#include "mm/file/sync.h"
#include "mm/file/write_back.h"
#include "mm/page_io.h"

enum { BREATHE_PAGES = 256 };

static int error_for(enum fault_result result)
{
    if (result == FAULT_DISK_FULL)
        return -ENOSPC;
    return result == FAULT_OUT_OF_MEMORY ? -EINTR : -EIO;
}

/* One try at bringing in a page that is not cached. May sleep. */
static enum fault_result load(const struct missing_page *page)
{
    if (cache_is_past_end(page->backing, page->index) && !page->may_extend)
        return FAULT_PAST_END;
    if (!make_room(page->pool, 0, cache_key(page->backing, page->index)))
        return FAULT_OUT_OF_MEMORY;
    struct frame *frame;
    enum fault_result result = cache_add(page, &frame);
    if (!frame)
        return result;
    pool_insert(page->pool, frame, true);
    hold_page(page->space, frame);
    bool on_disk = frame->state == FRAME_INCOMING;
    return on_disk ? cache_end_read(frame, page_read(frame, NULL)) : FAULT_HANDLED;
}

/* Gives a RESIDENT frame for the page, valid until the next sleep. May sleep. */
static enum fault_result get_page(struct backing *backing, uint32_t index, bool write,
                                  struct frame **found)
{
    struct space *space = current_task->space;
    struct missing_page page = {backing, index, space, pool_for(space, 0), 0, write};
    while (!(*found = cache_find(backing, index)) || (*found)->state != FRAME_RESIDENT) {
        enum fault_result result = FAULT_HANDLED;
        if (*found)
            page_await(space, page.pool, *found);
        else
            result = load(&page);
        if (result != FAULT_HANDLED && (result != FAULT_OUT_OF_MEMORY || !oom_kill_and_wait()))
            return result;
    }
    current_task->announced = 0; /* as at the end of a fault */
    frame_mark_used(*found);
    return FAULT_HANDLED;
}

/* Fetches the user's page, keeping the file's if it can. May sleep. */
static int get_user_page(struct frame *frame, vaddr_t address, bool write)
{
    hold_page(current_task->space, frame);
    return user_page(current_task->space, address, write) ? 0 : -EFAULT;
}

/* Each of these moves a piece within one page of either side, and returns its size, or an error, or
 * 0 if it has slept or reached the end of the file. */

/* This takes no frame, so it works even when shared memory is full. */
static int read_zeros(vaddr_t to, uint32_t size)
{
    void *target = user_page(current_task->space, to, true);
    if (!target)
        return -EFAULT;
    memset(target, 0, size);
    return (int)size;
}

static int read_piece(struct backing *backing, uint64_t offset, vaddr_t to, char *kernel_to,
                      uint32_t size)
{
    if (!kernel_to && cache_is_unused_page(backing, offset >> PAGE_SHIFT))
        return read_zeros(to, MIN(size, backing->size - offset));
    struct frame *frame;
    enum fault_result result = get_page(backing, offset >> PAGE_SHIFT, false, &frame);
    if (offset >= backing->size)
        return 0;
    if (result != FAULT_HANDLED)
        return error_for(result);
    char *target = kernel_to ? kernel_to : user_page_if_present(current_task->space, to, true);
    if (!target)
        return get_user_page(frame, to, true);
    size = MIN(size, backing->size - offset);
    memmove(target, (char *)frame_contents(frame) + page_offset(offset), size);
    return (int)size;
}

/* What was past the end, where a mapping may have stored things, is about to be part of the file.
 */
static void extend_to(struct backing *backing, uint64_t size)
{
    struct frame *last = cache_find(backing, backing->size >> PAGE_SHIFT);
    if (last && last->state != FRAME_INCOMING)
        cache_zero_past_end(last);
    backing->size = size;
}

static int write_piece(struct backing *backing, uint64_t offset, vaddr_t from, uint32_t size)
{
    struct frame *frame;
    enum fault_result result = get_page(backing, offset >> PAGE_SHIFT, true, &frame);
    if (result != FAULT_HANDLED)
        return error_for(result);
    const char *source = user_page_if_present(current_task->space, from, false);
    if (!source)
        return get_user_page(frame, from, false);
    if (!cache_takes_writes(frame)) {
        result = cache_prepare_for_writes(frame, BLOCK_EXTEND);
        return result == FAULT_HANDLED ? 0 : error_for(result);
    }
    if (offset > backing->size)
        extend_to(backing, offset);
    memmove((char *)frame_contents(frame) + page_offset(offset), source, size);
    frame->dirty = true;
    backing->size = MAX(backing->size, offset + size);
    return (int)size;
}

static int transfer(struct backing *backing, uint64_t offset, vaddr_t user, char *kernel,
                    uint32_t size, bool write)
{
    task_may_sleep();
    uint32_t done = 0;
    size = MIN(size, INT32_MAX);
    for (uint32_t round = 1; done < size && (write || offset + done < backing->size); round++) {
        uint32_t piece = MIN(size - done, PAGE_SIZE - page_offset(offset + done));
        if (!kernel)
            piece = MIN(piece, PAGE_SIZE - page_offset(user + done));
        int moved = write ? write_piece(backing, offset + done, user + done, piece)
                          : read_piece(backing, offset + done, user + done,
                                       kernel ? kernel + done : NULL, piece);
        if (moved < 0)
            return done > 0 ? (int)done : moved;
        done += moved;
        if (round % BREATHE_PAGES == 0)
            task_breathe();
    }
    return (int)done;
}

int cache_read(struct backing *backing, uint64_t offset, vaddr_t to, uint32_t size)
{
    return transfer(backing, offset, to, NULL, size, false);
}

int cache_read_kernel(struct backing *backing, uint64_t offset, void *to, uint32_t size)
{
    return transfer(backing, offset, 0, to, size, false);
}

int cache_write(struct backing *backing, uint64_t offset, vaddr_t from, uint32_t size)
{
    return transfer(backing, offset, from, NULL, size, true);
}

int cache_resize(struct backing *backing, uint64_t size)
{
    task_may_sleep();
    if (size > backing->size) {
        extend_to(backing, size);
        return 0;
    }
    struct frame *last = NULL;
    if (size < backing->size && page_offset(size) != 0 &&
        !cache_is_unused_page(backing, size >> PAGE_SHIFT)) {
        enum fault_result result = get_page(backing, size >> PAGE_SHIFT, false, &last);
        if (result != FAULT_HANDLED)
            return error_for(result);
    }
    backing->size = size;
    if (last) { /* the disk must lose the old tail too, or growing again would bring it back */
        cache_zero_past_end(last);
        last->dirty |= last->io.block != 0;
    }
    /* Private copies go too, as on Linux: past the end of a file there is only SIGBUS. */
    cache_unmap_from(backing, DIVIDE_ROUND_UP(size, PAGE_SIZE));
    cache_drop(backing, DIVIDE_ROUND_UP(size, PAGE_SIZE), UINT64_MAX);
    return 0;
}

void cache_write_back(struct backing *backing)
{
    cache_note_stores(backing);
    if (!backing->slots)
        write_back_file(backing);
}

int cache_sync(struct backing *backing)
{
    cache_write_back(backing);
    bool failed = backing->write_failed;
    backing->write_failed = false;
    return failed ? -EIO : 0;
}

/* The bytes lie in one page of shared memory. */
static int clear_bytes(struct backing *backing, uint64_t offset, uint32_t size)
{
    struct frame *frame;
    enum fault_result result = get_page(backing, offset >> PAGE_SHIFT, true, &frame);
    if (result != FAULT_HANDLED)
        return error_for(result);
    memset((char *)frame_contents(frame) + page_offset(offset), 0, size);
    frame->dirty = true;
    return 0;
}

int cache_allocate(struct backing *backing, uint32_t index)
{
    return clear_bytes(backing, (uint64_t)index * PAGE_SIZE, 0);
}

int cache_punch_hole(struct backing *backing, uint64_t offset, uint64_t size)
{
    if (backing->sealed)
        return -EPERM;
    uint64_t end = MIN(offset + size, KERNEL_BASE);
    while (offset < end) {
        uint32_t piece = MIN(end - offset, PAGE_SIZE - page_offset(offset));
        int error = 0;
        if (piece == PAGE_SIZE) {
            piece = page_round_down(end - offset);
            cache_drop(backing, offset / PAGE_SIZE, (offset + piece) / PAGE_SIZE);
        } else if (!cache_is_unused_page(backing, offset / PAGE_SIZE)) {
            error = clear_bytes(backing, offset, piece);
        }
        if (error)
            return error;
        offset += piece;
    }
    return 0;
}
