#include "mm/space.h"

#include "kernel/lib/log.h"
#include "kernel/sched/task.h"
#include "mm/alloc/slab.h"
#include "mm/copy_on_write.h"
#include "mm/kernel_memory.h"
#include "mm/unmap.h"

struct list all_spaces = LIST_INIT(all_spaces);

static struct slab_cache space_cache = SLAB_CACHE("space", struct space);

static bool inherit(struct space *parent, struct space *child)
{
    child->heap_start = parent->heap_start;
    child->heap_end = parent->heap_end;
    child->stack_limit = parent->stack_limit;
    list_for_each (area, &parent->areas, struct area, link) {
        if (area->flags & AREA_NOT_INHERITED)
            continue;
        struct area *copy = kernel_memory_top_up() ? area_create(child, area) : NULL;
        if (!copy)
            return false;
        copy->flags &= ~AREA_LOCKED;
        area_insert(child, copy);
        if (!(area->flags & AREA_EMPTY_IN_CHILD) && !fork_pages(parent, child, area))
            return false;
    }
    return true;
}

struct space *space_create(struct task *task, struct space *parent)
{
    static uint32_t created;
    struct page_directory *directory = kernel_page_alloc();
    struct space *space = directory ? slab_alloc(&space_cache) : NULL;
    if (!space) {
        kernel_page_free(directory);
        return NULL;
    }
    /* The kernel is in the top quarter of every space, so a trap needs no change of CR3. */
    for (unsigned i = KERNEL_BASE >> TABLE_SHIFT; i < TABLE_ENTRIES; i++)
        directory->tables[i].bits = kernel_directory[i];

    space->id = ++created;
    space->pid = task->pid;
    space->task = task;
    space->users = 1;
    space->directory = directory;
    space->pool = global_pool;
    list_init(&space->areas);
    list_init(&space->holds.link);
    list_push_back(&all_spaces, &space->link);

    bool failed = false;
    NOTIFY(space_created, space, parent, &failed);
    if (!failed && (!parent || inherit(parent, space)))
        return space;
    space_release(space);
    return NULL;
}

void space_release(struct space *space)
{
    ASSERT(space->users > 0);
    if (--space->users > 0)
        return;
    space->task = NULL;
    hold_release(space);
    if (mmu_directory == pointer_to_paddr(space->directory))
        mmu_load_directory(pointer_to_paddr(kernel_directory));

    /* Frames first: a process that was killed for memory must not keep it while files are saved. */
    list_for_each (area, &space->areas, struct area, link)
        unmap_range(space, area->start, area->end);
    ASSERT(space->resident_pages == 0);
    for (struct area *area; (area = list_first(&space->areas, struct area, link));) {
        area_unlink(space, area);
        area_destroy(area);
    }
    NOTIFY(space_destroyed, space);
    page_directory_free(space->directory);
    list_remove(&space->link);
    slab_free(space);
}
