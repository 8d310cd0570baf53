#include "labs/9-mapped-files/puppet_disk.h"

#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/system_call.h"
#include "kernel/sched/task.h"
#include "kernel/syscall/file_arguments.h"
#include "mm/alloc/slab.h"
#include "mm/file/pages.h"
#include "mm/page_io.h"
#include "mm/setup/wiring.h"

enum { HELD_MAX = 64, FAILURES_MAX = 200, STARVED_TRIES = 10 };

static struct backing *watched;
static const struct backing_ops *real_ops;
static void (*real_done[2])(struct disk_request *); /* these two are by whether it is a write */
static int transfers[2];

static bool failing, holding_transfers;
static unsigned failures, held_count;
static struct disk_request *held[HELD_MAX];
static struct task *inode_holder;
static struct wait_queue inode_waiters;

/* Until a read has ended, its frame must not seem to hold the page. Doing this twice undoes it. */
static void garble_if_read(const struct disk_request *request)
{
    uint32_t *words = paddr_to_pointer(request->page);
    for (unsigned i = 0; !request->write && i < PAGE_SIZE / sizeof *words; i++)
        words[i] = ~words[i];
}

static void transfer_done(struct disk_request *request)
{
    if (holding_transfers && held_count < HELD_MAX) {
        garble_if_read(request);
        held[held_count++] = request;
        return;
    }
    if (failing) {
        if (++failures > FAILURES_MAX)
            panic("check failed: a failing disk was tried %d times, with no end", FAILURES_MAX);
        garble_if_read(request);
        request->failed = true;
    }
    real_done[request->write](request);
}

static void on_event(enum event_type type, struct frame *frame, uint32_t detail)
{
    if ((type != EVENT_READ && type != EVENT_WRITE) || !watched || frame->backing != watched)
        return;
    transfers[frame->io.write]++;
    real_done[frame->io.write] = frame->io.done;
    frame->io.done = transfer_done;
}

static void wait_for_inode(void)
{
    while (inode_holder && inode_holder != current_task)
        wait_sleep(&inode_waiters);
}

static int find_block(struct backing *backing, uint32_t index, enum block_lookup how,
                      block_t *block)
{
    wait_for_inode();
    if (failing && how == BLOCK_FILL_HOLE)
        return -ENOSPC;
    return real_ops->find_block(backing, index, how, block);
}

static void touch(struct backing *backing)
{
    wait_for_inode();
    real_ops->touch(backing);
}

static int watch(int descriptor)
{
    static struct backing_ops ops;
    struct file *file = file_from_descriptor(descriptor);
    watched = file ? file_backing(file) : NULL;
    if (!watched || watched->slots)
        return -EBADF;
    if (watched->ops != &ops)
        real_ops = watched->ops;
    ops = *real_ops;
    ops.find_block = find_block;
    ops.touch = touch;
    watched->ops = &ops;
    transfers[false] = transfers[true] = 0;
    return 0;
}

static bool others_can_run(void)
{
    list_for_each (space, &all_spaces, struct space, link)
        if (space->task && space->task != current_task && space->task->state == TASK_RUNNABLE)
            return true;
    return false;
}

static void settle(void)
{
    do {
        disk_wait_until_idle();
        task_yield();
    } while (others_can_run() || !disk_is_idle());
}

static void release(void)
{
    holding_transfers = false;
    for (unsigned i = 0; i < held_count; i++) {
        garble_if_read(held[i]);
        transfer_done(held[i]);
    }
    held_count = 0;
    cache_drop_idle(watched, 0, UINT64_MAX);
    inode_holder = NULL;
    wait_wake_all(&inode_waiters);
}

static bool always(void)
{
    return true;
}

static bool everywhere(struct space *space, vaddr_t address)
{
    return true;
}

/* make_room gives up at once for a process that has been killed. */
static bool starve(vaddr_t address)
{
    enum fault_result result = FAULT_HANDLED;
    allocations.fails = always;
    decisions.lacks_place = everywhere;
    current_task->killed = true;
    for (int i = 0; i < STARVED_TRIES && result == FAULT_HANDLED; i++)
        result = handle_page_fault(current_task->space, address, false);
    current_task->killed = false;
    decisions.lacks_place = NULL;
    allocations.fails = NULL;
    return result == FAULT_OUT_OF_MEMORY;
}

static int sys_puppet_disk(enum puppet_request request, uint32_t argument)
{
    if (request == PUPPET_WATCH)
        return watch((int)argument);
    if (!watched)
        return -EINVAL;
    int result = 0;
    switch (request) {
    case PUPPET_READS:
    case PUPPET_WRITES:
        result = transfers[request == PUPPET_WRITES];
        transfers[request == PUPPET_WRITES] = 0;
        break;
    case PUPPET_FAIL:
        failing = argument;
        break;
    case PUPPET_HOLD_TRANSFERS:
        holding_transfers = true;
        break;
    case PUPPET_HOLD_INODE:
        inode_holder = current_task;
        break;
    case PUPPET_SETTLE:
        settle();
        break;
    case PUPPET_RELEASE:
        release();
        break;
    case PUPPET_STARVE:
        return starve(argument);
    default:
        return -EINVAL;
    }
    return result;
}
SYSCALL(SYS_PUPPET_DISK, sys_puppet_disk);

/* These would otherwise show only much later, and far from their cause. */

static void on_entry(pte_t *pte)
{
    if (frame_of_pte(*pte)->state == FRAME_FREE)
        panic("check failed: a page was mapped to a frame that had been freed");
}

static void after_fault(const struct fault *fault)
{
    pte_t entry = *fault->pte;
    if (!pte_has_frame(entry)) {
        if (!pte_is_empty(entry) && !pte_has(entry, PTE_SWAPPED))
            panic("check failed: page %08x has no frame, but its entry has rights", fault->page);
        return;
    }
    const struct frame *frame = frame_of_pte(entry);
    if (frame->backing && pte_has(entry, PTE_WRITABLE) && frame->in_file && !frame->io.block)
        panic("check failed: page %08x is writable, but is a hole with no block", fault->page);
}

const struct refinement lab_refinement = {
    .entry_made = on_entry, .frame_event = on_event, .fault_handled = after_fault};
