#include "mm/kernel_memory.h"

#include "kernel/sched/task.h"
#include "mm/alloc/slab.h"
#include "mm/reclaim.h"

uint32_t kernel_pages_floor;

static bool evict_until_free(uint32_t pages)
{
    while (buddy.free_pages < pages)
        if (current_task->killed || !(reclaim_step(NULL, 0) || reclaim_last_resort(NULL)))
            return false;
    return true;
}

bool kernel_memory_top_up(void)
{
    return evict_until_free(KERNEL_RESERVE_PAGES);
}

void *kernel_page_alloc(void)
{
    task_may_sleep();
    if (pages_free() + frame_table.in_use <= kernel_pages_floor)
        return NULL;
    if (!allocation_may_succeed() || !evict_until_free(KERNEL_RESERVE_PAGES + 1))
        return NULL;
    return take_any_page(true);
}

void kernel_page_free(void *page)
{
    if (page)
        buddy_free(page, 0);
}

SELDOM_CALLED pte_t *page_table_create(struct page_directory *directory, vaddr_t address)
{
    if (!page_table_walk(directory, address)) {
        struct page_table *table = kernel_page_alloc();
        if (table && !page_table_walk(directory, address))
            page_table_add(directory, address, table);
        else
            kernel_page_free(table); /* for shared memory, another made one while we slept */
    }
    return page_table_walk(directory, address);
}

void page_directory_free(struct page_directory *directory)
{
    for (vaddr_t address = 0; address < KERNEL_BASE; address += TABLE_SPAN)
        if (!pte_is_empty(directory->tables[address >> TABLE_SHIFT]))
            kernel_page_free(page_table_remove(directory, address));
    kernel_page_free(directory);
}
