/* The first page of a swap partition, as mkswap writes it. */
#pragma once

#include <stdint.h>

#define SWAP_LABEL "pagelab-swap"

enum { SWAP_BAD_PAGES_MAX = 637 };

struct swap_header {
    uint8_t boot_block[1024];
    uint32_t version;
    uint32_t last_page; /* inclusive */
    uint32_t bad_page_count;
    uint8_t uuid[16];
    char label[16];
    uint32_t unused[117];
    uint32_t bad_pages[SWAP_BAD_PAGES_MAX];
    char padding[2];
    char magic[10];
};

/* NULL if this is our header and fits a partition of that many pages; otherwise what is wrong. */
const char *swap_header_check(const struct swap_header *header, uint32_t partition_pages);
