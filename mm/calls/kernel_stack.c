#include "mm/calls/kernel_stack.h"

#include "kernel/cpu/page_copy.h"
#include "kernel/lib/log.h"
#include "mm/alloc/buddy.h"
#include "mm/kernel_memory.h"

/* Stacks are mapped page by page, so that fragmentation can never fail a fork. */
enum { STACK_STRIDE = (1 + KERNEL_STACK_PAGES) * PAGE_SIZE };

#define STACKS_END (KERNEL_STACKS_BASE + KERNEL_STACKS_MAX * STACK_STRIDE)

static pte_t *stack_entry(uintptr_t address)
{
    return page_table_walk((struct page_directory *)kernel_directory, address);
}

void kernel_stacks_init(void)
{
    /* The tables exist from the start, so that every directory can share them. */
    for (uint32_t address = KERNEL_STACKS_BASE; address < STACKS_END; address += TABLE_SPAN) {
        void *table = buddy_alloc(0);
        ASSERT(table);
        page_fill(table, 0);
        kernel_directory[address >> TABLE_SHIFT] =
            pointer_to_paddr(table) | PTE_PRESENT | PTE_WRITABLE;
    }
}

static void free_stack_pages(void **pages)
{
    for (unsigned i = 0; i < KERNEL_STACK_PAGES; i++)
        kernel_page_free(pages[i]);
}

void *kernel_stack_alloc(void)
{
    void *pages[KERNEL_STACK_PAGES] = {0};
    for (unsigned i = 0; i < KERNEL_STACK_PAGES; i++) {
        if (!(pages[i] = kernel_page_alloc())) {
            free_stack_pages(pages);
            return NULL;
        }
    }
    for (uintptr_t top = KERNEL_STACKS_BASE + STACK_STRIDE; top <= STACKS_END;
         top += STACK_STRIDE) {
        if (!pte_is_empty(*stack_entry(top - PAGE_SIZE)))
            continue;
        for (unsigned i = 0; i < KERNEL_STACK_PAGES; i++)
            *stack_entry(top - (i + 1) * PAGE_SIZE) =
                (pte_t){pointer_to_paddr(pages[i]) | PTE_PRESENT | PTE_WRITABLE};
        return (void *)top;
    }
    free_stack_pages(pages);
    return NULL;
}

void kernel_stack_free(void *top)
{
    for (unsigned i = 0; top && i < KERNEL_STACK_PAGES; i++) {
        uintptr_t address = (uintptr_t)top - (i + 1) * PAGE_SIZE;
        kernel_page_free(paddr_to_pointer(pte_address(*stack_entry(address))));
        *stack_entry(address) = PTE_EMPTY;
        mmu_flush_page(address);
    }
}
