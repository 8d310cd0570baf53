/* The fake MMU and disk. A program's page is all zeros but for its first and last words, which hold
 * the same value; so a slot need keep only those. */
#pragma once

#include "mm/page_table.h"
#include "tools/explore/scenario.h"

enum { LAST_WORD = PAGE_SIZE / sizeof(uint32_t) - 1, FILE_BLOCK = SLOTS_MAX + 1 };

/* Where a page of the scenario is, in every process; and which is there, or else PAGES_MAX. */
vaddr_t page_address(unsigned page);
unsigned page_at(vaddr_t address);

/* The words of the page, as the processor reaches them through its TLB; or NULL for a fault. */
uint32_t *mmu_translate(unsigned page, bool write);
/* Fails if the TLB has an entry that the page table no longer bears out. */
void mmu_check_tlb(int pid);
/* If the TLB is empty, forgets whose directory is loaded, since it makes no difference. */
void mmu_forget_directory(void);

/* Whether a frame was filled with zeros, and has had no store or page_copy since. */
bool *is_untouched(const void *contents);

void disk_preset(block_t block, uint32_t value);
/* Of the transfers that have been started, which can end in any order. */
unsigned disk_transfers(void);
void disk_end_transfer(unsigned which);
/* How many reads have failed so far. */
unsigned disk_failed_reads(void);
