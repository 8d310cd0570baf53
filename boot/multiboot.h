/* What the boot loader tells the kernel. */
#pragma once

#include "mm/setup/mm.h"
#include <stdbool.h>

enum { BOOT_MAX_RANGES = 32 };

struct boot_information {
    char *command_line;
    struct memory_range free[BOOT_MAX_RANGES]; /* as mm_init wants them */
    unsigned free_count;
    uint32_t free_bytes;
    uint64_t ignored_bytes; /* RAM beyond the direct map */
};

/* Takes what the loader left in EAX and EBX. Also finds the symbols for backtraces. */
void multiboot_read(uint32_t magic, paddr_t address, struct boot_information *information);
