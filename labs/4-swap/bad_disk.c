/* A swap disk that fails on request, so that the checks can see what becomes of the page. */
#include "kernel/cpu/page_copy.h"
#include "mm/page_io.h"
#include "mm/setup/wiring.h"

#define GARBLED 0xbadd15c0u /* what a failed read leaves in its frame */

static uint32_t write_period, failing_read;
/* All writes to swap end in the same way, and only one read fails. */
static void (*write_done)(struct disk_request *), (*read_done)(struct disk_request *);

SETTING(lab_bad_writes, .value = &write_period, .help = "every Nth write to swap fails");
SETTING(lab_bad_read, .value = &failing_read, .help = "the Nth read from swap fails");

static void end_in_failure(struct disk_request *request)
{
    request->failed = true;
    if (!request->write)
        page_fill(paddr_to_pointer(request->page), GARBLED);
    (request->write ? write_done : read_done)(request);
}

static void on_event(enum event_type type, struct frame *frame, uint32_t detail)
{
    static uint32_t writes, reads;
    if (frame->in_file)
        return;
    if (type == EVENT_WRITE && write_period && ++writes % write_period == 0) {
        write_done = frame->io.done;
        frame->io.done = end_in_failure;
    } else if (type == EVENT_READ && ++reads == failing_read) {
        read_done = frame->io.done;
        frame->io.done = end_in_failure;
    }
}

const struct refinement lab_refinement = {.frame_event = on_event};
