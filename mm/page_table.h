/* Two-level page tables (Intel SDM volume 3, section 4.3). The register CR3 points at a directory,
 * whose entries point at tables, whose entries point at frames. So an address is three numbers:
 *
 *     | directory index: 10 bits | table index: 10 bits | offset in the page: 12 bits |
 *
 * When an entry's P bit is clear, a touch faults and the processor ignores the other bits. The
 * kernel uses them to remember where the page is:
 *
 *                  31          12  11    9  8  7  6  5  4  3  2  1  0
 *     present     | frame number | spare  | 0| 0| D| A|  |  | U| W| 1|
 *     in transit  | frame number | spare  | 0| 1| D| A|  |  | U| W| 0|   being read or written
 *     swapped     | swap slot    | spare  | 1| 0|                   0|
 *     empty       | 0                                                |
 *
 * Directory entries look alike, and an access needs W and U at both levels. Nothing here sleeps. */
#pragma once

#include "kernel/cpu/mmu.h"
#include "mm/swap.h"

typedef struct {
    uint32_t bits;
} pte_t;

enum {
    PTE_PRESENT = 1 << 0,
    PTE_WRITABLE = 1 << 1,
    PTE_USER = 1 << 2,     /* programs may use the page, and not only the kernel */
    PTE_ACCESSED = 1 << 5, /* set by the processor: the textbook's R */
    PTE_DIRTY = 1 << 6,    /* set by the processor: the textbook's D */
    PTE_IN_TRANSIT = 1 << 7,
    PTE_SWAPPED = 1 << 8,
    PTE_SPARE = 7 << 9,    /* the kernel's to use; they stay with a page that is swapped out */
    PTE_WAS_USED = 1 << 9, /* one of them: remembers that A was set, when the policy clears A */
};

#define PTE_EMPTY ((pte_t){0})

/* Whether any of `flags` is set. */
static inline bool pte_has(pte_t entry, uint32_t flags)
{
    return (entry.bits & flags) != 0;
}

static inline bool pte_is_empty(pte_t entry)
{
    return entry.bits == 0;
}

static inline bool pte_has_frame(pte_t entry)
{
    return pte_has(entry, PTE_PRESENT | PTE_IN_TRANSIT);
}

/* Whether the processor would allow a program this access. */
static inline bool pte_permits(pte_t entry, bool write)
{
    return (~entry.bits & (PTE_PRESENT | PTE_USER | (write ? PTE_WRITABLE : 0))) == 0;
}

static inline paddr_t pte_address(pte_t entry)
{
    return page_round_down(entry.bits);
}

static inline swap_slot_t pte_slot(pte_t entry)
{
    return (swap_slot_t){entry.bits >> PAGE_SHIFT};
}

static inline pte_t pte_for_slot(swap_slot_t slot)
{
    return (pte_t){slot.number << PAGE_SHIFT | PTE_SWAPPED};
}

enum { TABLE_ENTRIES = 1024, TABLE_SHIFT = 22, TABLE_SPAN = 1 << TABLE_SHIFT /* bytes mapped */ };

struct page_table {
    pte_t entries[TABLE_ENTRIES];
};

struct page_directory {
    pte_t tables[TABLE_ENTRIES];
};

/* Finds the entry for an address, as the processor would. NULL if it has no table yet. */
pte_t *page_table_walk(struct page_directory *directory, vaddr_t address);
/* Makes a zeroed page the table for an address that has none. */
void page_table_add(struct page_directory *directory, vaddr_t address, struct page_table *table);
/* Takes out the table for an address, for the caller to free. NULL if there is none. */
struct page_table *page_table_remove(struct page_directory *directory, vaddr_t address);
/* Moves `*address` up to the first entry below `end` that is not empty, and gives that; or NULL. */
pte_t *page_table_search(struct page_directory *directory, vaddr_t *address, vaddr_t end);

/* The same, from the entry after `pte`, which is that of `*address`. */
static inline pte_t *page_table_next(struct page_directory *directory, pte_t *pte, vaddr_t *address,
                                     vaddr_t end)
{
    *address += PAGE_SIZE;
    if (*address < end && *address % TABLE_SPAN != 0 && !pte_is_empty(pte[1]))
        return pte + 1;
    return page_table_search(directory, address, end);
}

/* Declares `pte` and its address `at`, and visits each entry of [start, end) that is not empty. */
// NOLINTBEGIN(bugprone-macro-parentheses): `pte` and `at` are names to declare
#define page_table_for_each(pte, at, directory, start, end)                                        \
    for (vaddr_t at = (start), at##_end = (end), at##_once = 1; at##_once; at##_once = 0)          \
        for (pte_t *pte = page_table_search(directory, &at, at##_end); pte;                        \
             pte = page_table_next(directory, pte, &at, at##_end))
// NOLINTEND(bugprone-macro-parentheses)

/* How many entries of a range have any of these flags. */
uint32_t page_table_count(struct page_directory *directory, vaddr_t start, vaddr_t end,
                          uint32_t flags);
/* How many pages a directory and its tables take, without the kernel's. */
uint32_t page_directory_size(const struct page_directory *directory);

/* The TLB goes on using an old entry, A and D included, until it is flushed. So change an entry
 * with pte_update, which flushes it; or change many by hand, and then flush them all. */
void pte_update(struct page_directory *directory, vaddr_t address, pte_t *pte, uint32_t clear,
                uint32_t set);
void tlb_flush_range(const struct page_directory *directory, vaddr_t start, vaddr_t end);
