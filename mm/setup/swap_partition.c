#include "mm/setup/swap_partition.h"

#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "mm/alloc/buddy.h"
#include "mm/setup/swap_header.h"
#include "mm/swap.h"

enum { SLOTS_MAX = 1 << 20 }; /* what a swap entry can name */

/* The counts must not crowd out the pages that they are there to serve. */
static bool allocate_counts(uint32_t slots)
{
    uint32_t affordable = buddy.free_pages / 6 * (PAGE_SIZE / sizeof *swap.counts);
    for (swap.end = MIN(slots, SLOTS_MAX); swap.end > 1; swap.end /= 2) {
        if (swap.end <= affordable)
            swap.counts = buddy_alloc(buddy_order_for(swap.end * sizeof *swap.counts));
        if (swap.counts)
            break;
    }
    if (!swap.counts) {
        swap.end = 0;
        return false;
    }
    if (swap.end < slots)
        log_message("swap: using %u of %u MiB, all that this machine can keep track of",
                    swap.end >> 8, slots >> 8);
    memset(swap.counts, 0, swap.end * sizeof *swap.counts);
    return true;
}

static const char *use_partition(const struct partition *partition, struct swap_header *header)
{
    if (partition->blocks == 0 || disk_transfer(partition->first, header, false) != 0)
        return "its header cannot be read";
    const char *problem = swap_header_check(header, partition->blocks);
    if (problem)
        return problem;
    if (!allocate_counts(header->last_page + 1))
        return "there is no memory to keep track of it";

    swap.first_block = partition->first;
    swap.counts[0] = SLOT_BAD;
    swap.free = swap.end - 1;
    for (uint32_t i = 0; i < header->bad_page_count; i++) {
        uint32_t bad = header->bad_pages[i];
        if (bad < swap.end && swap.counts[bad] == 0) {
            swap.counts[bad] = SLOT_BAD;
            swap.free--;
        }
    }
    return NULL;
}

void swap_attach(const struct partition *partition)
{
    struct swap_header *header = buddy_alloc(0);
    ASSERT(header);
    const char *problem = use_partition(partition, header);
    if (problem)
        log_message("not using the swap partition: %s", problem);
    buddy_free(header, 0);
}
