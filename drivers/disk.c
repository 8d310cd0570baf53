/* The life of a command: taken from the queue, given to the drive, ended by an interrupt or a
 * timeout, held back if the disk is to seem slower, then reported or retried. A failed command of
 * many pages is retried page by page, so that only the bad ones fail. */
#include "drivers/disk.h"
#include "drivers/ata.h"
#include "drivers/disk_queue.h"
#include "kernel/cpu/trap.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/setting.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/event.h"
#include "kernel/sched/task.h"
#include "kernel/sched/wait.h"

enum { MAX_ATTEMPTS = 3, TIMEOUTS_UNTIL_DEAD = 6, MAX_ERROR_MESSAGES = 10, AVERAGE_OVER = 8 };
enum { DEFERRAL_US = 1000 };

static struct ata_drive drive;
static unsigned failed_attempts, timeouts_in_a_row;
static uint32_t typical_us = 100;
static struct wait_queue awaiting_idle;

static struct {
    enum { IDLE, AT_DRIVE, HELD_BACK } state;
    struct list requests;
    paddr_t pages[ATA_MAX_PAGES];
    unsigned count; /* of pages: 0 for a flush */
    block_t first;
    bool write, failed;
    uint64_t started_us;
    struct timer timer;
} command = {.requests = LIST_INIT(command.requests)};

static uint32_t timeout_us = 5000000, seek_us, transfer_us;
SETTING(disk_timeout, .value = &timeout_us, .min = 1000,
        .help = "microseconds after which a disk command is abandoned");
SETTING(disk_seek, .value = &seek_us, .max = 10000000,
        .help = "microseconds that each disk command takes, at least");
SETTING(disk_transfer, .value = &transfer_us, .max = 1000000,
        .help = "microseconds more for each page of the command");

COUNTER(disk_requests); /* commands that move pages: the sum of the next two */
COUNTER(disk_reads);
COUNTER(disk_writes);
COUNTER(disk_pages_read);
COUNTER(disk_pages_written);
COUNTER(disk_flushes);
COUNTER(disk_retries);
COUNTER(disk_timeouts);
COUNTER(disk_errors); /* requests that failed for good */

static bool is_dead(void)
{
    return timeouts_in_a_row >= TIMEOUTS_UNTIL_DEAD;
}

static void account_for_command(void)
{
    if (command.count == 0) {
        disk_flushes++;
        return;
    }
    uint32_t took_us = (uint32_t)(clock_now_us() - command.started_us);
    typical_us = typical_us - typical_us / AVERAGE_OVER + took_us / AVERAGE_OVER;
    disk_requests++;
    *(command.write ? &disk_writes : &disk_reads) += 1;
    if (!command.failed)
        *(command.write ? &disk_pages_written : &disk_pages_read) += command.count;
    event_emit((struct event){.type = EVENT_DISK,
                              .detail = command.write,
                              .address = command.first,
                              .frame = took_us,
                              .value = command.count});
}

static bool deserves_retry(void)
{
    if (!command.failed || is_dead())
        return false;
    return command.count > 1 || ++failed_attempts < MAX_ATTEMPTS;
}

static void log_failure(void)
{
    if (is_dead() || disk_errors >= MAX_ERROR_MESSAGES)
        return;
    if (command.count == 0)
        log_message("disk: cannot flush the drive's cache");
    else
        log_message("disk: cannot %s block %u", command.write ? "write" : "read", command.first);
}

static void report_to_owners(void)
{
    struct list finished = LIST_INIT(finished);
    bool failed = command.failed;
    if (failed)
        log_failure();
    failed_attempts = 0;
    while (!list_is_empty(&command.requests))
        list_move_to_back(&finished, command.requests.next);

    disk_start(); /* the drive works while the callbacks run */
    list_for_each_safe (request, &finished, struct disk_request, link) {
        list_remove(&request->link);
        request->failed = failed;
        disk_errors += failed;
        request->done(request);
    }
    disk_start();
    if (disk_is_idle())
        wait_wake_all(&awaiting_idle);
}

static void finish_command(struct timer *timer)
{
    if (task_defers_transfers()) {
        timer_start(timer, clock_now_us() + DEFERRAL_US, finish_command);
        return;
    }
    timer_stop(timer);
    command.state = IDLE;
    account_for_command();
    if (deserves_retry()) {
        disk_retries++;
        disk_queue_retry(&command.requests);
        disk_start();
    } else {
        report_to_owners();
    }
}

static void leave_drive(bool failed)
{
    uint64_t due_us = command.started_us;
    if (command.count)
        due_us += seek_us + (uint64_t)command.count * transfer_us;
    command.state = HELD_BACK;
    command.failed = failed;
    if (due_us > clock_now_us())
        timer_start(&command.timer, due_us, finish_command);
    else
        finish_command(&command.timer);
}

/* Returns whether the drive has finished the command. */
static bool serve_drive(void)
{
    enum ata_progress progress = ata_continue();
    if (progress == ATA_WORKING)
        return false;
    timeouts_in_a_row = 0;
    leave_drive(progress == ATA_FAILED);
    return true;
}

static void handle_interrupt(void)
{
    if (command.state == AT_DRIVE)
        serve_drive();
}

static void handle_timeout(struct timer *timer)
{
    (void)timer;
    if (serve_drive()) /* only the interrupt was late, or lost */
        return;
    disk_timeouts++;
    timeouts_in_a_row++;
    log_message("disk: a command timed out after %u ms; %s", timeout_us / 1000,
                is_dead() ? "giving up on the drive" : "resetting the drive");
    ata_reset();
    leave_drive(true);
}

static void take_command(void)
{
    disk_queue_take(&command.requests, drive.max_pages);
    struct disk_request *first = container_of(command.requests.next, struct disk_request, link);
    command.first = first->block;
    command.write = first->write;
    command.count = 0;
    if (first->block != DISK_FLUSH_BLOCK)
        list_for_each (request, &command.requests, struct disk_request, link)
            command.pages[command.count++] = request->page;
}

void disk_start(void)
{
    if (command.state != IDLE || disk_queue_is_empty())
        return;
    take_command();
    command.started_us = clock_now_us();
    if (is_dead()) {
        command.state = HELD_BACK; /* callbacks belong in an interrupt handler */
        command.failed = true;
        timer_start(&command.timer, command.started_us + 1, finish_command);
        return;
    }

    command.state = AT_DRIVE;
    timer_start(&command.timer, command.started_us + timeout_us, handle_timeout);
    if (command.count)
        ata_start_transfer(command.first, command.pages, command.count, command.write);
    else
        ata_start_flush();
}

void disk_submit(struct disk_request *request)
{
    ASSERT(request->block < drive.blocks && page_offset(request->page) == 0);
    disk_queue_add(request);
    task_count_transfer(request->write);
}

bool disk_is_idle(void)
{
    return command.state == IDLE && disk_queue_is_empty();
}

void disk_wait_until_idle(void)
{
    while (!disk_is_idle())
        wait_sleep(&awaiting_idle);
}

uint32_t disk_typical_us(void)
{
    return typical_us;
}

uint32_t disk_init(void)
{
    const char *fault = ata_init(&drive);
    if (fault) {
        log_message("no disk: %s", fault);
        return 0;
    }
    trap_set_irq_handler(ATA_IRQ, handle_interrupt);
    return drive.blocks;
}

struct awaited_request {
    struct disk_request request;
    struct wait_queue owner;
};

static void wake_owner(struct disk_request *request)
{
    wait_wake_all(&container_of(request, struct awaited_request, request)->owner);
}

static int submit_and_wait(void (*submit)(struct disk_request *), struct disk_request request)
{
    task_may_sleep();
    struct awaited_request awaited = {.request = request};
    awaited.request.done = wake_owner;
    submit(&awaited.request);
    disk_start();
    wait_sleep(&awaited.owner);
    // NOLINTNEXTLINE(clang-analyzer-core.StackAddressEscape): by now it has left the queue
    return awaited.request.failed ? -EIO : 0;
}

int disk_transfer(block_t block, void *page, bool write)
{
    struct disk_request request = {.block = block, .page = pointer_to_paddr(page), .write = write};
    return submit_and_wait(disk_submit, request);
}

int disk_flush(void)
{
    struct disk_request request = {.block = DISK_FLUSH_BLOCK, .write = true};
    return submit_and_wait(disk_queue_add, request);
}
