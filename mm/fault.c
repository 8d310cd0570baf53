/* The page-fault handler. The numbered comments here and in swap_in.c are the textbook's six steps.
 *
 * Kernel code is never preempted: another process runs only where this one sleeps. So there are few
 * locks, and one rule: after a sleep, check again. Where something has changed, we simply return.
 * The processor restarts the instruction, and if it still cannot go on, it faults afresh.
 *
 * NOTIFY and `decisions` are where an option could join in; see seams.h. */
#include "mm/fault.h"

#include "kernel/sched/task.h"
#include "mm/copy_on_write.h"
#include "mm/kernel_memory.h"
#include "mm/swap_in.h"

/* The first touch of anonymous memory. The page is clean: if it is evicted before any store, it
 * needs no slot, and is simply filled with zeros again. */
static enum fault_result zero_fill(const struct fault *fault)
{
    struct frame *frame = frame_obtain(fault, true); /* may sleep: evicts if none is free */
    if (!frame)
        return FAULT_OUT_OF_MEMORY;
    page_map(fault, frame, FAULT_ZERO);
    return FAULT_HANDLED;
}

/* The page still has its frame, but is being read or evicted. */
static enum fault_result wait_for_transit(const struct fault *fault, struct frame *frame)
{
    if (frame->state == FRAME_INCOMING)
        fault_count(fault, frame, FAULT_SOFT);
    if (page_await(fault->space, fault->pool, frame)) { /* may sleep */
        fault_count(fault, frame, FAULT_SOFT);
        hold_page(fault->space, frame);
    }
    return FAULT_HANDLED;
}

/* 2. Find where the page is. Its entry says so, and that decides the kind of fault. */
static enum fault_result resolve(const struct fault *fault)
{
    pte_t entry = *fault->pte;
    if (pte_has(entry, PTE_SWAPPED))
        return swap_in(fault);
    if (pte_is_empty(entry))
        return fault->area->backing ? page_cache.page_in(fault) : zero_fill(fault);

    struct frame *frame = frame_of_pte(entry);
    if (pte_has(entry, PTE_IN_TRANSIT))
        return wait_for_transit(fault, frame);
    if (pte_permits(entry, fault->write))
        return FAULT_HANDLED; /* it arrived while we slept */
    if (!fault->write)
        return allow_access(fault, frame); /* mprotect has given the area rights back */
    if (fault->area->flags & AREA_SHARED)
        return page_cache.write_to_shared(fault, frame);
    return copy_on_write(fault, frame);
}

enum fault_result handle_page_fault(struct space *space, vaddr_t address, bool write)
{
    task_may_sleep();

    /* 1. Is the access legal? The areas say what the program may touch. */
    bool stack_overflow = false;
    struct area *area = area_find(space, address);
    if (!area)
        area = area_grow_stack(space, address, &stack_overflow);
    if (!area)
        return stack_overflow ? FAULT_STACK_OVERFLOW : FAULT_UNMAPPED;
    /* These page tables cannot forbid execution, or reading where they allow anything else. */
    if (write ? !(area->protection & PROT_WRITE) : area->protection == PROT_NONE)
        return FAULT_FORBIDDEN;

    pte_t *pte = page_table_walk(space->directory, address);
    if (!pte)
        pte = page_table_create(space->directory, address); /* may sleep */
    if (!pte)
        return FAULT_OUT_OF_MEMORY;

    vaddr_t page = page_round_down(address);
    struct fault fault = {space, area, page, pte, write, pool_for(space, page)};
    enum fault_result result = resolve(&fault);
    if (result == FAULT_HANDLED)
        NOTIFY(fault_handled, &fault);

    /* 6. Return, and the processor restarts the instruction. */
    return result;
}
