/* A write takes the page's bytes when it is submitted, and a read delivers them when it ends. Those
 * are the worst times that a real disk could pick. */
#include "kernel/cpu/page_copy.h"
#include "tools/explore/hardware.h"

#define GARBLED 0xbadd15c0u /* what a transfer leaves behind until it has succeeded */

struct contents {
    uint32_t first, last;
};

static struct contents blocks[FILE_BLOCK + PAGES_MAX];
static struct transfer {
    struct disk_request *request;
    struct contents written;
    bool started;
} transfers[RAM_PAGES]; /* by frame, so that their order makes no difference to the state */
static unsigned started, errors, failed_reads;

void disk_preset(block_t block, uint32_t value)
{
    blocks[block] = (struct contents){value, value};
}

void disk_submit(struct disk_request *request)
{
    struct transfer *transfer = &transfers[request->page / PAGE_SIZE];
    uint32_t *words = paddr_to_pointer(request->page);
    if (transfer->request || request->block >= ARRAY_LENGTH(blocks))
        fail("The disk is given frame %u twice, or a block that does not exist",
             request->page / PAGE_SIZE);
    transfer->request = request;
    if (request->write && *is_untouched(words) && words[0] == 0)
        fail("Frame %u is written, though it is clean: it holds only the zeros that it began with",
             request->page / PAGE_SIZE);
    if (request->write) {
        transfer->written = (struct contents){words[0], words[LAST_WORD]};
        disk_preset(request->block, GARBLED);
    } else {
        page_fill(words, GARBLED);
    }
}

void disk_start(void)
{
    for (struct transfer *transfer = transfers; transfer < transfers + RAM_PAGES; transfer++) {
        started += transfer->request && !transfer->started;
        transfer->started = transfer->request != NULL;
    }
}

bool disk_is_idle(void)
{
    return started == 0;
}

unsigned disk_transfers(void)
{
    return started;
}

unsigned disk_failed_reads(void)
{
    return failed_reads;
}

void disk_end_transfer(unsigned which)
{
    struct transfer *transfer = transfers;
    while (!transfer->started || which-- > 0)
        transfer++;
    struct disk_request *request = transfer->request;
    uint32_t *words = paddr_to_pointer(request->page);

    request->failed = errors < scenario->disk_errors && choose(2);
    tell("The disk %s frame %u",
         request->failed ? (request->write ? "fails to write" : "fails to read into")
                         : (request->write ? "finishes writing" : "finishes reading into"),
         request->page / PAGE_SIZE);
    if (request->failed) {
        errors++;
        failed_reads += !request->write;
    } else if (request->write) {
        blocks[request->block] = transfer->written;
    } else {
        words[0] = blocks[request->block].first;
        words[LAST_WORD] = blocks[request->block].last;
    }
    *transfer = (struct transfer){0};
    started--;
    step_begins();
    request->done(request);
}
