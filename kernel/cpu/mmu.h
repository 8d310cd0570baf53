/* The processor's side of paging (Intel SDM volume 3, chapter 4). */
#pragma once

#include "kernel/lib/address.h"

/* One instruction can need its code, its source and its destination, each across a boundary. */
enum { MMU_PAGES_PER_INSTRUCTION = 6 };

/* Built at boot with the direct map in 4 MiB pages. Every space copies its kernel half. */
extern uint32_t kernel_directory[1024];

/* Drops the boot code's mapping of address 0, so that null pointers fault. */
void mmu_init(void);

static inline vaddr_t mmu_fault_address(void)
{
    vaddr_t address;
    __asm__ volatile("mov %%cr2, %0" : "=r"(address));
    return address;
}

/* The directory in CR3, remembered because reading the register is slow under emulation. */
extern paddr_t mmu_directory;

/* Also empties the TLB. */
static inline void mmu_load_directory(paddr_t directory)
{
    mmu_directory = directory;
    __asm__ volatile("mov %0, %%cr3" : : "r"(directory) : "memory");
}

static inline void mmu_flush_page(vaddr_t address)
{
    __asm__ volatile("invlpg (%0)" : : "r"(address) : "memory");
}
