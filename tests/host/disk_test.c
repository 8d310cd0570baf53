/* Errors, timeouts and added latency, with a make-believe drive and clock. */
#include "drivers/disk.c"
#include "drivers/disk_queue.c"
#include <assert.h>

enum { PAGES = 8, NO_BLOCK = 999 };

static uint64_t now_us;
static bool timer_running;
static block_t bad_block = NO_BLOCK;
static unsigned hangs_left, resets, completed;
static enum ata_progress outcome;
static struct disk_request requests[PAGES];

const char *ata_init(struct ata_drive *drive)
{
    *drive = (struct ata_drive){.blocks = PAGES, .max_pages = ATA_MAX_PAGES};
    return NULL;
}

void ata_start_transfer(block_t first, const paddr_t *pages, unsigned count, bool write)
{
    for (unsigned i = 0; i < count; i++)
        assert(pages[i] == requests[first + i].page);
    outcome = bad_block - first < count ? ATA_FAILED : ATA_DONE;
    if (hangs_left) {
        hangs_left--;
        outcome = ATA_WORKING;
    }
}

void ata_start_flush(void)
{
    outcome = ATA_DONE;
}

enum ata_progress ata_continue(void)
{
    return outcome;
}

void ata_reset(void)
{
    resets++;
}

void task_count_transfer(bool write)
{
}

uint64_t clock_now_us(void)
{
    return now_us;
}

void timer_start(struct timer *timer, uint64_t deadline_us, void (*expired)(struct timer *))
{
    *timer = (struct timer){.deadline_us = deadline_us, .expired = expired};
    timer_running = true;
}

void timer_stop(struct timer *timer)
{
    timer_running = false;
}

/* With one task, sleeping means taking interrupts until the disk has nothing left to do. */
void wait_sleep(struct wait_queue *queue)
{
    while (!disk_is_idle()) {
        if (command.state == AT_DRIVE && outcome != ATA_WORKING) {
            handle_interrupt();
            continue;
        }
        handle_interrupt(); /* a spurious one */
        assert(timer_running);
        now_us = command.timer.deadline_us;
        command.timer.expired(&command.timer);
    }
    assert(!timer_running);
}

// clang-format off
void wait_wake_all(struct wait_queue *queue) {}
void task_may_sleep(void) {}
bool task_defers_transfers(void) { return false; }
void event_emit(struct event event) {}
void trap_set_irq_handler(unsigned irq, void (*handler)(void)) {}
// clang-format on

static void count_completion(struct disk_request *request)
{
    completed++;
}

/* Returns a bit for each page that failed. */
static unsigned write_all_pages(void)
{
    completed = disk_requests = resets = 0;
    now_us = 0;
    for (block_t i = 0; i < PAGES; i++) {
        requests[i] = (struct disk_request){
            .block = i, .page = (PAGES - i) * PAGE_SIZE, .write = true, .done = count_completion};
        disk_submit(&requests[i]);
    }
    disk_start();
    assert(completed == 0);
    wait_sleep(NULL);
    assert(completed == PAGES);

    unsigned failures = 0;
    for (unsigned i = 0; i < PAGES; i++)
        failures |= (unsigned)requests[i].failed << i;
    return failures;
}

int main(void)
{
    assert(disk_init() == PAGES);
    assert(write_all_pages() == 0 && disk_requests == 1 && now_us == 0 && disk_flush() == 0);

    seek_us = 8000;
    transfer_us = 50;
    assert(write_all_pages() == 0 && now_us == 8000 + PAGES * 50);
    seek_us = transfer_us = 0;

    bad_block = 5;
    assert(write_all_pages() == 1 << 5 && disk_requests == 1 + (PAGES - 1) + MAX_ATTEMPTS);
    bad_block = NO_BLOCK;

    hangs_left = 2;
    assert(write_all_pages() == 0 && resets == 2 && now_us == 2ull * timeout_us);

    hangs_left = UINT32_MAX;
    assert(write_all_pages() == (1 << PAGES) - 1 && resets == TIMEOUTS_UNTIL_DEAD);
    assert(write_all_pages() == (1 << PAGES) - 1 && resets == 0 && disk_flush() == -EIO);
    return 0;
}
