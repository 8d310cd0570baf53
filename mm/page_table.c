#include "mm/page_table.h"

/* Past this many pages, emptying the TLB and refilling it costs less than flushing each. */
enum { SINGLE_FLUSHES_MAX = 32 };

pte_t *page_table_walk(struct page_directory *directory, vaddr_t address)
{
    pte_t directory_entry = directory->tables[address >> TABLE_SHIFT];
    if (!(directory_entry.bits & PTE_PRESENT))
        return NULL;
    struct page_table *table = paddr_to_pointer(pte_address(directory_entry));
    return &table->entries[(address >> PAGE_SHIFT) % TABLE_ENTRIES];
}

void page_table_add(struct page_directory *directory, vaddr_t address, struct page_table *table)
{
    /* An access needs the rights of both levels, so this one grants all and the table decides. */
    directory->tables[address >> TABLE_SHIFT] =
        (pte_t){pointer_to_paddr(table) | PTE_PRESENT | PTE_WRITABLE | PTE_USER};
}

struct page_table *page_table_remove(struct page_directory *directory, vaddr_t address)
{
    pte_t directory_entry = directory->tables[address >> TABLE_SHIFT];
    if (!(directory_entry.bits & PTE_PRESENT))
        return NULL;
    directory->tables[address >> TABLE_SHIFT] = PTE_EMPTY;
    tlb_flush_range(directory, 0, KERNEL_BASE); /* the processor caches directory entries too */
    return paddr_to_pointer(pte_address(directory_entry));
}

pte_t *page_table_search(struct page_directory *directory, vaddr_t *address, vaddr_t end)
{
    while (*address < end) {
        vaddr_t table_end = *address - *address % TABLE_SPAN + TABLE_SPAN;
        pte_t *pte = page_table_walk(directory, *address);
        for (; pte && *address < table_end && *address < end; pte++, *address += PAGE_SIZE)
            if (!pte_is_empty(*pte))
                return pte;
        *address = table_end;
    }
    return NULL;
}

uint32_t page_table_count(struct page_directory *directory, vaddr_t start, vaddr_t end,
                          uint32_t flags)
{
    uint32_t count = 0;
    page_table_for_each (pte, at, directory, start, end)
        count += pte_has(*pte, flags);
    return count;
}

uint32_t page_directory_size(const struct page_directory *directory)
{
    uint32_t pages = 1;
    for (unsigned i = 0; i < KERNEL_BASE >> TABLE_SHIFT; i++)
        pages += !pte_is_empty(directory->tables[i]);
    return pages;
}

/* Loading CR3 empties the TLB, so it only ever holds entries of the directory that is loaded. */
static bool is_loaded(const struct page_directory *directory)
{
    return pointer_to_paddr(directory) == mmu_directory;
}

void pte_update(struct page_directory *directory, vaddr_t address, pte_t *pte, uint32_t clear,
                uint32_t set)
{
    /* The processor sets A when it caches an entry, so one with A clear is not in the TLB. */
    bool may_be_in_tlb = pte->bits & PTE_ACCESSED && is_loaded(directory);
    pte->bits = (pte->bits & ~clear) | set;
    if (may_be_in_tlb)
        mmu_flush_page(address);
}

void tlb_flush_range(const struct page_directory *directory, vaddr_t start, vaddr_t end)
{
    if (!is_loaded(directory))
        return;
    if ((end - start) / PAGE_SIZE > SINGLE_FLUSHES_MAX)
        mmu_load_directory(mmu_directory);
    else
        for (vaddr_t address = start; address < end; address += PAGE_SIZE)
            mmu_flush_page(address);
}
