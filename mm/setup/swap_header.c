#include "mm/setup/swap_header.h"

#include "kernel/lib/address.h"
#include "kernel/lib/string.h"

_Static_assert(sizeof(struct swap_header) == PAGE_SIZE, "the magic ends the page");

const char *swap_header_check(const struct swap_header *header, uint32_t partition_pages)
{
    if (memcmp(header->magic, "SWAPSPACE2", sizeof header->magic) != 0)
        return "it has no mkswap header";
    if (header->version != 1)
        return "its header is not version 1";
    if (memcmp(header->label, SWAP_LABEL, sizeof SWAP_LABEL) != 0)
        return "it is not labelled " SWAP_LABEL ", so it may be another system's";
    if (header->last_page == 0 || header->last_page >= partition_pages)
        return "its header gives a size that does not fit the partition";
    if (header->bad_page_count > SWAP_BAD_PAGES_MAX)
        return "its header lists too many bad pages";
    for (uint32_t i = 0; i < header->bad_page_count; i++)
        if (header->bad_pages[i] == 0 || header->bad_pages[i] > header->last_page)
            return "its header lists a bad page outside the area";
    return NULL;
}
