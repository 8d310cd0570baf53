/* The TLB keeps an entry for as long as it is allowed to, which is the worst that a real one does.
 */
#include "kernel/cpu/page_copy.h"
#include "tools/explore/hardware.h"
#include <string.h>

uint32_t kernel_directory[1024];
paddr_t mmu_directory;

static pte_t tlb[PAGES_MAX + 1]; /* by the scenario's pages; the last is for any other address */

static bool untouched[RAM_PAGES];

bool *is_untouched(const void *contents)
{
    return &untouched[pointer_to_paddr(contents) / PAGE_SIZE % RAM_PAGES];
}

/* Anonymous pages are neighbours in one area, and each page of the file has an area below that. */
vaddr_t page_address(unsigned page)
{
    static const vaddr_t bases[] = {[PAGE_PLAIN] = 0x200000,
                                    [PAGE_FAR] = TABLE_SPAN,
                                    [PAGE_PRIVATE_FILE] = 0x100000,
                                    [PAGE_SHARED_FILE] = 0x100000};
    return bases[scenario->pages[page].kind] + page * PAGE_SIZE;
}

unsigned page_at(vaddr_t address)
{
    unsigned page = address / PAGE_SIZE % PAGES_MAX;
    return page < scenario->page_count && page_address(page) == page_round_down(address)
               ? page
               : PAGES_MAX;
}

void mmu_load_directory(paddr_t directory)
{
    mmu_directory = directory;
    memset(tlb, 0, sizeof tlb);
}

void mmu_flush_page(vaddr_t address)
{
    tlb[page_at(address)] = PTE_EMPTY;
}

void mmu_forget_directory(void)
{
    for (unsigned page = 0; page < PAGES_MAX; page++)
        if (!pte_is_empty(tlb[page]))
            return;
    mmu_directory = pointer_to_paddr(kernel_directory);
}

static pte_t *entry_of(unsigned page)
{
    return page_table_walk(paddr_to_pointer(mmu_directory), page_address(page));
}

/* Only a walk sets A and D. A store walks again if the TLB's copy of D is clear. */
uint32_t *mmu_translate(unsigned page, bool write)
{
    if (!pte_permits(tlb[page], write) || (write && !pte_has(tlb[page], PTE_DIRTY))) {
        pte_t *entry = entry_of(page);
        tlb[page] = PTE_EMPTY;
        if (!entry || !pte_permits(*entry, write))
            return NULL;
        entry->bits |= PTE_ACCESSED | (write ? PTE_DIRTY : 0);
        tlb[page].bits = entry->bits & ~PTE_SPARE;
    }
    uint32_t *words = paddr_to_pointer(pte_address(tlb[page]));
    *is_untouched(words) &= !write;
    return words;
}

static const char *staleness(pte_t cached, pte_t entry)
{
    if (!pte_has(entry, PTE_PRESENT) || pte_address(entry) != pte_address(cached))
        return "leads to a frame that the page table no longer gives it";
    if (cached.bits & ~entry.bits & (PTE_WRITABLE | PTE_USER))
        return "allows what the page table now forbids";
    if (cached.bits & ~entry.bits & (PTE_ACCESSED | PTE_DIRTY))
        return "has an A or D bit that the page table has lost, so no use will set it again";
    return NULL;
}

void mmu_check_tlb(int pid)
{
    for (unsigned page = 0; page < scenario->page_count; page++) {
        if (pte_is_empty(tlb[page]))
            continue;
        const char *problem = staleness(tlb[page], entry_of(page) ? *entry_of(page) : PTE_EMPTY);
        if (problem)
            fail("P%d is back in its program, but the TLB's entry for %s still %s", pid,
                 scenario->pages[page].name, problem);
    }
}

void page_fill(void *page, uint32_t word)
{
    uint32_t *words = memset(page, 0, PAGE_SIZE);
    words[0] = words[LAST_WORD] = word;
    *is_untouched(page) = word == 0;
}

void page_copy(void *to, const void *from)
{
    memmove(to, from, PAGE_SIZE);
    *is_untouched(to) = false;
}
