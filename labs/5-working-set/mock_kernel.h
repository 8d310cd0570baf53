/* As much of a kernel as sample.c and balance.c need, for the checks that run on the host. There is
 * one set of page tables, and time passes only when a check says so. */
#pragma once

#include "kernel/lib/string.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/task.h"
#include "mm/calls/load_ahead.h"
#include "mm/page_io.h"
#include "mm/thrashing/allocation.h"
#include "mm/thrashing/suspension.h"
#include "mm/thrashing/working_set.h"
#include <err.h>

#define REQUIRE(condition, ...) ((condition) ? (void)0 : errx(1, __VA_ARGS__))

enum { MOCK_FRAMES = 1000, MOCK_TURN_US = 200000, MOCK_PROCESSES = 6, MOCK_PAGES = 1 << 20 };

struct mock_process {
    struct space space;
    struct task task;
    struct turn turn;
    bool suspended;
    uint64_t resumed_us; /* 0 if never */
};

static struct mock_kernel {
    pte_t entries[MOCK_PAGES];
    bool in_tlb[MOCK_PAGES];
    struct frame frames[MOCK_FRAMES];
    struct mock_process processes[MOCK_PROCESSES];
    uint64_t now;
    void (*on_suspend)(const struct mock_process *process);
    uint32_t reads, reads_not_started;
    uint32_t suspend_at_read; /* the reader is suspended while it sleeps for this one */
    vaddr_t unreadable;       /* a page that load_page_ahead gives up on */
} mock;

struct list all_spaces;
struct task *current_task;
struct decisions decisions;
struct frame_table frame_table = {
    .entries = (char *)mock.frames, .entry_size = sizeof(struct frame), .count = MOCK_FRAMES};

static struct mock_process *mock_of(const struct space *space)
{
    return container_of(space, struct mock_process, space);
}

pte_t *page_table_walk(struct page_directory *directory, vaddr_t address)
{
    return &mock.entries[address / PAGE_SIZE];
}

pte_t *page_table_search(struct page_directory *directory, vaddr_t *address, vaddr_t end)
{
    for (uint64_t at = *address; at < end; at += PAGE_SIZE) {
        if (!pte_is_empty(mock.entries[at / PAGE_SIZE])) {
            *address = at;
            return &mock.entries[at / PAGE_SIZE];
        }
    }
    return NULL;
}

uint32_t page_table_count(struct page_directory *directory, vaddr_t start, vaddr_t end,
                          uint32_t flags)
{
    uint32_t count = 0;
    page_table_for_each (pte, at, directory, start, end)
        count += pte_has(*pte, flags);
    return count;
}

void tlb_flush_range(const struct page_directory *directory, vaddr_t start, vaddr_t end)
{
    for (uint64_t at = start; at < end; at += PAGE_SIZE)
        mock.in_tlb[at / PAGE_SIZE] = false;
}

#define mmu_flush_page(address) ((void)(mock.in_tlb[(address) / PAGE_SIZE] = false))

void pte_update(struct page_directory *directory, vaddr_t address, pte_t *pte, uint32_t clear,
                uint32_t set)
{
    pte->bits = (pte->bits & ~clear) | set;
    mmu_flush_page(address);
}

void frame_mark_used(struct frame *frame)
{
    frame->referenced = frame->newly_used = true;
}

uint64_t clock_now_us(void)
{
    return mock.now;
}

uint64_t turn_us(void)
{
    return MOCK_TURN_US;
}

uint64_t pause_us(void)
{
    return MOCK_TURN_US / 4;
}

uint32_t frames_for_working_sets(void)
{
    return MOCK_FRAMES;
}

uint32_t pool_capacity(const struct pool *pool)
{
    return MOCK_FRAMES;
}

struct pool *global_pool;

struct turn *turn_of(const struct space *space)
{
    return &mock_of(space)->turn;
}

uint32_t working_set_size(struct space *space)
{
    return turn_of(space)->working_set;
}

bool space_is_suspended(const struct space *space)
{
    return mock_of(space)->suspended;
}

void load_suspend(struct space *space, struct load *load, uint64_t now)
{
    REQUIRE(turn_of(space)->competing, "a process that does not compete was suspended");
    mock.on_suspend(mock_of(space));
    mock_of(space)->suspended = true;
    turn_of(space)->suspensions++;
    turn_of(space)->since_us = now;
    turn_of(space)->competing = false;
    load->processes--;
    load->pages -= turn_of(space)->working_set;
}

void load_resume(struct space *space, struct load *load, uint64_t now)
{
    REQUIRE(space && space_is_suspended(space), "a process that is not suspended was resumed");
    mock_of(space)->suspended = false;
    mock_of(space)->resumed_us = turn_of(space)->since_us = turn_of(space)->busy_at_us = now;
    turn_of(space)->competing = true;
    load->processes++;
    load->pages += turn_of(space)->working_set;
}

struct frame *load_page_ahead(struct space *space, vaddr_t address, bool used)
{
    pte_t *pte = page_table_walk(NULL, address);
    REQUIRE(!space_is_suspended(space), "reading went on after the process was suspended again");
    if (!pte_has(*pte, PTE_SWAPPED) || address == mock.unreadable)
        return NULL;
    REQUIRE(pte_in_working_set(*pte), "page %08x was read, but is not in the working set", address);
    REQUIRE(used, "page %08x was read with `used` false", address);
    pte->bits = (pte->bits & PTE_SPARE) | PTE_IN_TRANSIT | PTE_WAS_USED;
    space->resident_pages++;
    mock.reads_not_started++;
    mock_of(space)->suspended = ++mock.reads == mock.suspend_at_read;
    return mock.frames;
}

void disk_batch_start(void)
{
    mock.reads_not_started = 0;
}
