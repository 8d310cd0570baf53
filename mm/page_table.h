/* Two-level page tables. A virtual address is three numbers:
 *
 *     | directory index: 10 bits | table index: 10 bits | offset in the page: 12 bits |
 */
#pragma once

#include "kernel/cpu/mmu.h"
#include "mm/pte.h"
#include "mm/space.h"

enum { TABLE_ENTRIES = 1024, TABLE_SHIFT = 22 };

#define TABLE_SPAN (1u << TABLE_SHIFT) /* the bytes that one table maps */

struct page_table {
    pte_t entries[TABLE_ENTRIES];
};

struct page_directory {
    pte_t tables[TABLE_ENTRIES];
};

/* The entry for an address, or NULL if it has no table yet. */
static inline pte_t *page_table_find(struct page_directory *directory, vaddr_t address)
{
    pte_t table_entry = directory->tables[address >> TABLE_SHIFT];
    if (pte_is_empty(table_entry))
        return NULL;
    struct page_table *table = paddr_to_pointer(pte_address(table_entry));
    return &table->entries[(address >> PAGE_SHIFT) % TABLE_ENTRIES];
}

/* Moves `*address` to the first entry below `end` that is not empty, and gives that; or NULL. */
pte_t *page_table_search(struct page_directory *directory, vaddr_t *address, vaddr_t end);

/* The same, from the entry after `pte`, which is that of `*address`. The usual case makes no call,
 * since calls are what is slow under emulation. */
static inline pte_t *page_table_next(struct page_directory *directory, pte_t *pte, vaddr_t *address,
                                     vaddr_t end)
{
    *address += PAGE_SIZE;
    if (*address < end && *address % TABLE_SPAN != 0 && !pte_is_empty(pte[1]))
        return pte + 1;
    return page_table_search(directory, address, end);
}

/* Declares `pte` and its address `at`, and visits each entry of [start, end) that is not empty. The
 * body must not free the table. */
// NOLINTBEGIN(bugprone-macro-parentheses): `pte` and `at` are names to declare
#define page_table_for_each(pte, at, directory, start, end)                                        \
    for (vaddr_t at = (start), at##_end = (end), at##_once = 1; at##_once; at##_once = 0)          \
        for (pte_t *pte = page_table_search(directory, &at, at##_end); pte;                        \
             pte = page_table_next(directory, pte, &at, at##_end))
// NOLINTEND(bugprone-macro-parentheses)

/* Makes a zeroed page the table for an address. */
void page_table_install(struct page_directory *directory, vaddr_t address,
                        struct page_table *table);
/* Takes out the table for an address, for the caller to free. NULL if there is none. */
struct page_table *page_table_remove(struct page_directory *directory, vaddr_t address);

/* Loading CR3 empties the TLB, so it only ever holds entries of the loaded directory. */
static inline bool page_directory_is_loaded(const struct page_directory *directory)
{
    return pointer_to_paddr(directory) == mmu_directory;
}

/* The TLB keeps old entries, A and D included, until it is told otherwise. */
void tlb_flush_page(vaddr_t address);
void tlb_flush_all(const struct page_directory *directory);
/* Between these two, all but the first few flushes of a page are saved up for one full
 * flush. It is safe because no user code runs in between; so there must be no sleep. */
void tlb_begin_batch(void);
void tlb_end_batch(void);

/* Changes an entry of a space, keeping the TLB and the space's page counts in step. Returns the old
 * entry, whose A and D bits are then final. */
static inline pte_t pte_replace(struct space *space, vaddr_t address, pte_t *pte, pte_t entry)
{
    pte_t old = *pte;
    *pte = entry;
    /* The TLB takes in no entry without setting its A (Intel SDM volume 3, section 4.10.2.3). */
    bool may_be_cached = pte_has(old, PTE_PRESENT) && pte_has(old, PTE_ACCESSED);
    if (may_be_cached && page_directory_is_loaded(space->directory))
        tlb_flush_page(address);
    space->resident_pages += pte_has_frame(entry) - pte_has_frame(old);
    space->swapped_pages += pte_is_swapped(entry) - pte_is_swapped(old);
    space->working_set += pte_has(entry, PTE_LATELY) - pte_has(old, PTE_LATELY);
    return old;
}
