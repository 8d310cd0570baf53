#include "mm/calls/lock.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/extension.h"
#include "kernel/sched/task.h"
#include "mm/calls/area_range.h"
#include "mm/calls/locked.h"
#include "mm/calls/user_memory.h"
#include "mm/pool.h"

static unsigned future_lock EXTENDS(space);

bool area_populate(struct space *space, vaddr_t start, vaddr_t end, bool write)
{
    for (vaddr_t at = start; at < end; at += PAGE_SIZE) {
        if (current_task->killed || !user_page(space, at, write))
            return false;
        task_breathe();
    }
    return true;
}

bool space_populate(struct space *space, vaddr_t start, vaddr_t end, bool if_locked)
{
    bool complete = true;
    area_for_each (area, space, start, end) {
        /* Private pages are copied now, so that a later store takes no fault. */
        bool write = area->protection & PROT_WRITE && !(area->flags & AREA_SHARED);
        if (!if_locked || (area->flags & AREA_LOCK_FLAGS) == AREA_LOCKED)
            complete &= area_populate(space, MAX(start, area->start), MIN(end, area->end), write);
    }
    return complete;
}

bool space_may_lock(uint32_t more_pages)
{
    mlock_used = true;
    uint64_t pages = more_pages;
    list_for_each (space, &all_spaces, struct space, link)
        list_for_each (area, &space->areas, struct area, link)
            if (area->flags & AREA_LOCKED)
                pages += (area->end - area->start) / PAGE_SIZE;
    uint32_t frames = frames_capacity();
    return more_pages == 0 || (pages <= frames / 2 && pages + FRAMES_MIN <= frames);
}

static int set_lock(struct space *space, vaddr_t start, vaddr_t end, unsigned flags)
{
    uint32_t newly_locked = 0;
    area_for_each (area, space, start, end)
        if (!(area->flags & AREA_LOCKED))
            newly_locked += (MIN(end, area->end) - MAX(start, area->start)) / PAGE_SIZE;
    if ((flags && !space_may_lock(newly_locked)) || area_split_range(space, start, end) != 0)
        return -ENOMEM;
    area_for_each (area, space, start, end)
        area->flags = (area->flags & ~AREA_LOCK_FLAGS) | flags;
    area_merge_range(space, start, end);
    locked_frames_review();
    return 0;
}

int space_lock(struct space *space, vaddr_t start, uint32_t size, unsigned flags)
{
    vaddr_t end;
    if (size == 0)
        return 0;
    if (!area_range_end(start, size, &end) || !area_range_is_mapped(space, start, end))
        return -ENOMEM;
    start = page_round_down(start);
    int error = set_lock(space, start, end, flags);
    return error || space_populate(space, start, end, true) ? error : -ENOMEM;
}

int space_lock_all(struct space *space, unsigned flags)
{
    int error = set_lock(space, 0, KERNEL_BASE, flags);
    if (!error)
        space_populate(space, 0, KERNEL_BASE, true);
    return error;
}

unsigned *space_future_lock(struct space *space)
{
    return space_extension(space, future_lock);
}
