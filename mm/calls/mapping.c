/* Each call makes every allocation that can fail before it changes anything that the user can see.
 */
#include "mm/calls/mapping.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "mm/calls/area_range.h"
#include "mm/calls/lock.h"
#include "mm/calls/locked.h"
#include "mm/calls/page_range.h"
#include "mm/file/pager.h"
#include "mm/file/shared_memory.h"
#include "mm/kernel_memory.h"
#include "mm/unmap.h"

enum { PROT_ALL = PROT_READ | PROT_WRITE | PROT_EXEC, PROT_IGNORED = 0x8 | 0x1000000 };

/* No area may cross either end. May sleep. */
static void remove_areas(struct space *space, vaddr_t start, vaddr_t end)
{
    /* Memory first: a process that was killed for it must not keep it while files are written. */
    unmap_range(space, start, end);
    for (struct area *area; (area = area_at_or_after(space, start)) && area->start < end;) {
        area_unlink(space, area);
        if (area->flags & AREA_LOCKED)
            locked_frames_review();
        area_destroy(area);
    }
}

int space_unmap(struct space *space, vaddr_t start, uint32_t size)
{
    vaddr_t end;
    if (page_offset(start) != 0 || size == 0 || !area_range_end(start, size, &end))
        return -EINVAL;
    int error = area_split_range(space, start, end);
    if (error)
        return error;
    remove_areas(space, start, end);
    page_range_free_tables(space, start, end);
    return 0;
}

/* Settles where `size` bytes go. */
static int place(struct space *space, vaddr_t *address, uint32_t size, enum placement placement)
{
    vaddr_t start = page_round_down(*address), end;
    bool fits = area_range_end(start, size, &end);
    if (placement == PLACE_ANYWHERE) {
        bool hint_works = fits && start >= USER_BASE && area_range_is_free(space, start, end);
        *address = hint_works ? start : area_find_gap(space, size);
        return *address ? 0 : -ENOMEM;
    }
    if (!fits)
        return -ENOMEM;
    if (start != *address)
        return -EINVAL;
    if (start < USER_BASE)
        return -EPERM;
    if (placement == PLACE_IF_FREE && !area_range_is_free(space, start, end))
        return -EEXIST;
    return area_split_range(space, start, end);
}

/* Puts an unlisted area in place of whatever is in its range. May sleep. */
static void replace_with(struct space *space, struct area *area)
{
    remove_areas(space, area->start, area->end);
    area_insert(space, area);
}

int space_map(struct space *space, struct map_request *request)
{
    if (request->size == 0)
        return -EINVAL;
    if (request->size > KERNEL_BASE)
        return -ENOMEM;
    uint32_t size = page_round_up(request->size);
    request->flags |= *space_future_lock(space);
    if (request->flags & AREA_LOCKED && !space_may_lock(size / PAGE_SIZE))
        return -EAGAIN;
    int error = place(space, &request->address, size, request->placement);
    if (error)
        return error;

    struct area model = {.start = request->address,
                         .end = request->address + size,
                         .protection = request->protection & PROT_ALL,
                         .flags = request->flags,
                         .backing = request->backing,
                         .first_index = request->backing ? request->first_index : 0};
    struct area *area = area_create(space, &model);
    if (!area)
        return -ENOMEM;
    if (area->flags & AREA_SHARED && !area->backing &&
        !(area->backing = shared_memory_create(size))) {
        area_destroy(area);
        return -ENOMEM;
    }
    replace_with(space, area);
    area_merge_range(space, model.start, model.end);
    space_populate(space, model.start, model.end, true);
    return 0;
}

int space_protect(struct space *space, vaddr_t start, uint32_t size, unsigned protection)
{
    vaddr_t end;
    if (page_offset(start) != 0 || protection & ~(PROT_ALL | PROT_IGNORED))
        return -EINVAL;
    if (size == 0)
        return 0;
    if (!area_range_end(start, size, &end) || !area_range_is_mapped(space, start, end))
        return -ENOMEM;
    protection &= PROT_ALL;
    area_for_each (area, space, start, end)
        if (protection & PROT_WRITE && area->flags & AREA_NEVER_WRITE)
            return -EACCES;
    int error = area_split_range(space, start, end);
    if (error)
        return error;

    area_for_each (area, space, start, end)
        area->protection = protection;
    /* Entries only lose rights here. The fault handler grants them, as it knows who must copy. */
    uint32_t lost = (protection & PROT_WRITE ? 0 : PTE_WRITABLE) | (protection ? 0 : PTE_USER);
    if (lost)
        page_range_forbid(space, start, end, lost);
    area_merge_range(space, start, end);
    space_populate(space, start, end, true);
    return 0;
}

static bool make_target_tables(struct space *space, vaddr_t start, vaddr_t end, vaddr_t target)
{
    page_table_for_each (pte, at, space->directory, start, end)
        if (!page_table_create(space->directory, target + (at - start)))
            return false;
    return true;
}

/* Moves entries, not contents: no page is copied or read. */
static int move_range(struct space *space, vaddr_t start, uint32_t size, vaddr_t target,
                      uint32_t new_size)
{
    vaddr_t end = start + size;
    int error = area_split_range(space, start, end);
    if (error)
        return error;
    struct area model = *area_find(space, start);
    model.first_index = area_page_index(&model, start);
    model.start = target;
    model.end = target + new_size;
    struct area *area = area_create(space, &model);
    if (!area)
        return -ENOMEM;
    if (!make_target_tables(space, start, start + MIN(size, new_size), target)) {
        area_destroy(area);
        page_range_free_tables(space, model.start, model.end);
        return -ENOMEM;
    }
    replace_with(space, area);
    page_range_move(space, start, start + MIN(size, new_size), target);
    if (size > 0)
        space_unmap(space, start, size); /* cannot fail: it is split already */
    area_merge_range(space, model.start, model.end);
    space_populate(space, model.start, model.end, true);
    return 0;
}

static bool grow_in_place(struct space *space, struct area *area, vaddr_t old_end, uint32_t extra)
{
    vaddr_t end;
    if (area->end != old_end || !area_range_end(old_end, extra, &end) ||
        !area_range_is_free(space, old_end, end))
        return false;
    area->end = end;
    area_merge_range(space, old_end, end);
    space_populate(space, old_end, end, true);
    return true;
}

static int check_remap(vaddr_t start, uint32_t old_size, uint32_t new_size, unsigned flags,
                       vaddr_t target)
{
    vaddr_t end;
    if (flags & ~(MREMAP_MAYMOVE | MREMAP_FIXED) || flags == MREMAP_FIXED ||
        page_offset(start) != 0 || new_size == 0 || new_size > KERNEL_BASE)
        return -EINVAL;
    if (flags & MREMAP_FIXED &&
        (page_offset(target) != 0 || !area_range_end(target, new_size, &end) ||
         (start < end && target < (uint64_t)start + old_size)))
        return -EINVAL;
    return 0;
}

int space_remap(struct space *space, vaddr_t start, uint32_t old_size, uint32_t new_size,
                unsigned flags, vaddr_t *target)
{
    old_size = page_round_up(old_size);
    new_size = page_round_up(new_size);
    int error = check_remap(start, old_size, new_size, flags, *target);
    if (error)
        return error;
    struct area *area = area_find(space, start);
    if (!area)
        return -EFAULT;
    if (!(flags & MREMAP_FIXED) && new_size <= old_size) {
        *target = start;
        return new_size == old_size ? 0 : space_unmap(space, start + new_size, old_size - new_size);
    }
    if (old_size == 0 && !(area->flags & AREA_SHARED)) /* 0 asks for a second view */
        return -EINVAL;
    if (old_size > area->end - start)
        return -EFAULT;
    if (area->flags & AREA_LOCKED && new_size > old_size &&
        !space_may_lock((new_size - old_size) / PAGE_SIZE))
        return -EAGAIN;

    if (!(flags & MREMAP_FIXED)) {
        *target = start;
        if (grow_in_place(space, area, start + old_size, new_size - old_size))
            return 0;
        if (!(flags & MREMAP_MAYMOVE))
            return -ENOMEM;
        *target = 0;
    }
    error = place(space, target, new_size, flags & MREMAP_FIXED ? PLACE_REPLACING : PLACE_ANYWHERE);
    return error ? error : move_range(space, start, old_size, *target, new_size);
}

vaddr_t space_set_break(struct space *space, vaddr_t wanted)
{
    if (wanted < space->heap_start || wanted > KERNEL_BASE)
        return space->heap_end;
    vaddr_t old_top = page_round_up(space->heap_end), new_top = page_round_up(wanted);
    int error = 0;
    if (new_top < old_top)
        error = space_unmap(space, new_top, old_top - new_top);
    if (new_top > old_top)
        error = space_map(space, &(struct map_request){.address = old_top,
                                                       .size = new_top - old_top,
                                                       .placement = PLACE_IF_FREE,
                                                       .protection = PROT_READ | PROT_WRITE});
    if (!error)
        space->heap_end = wanted;
    return space->heap_end;
}
