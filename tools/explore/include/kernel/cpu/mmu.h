/* Stands in for the kernel's own header of this name, when the core is compiled for the host. */
#pragma once

#include "kernel/lib/address.h"

/* A scenario's instruction touches one page, so a process can get on in three frames. */
enum { MMU_PAGES_PER_INSTRUCTION = 1 };

extern uint32_t kernel_directory[1024];
extern paddr_t mmu_directory;

void mmu_load_directory(paddr_t directory);
void mmu_flush_page(vaddr_t address);
