#include "mm/calls/advice.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/sched/task.h"
#include "mm/calls/area_range.h"
#include "mm/calls/load_ahead.h"
#include "mm/calls/lock.h"
#include "mm/calls/release.h"
#include "mm/calls/user_memory.h"
#include "mm/file/pager.h"
#include "mm/page_io.h"
#include "mm/pool.h"
#include "mm/setup/settings.h"
#include "mm/unmap.h"

enum { MS_ASYNC = 1, MS_INVALIDATE = 2, MS_SYNC = 4 };

enum {
    MADV_NORMAL = 0,
    MADV_RANDOM = 1,
    MADV_SEQUENTIAL = 2,
    MADV_WILLNEED = 3,
    MADV_DONTNEED = 4,
    MADV_FREE = 8,
    MADV_REMOVE = 9,
    MADV_DONTFORK = 10,
    MADV_DOFORK = 11,
    MADV_HUGEPAGE = 14,
    MADV_NOHUGEPAGE = 15,
    MADV_DONTDUMP = 16,
    MADV_DODUMP = 17,
    MADV_WIPEONFORK = 18,
    MADV_KEEPONFORK = 19,
    MADV_COLD = 20,
    MADV_PAGEOUT = 21,
    MADV_POPULATE_READ = 22,
    MADV_POPULATE_WRITE = 23,
};

int space_sync(struct space *space, vaddr_t start, uint32_t size, unsigned flags)
{
    vaddr_t end;
    if (page_offset(start) != 0 || flags & ~(MS_ASYNC | MS_INVALIDATE | MS_SYNC) ||
        (flags & MS_ASYNC && flags & MS_SYNC))
        return -EINVAL;
    if (size == 0)
        return 0;
    if (!area_range_end(start, size, &end))
        return -ENOMEM;
    area_for_each (area, space, start, end) {
        if (flags & MS_INVALIDATE && area->flags & AREA_LOCKED)
            return -EBUSY;
        if (flags & MS_ASYNC && area->flags & AREA_SHARED)
            cache_note_stores(area->backing);
        if (flags & MS_SYNC && area->flags & AREA_SHARED && !area->backing->slots &&
            (cache_sync(area->backing) != 0 || disk_flush() != 0))
            return -EIO;
    }
    return area_range_is_mapped(space, start, end) ? 0 : -ENOMEM;
}

static void page_out(struct space *space, vaddr_t start, vaddr_t end)
{
    hold_release(space);
    release_range(space, start, end, VICTIM_ADVISED);
    release_wait_for_range(space, start, end);
}

/* More would only push out the pages that were loaded first. */
static uint32_t most_to_load(struct pool *pool)
{
    return pool && !mm_replaying ? pool_capacity(pool) / 2 : 0;
}

void file_will_need(struct space *space, struct backing *backing, uint64_t first_index,
                    uint64_t count)
{
    uint64_t end = first_index + MIN(count, most_to_load(pool_for(space, 0)));
    for (uint64_t index = first_index; index < end && index * PAGE_SIZE < backing->size; index++)
        if (!cache_is_unused_page(backing, index))
            load_file_page_ahead(space, backing, index);
    disk_batch_start();
}

static void will_need(struct space *space, const struct area *area, vaddr_t start, vaddr_t end)
{
    uint32_t room = most_to_load(pool_for(space, start));
    page_table_for_each (pte, at, space->directory, start, end)
        if (room > 0 && pte_has(*pte, PTE_SWAPPED) && load_page_ahead(space, at, true))
            room--;
    if (area->backing)
        file_will_need(space, area->backing, area_page_index(area, start),
                       MIN(room, (end - start) / PAGE_SIZE));
    disk_batch_start();
}

static int remove_pages(const struct area *area, vaddr_t start, vaddr_t end)
{
    if (!area->backing)
        return -EINVAL;
    if ((area->flags & (AREA_SHARED | AREA_NEVER_WRITE)) != AREA_SHARED)
        return -EACCES;
    if (!area->backing->slots)
        return -EOPNOTSUPP;
    return cache_punch_hole(area->backing, (uint64_t)area_page_index(area, start) * PAGE_SIZE,
                            end - start);
}

static int set_flag(struct space *space, vaddr_t start, vaddr_t end, unsigned flag, bool on)
{
    if (area_split_range(space, start, end) != 0)
        return -EAGAIN;
    struct area *area = area_find(space, start);
    area->flags = on ? area->flags | flag : area->flags & ~flag;
    area_merge_range(space, start, end);
    return 0;
}

/* The range lies in the area, which may be cut up or merged away. */
static int advise_area(struct space *space, const struct area *area, vaddr_t start, vaddr_t end,
                       int advice)
{
    bool gives_up_pages = advice == MADV_DONTNEED || advice == MADV_FREE || advice == MADV_REMOVE ||
                          advice == MADV_COLD || advice == MADV_PAGEOUT;
    if ((gives_up_pages && area->flags & AREA_LOCKED) ||
        ((advice == MADV_FREE || advice == MADV_WIPEONFORK) && area->backing))
        return -EINVAL;
    switch (advice) {
    case MADV_DONTNEED:
    case MADV_FREE:
        unmap_range(space, start, end);
        return 0;
    case MADV_PAGEOUT:
        page_out(space, start, end);
        return 0;
    case MADV_WILLNEED:
    case MADV_COLD:
        for (vaddr_t at = start; decisions.take_hint && at < end; at += PAGE_SIZE)
            decisions.take_hint(space, at, advice == MADV_COLD ? HINT_FREE : HINT_PRE);
        if (!decisions.take_hint && advice == MADV_WILLNEED)
            will_need(space, area, start, end);
        return 0;
    case MADV_REMOVE:
        return remove_pages(area, start, end);
    case MADV_DONTFORK:
    case MADV_DOFORK:
        return set_flag(space, start, end, AREA_NOT_INHERITED, advice == MADV_DONTFORK);
    case MADV_WIPEONFORK:
    case MADV_KEEPONFORK:
        return set_flag(space, start, end, AREA_EMPTY_IN_CHILD, advice == MADV_WIPEONFORK);
    case MADV_POPULATE_READ:
    case MADV_POPULATE_WRITE:
        if (!(area->protection & (advice == MADV_POPULATE_READ ? PROT_READ : PROT_WRITE)))
            return -EINVAL;
        return area_populate(space, start, end, advice == MADV_POPULATE_WRITE) ? 0 : -EFAULT;
    default:
        return 0; /* a pure hint */
    }
}

static bool is_known_advice(int advice)
{
    return (advice >= MADV_NORMAL && advice <= MADV_DONTNEED) ||
           (advice >= MADV_FREE && advice <= MADV_DOFORK) ||
           (advice >= MADV_HUGEPAGE && advice <= MADV_POPULATE_WRITE);
}

int space_advise(struct space *space, vaddr_t start, uint32_t size, int advice)
{
    vaddr_t end = page_round_up(start + size);
    if (!is_known_advice(advice) || page_offset(start) != 0 || (size != 0 && end <= start))
        return -EINVAL;
    if (size == 0)
        return 0;
    struct area *area;
    for (vaddr_t at = start;
         at < end && (area = area_at_or_after(space, at)) && area->start < end;) {
        vaddr_t from = MAX(at, area->start);
        at = MIN(end, area->end);
        int error = advise_area(space, area, from, at, advice);
        if (error)
            return error;
    }
    return area_range_is_mapped(space, start, end) ? 0 : -ENOMEM;
}

static bool is_resident(struct space *space, vaddr_t page)
{
    const pte_t *pte = page_table_walk(space->directory, page);
    if (pte && !pte_is_empty(*pte))
        return pte_has_frame(*pte);
    const struct area *area = area_find(space, page);
    return area->backing && cache_find(area->backing, area_page_index(area, page));
}

int space_residency(struct space *space, vaddr_t start, uint32_t size, vaddr_t vector)
{
    vaddr_t end;
    if (page_offset(start) != 0)
        return -EINVAL;
    if (!area_range_end(start, size, &end) || !area_range_is_mapped(space, start, end))
        return -ENOMEM;
    for (vaddr_t at = start; at < end; at += PAGE_SIZE, vector++) {
        uint8_t *answer = user_page(space, vector, true);
        if (!answer)
            return -EFAULT;
        *answer = is_resident(space, at);
    }
    return 0;
}
