#include "mm/page_io.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/log.h"
#include "mm/unmap.h"

static uint32_t transfers[2][2]; /* by whether it is a file's, and whether it is a write */

COUNTER_AS(swap_in, transfers[false][false]);
COUNTER_AS(swap_out, transfers[false][true]);
COUNTER_AS(file_in, transfers[true][false]);
COUNTER_AS(file_out, transfers[true][true]);

void page_io_queue(struct frame *frame, bool write, void (*done)(struct disk_request *))
{
    ASSERT(!frame->busy && (frame->in_file ? frame->io.block : frame->slot.number) != 0);
    if (write) { /* D is cleared first, so that a store during the write sets it again */
        frame_collect_bits(frame, PTE_DIRTY);
        frame->dirty = false;
    }
    if (!frame->in_file)
        frame->io.block = swap.first_block + frame->slot.number;
    frame->io.write = write;
    frame->io.done = done;
    frame->busy = true;
    transfers[frame->in_file][write]++;
    FRAME_EVENT(write ? EVENT_WRITE : EVENT_READ, frame, 0);
    disk_batch_add(&frame->io);
}

struct frame *page_io_end(struct disk_request *request)
{
    struct frame *frame = container_of(request, struct frame, io);
    frame->busy = false;
    frame->dirty |= request->write && request->failed; /* it is still the only good copy */
    wait_wake_all(frame_waiters(frame));
    return frame;
}

void page_io_wait(struct frame *frame)
{
    disk_batch_start();
    if (frame->busy || frame->state == FRAME_INCOMING)
        wait_sleep(frame_waiters(frame));
}

static void swap_write_done(struct disk_request *request)
{
    struct frame *frame = page_io_end(request);
    swap_note_write(frame->slot, request->failed);
    if (request->failed)
        frame_drop_slot(frame);     /* the next try gets another */
    frame_discard_if_unused(frame); /* its owner may have exited meanwhile */
}

bool page_write_queue(struct frame *frame)
{
    if (frame->in_file) {
        page_cache.write_back(frame);
        return true;
    }
    if (!frame->slot.number)
        frame->slot = swap_alloc();
    if (!frame->slot.number)
        return false;
    page_io_queue(frame, true, swap_write_done);
    return true;
}

static void read_done(struct disk_request *request)
{
    page_io_end(request);
}

bool page_read(struct frame *frame, const struct fault *fault)
{
    frame_pin(frame);
    page_io_queue(frame, false, read_done);
    NOTIFY(read_queued, frame, fault);
    disk_batch_start();
    while (frame->busy)
        wait_sleep(frame_waiters(frame)); /* other processes run until the disk interrupts */
    frame_unpin(frame);
    return !frame->io.failed;
}
