#include "mm/swap.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/log.h"

enum {
    FAILURES_LOGGED = 4,  /* after these, the counter says enough */
    FAILURES_FATAL = 300, /* in a row: the disk is at fault, not the slots */
};

struct swap swap;

COUNTER(swap_slots_retired);

uint32_t swap_free_slots(void)
{
    return swap.failures_in_a_row < FAILURES_FATAL ? swap.free : 0;
}

swap_slot_t swap_alloc(void)
{
    if (swap_free_slots() == 0)
        return SLOT_NONE;
    do
        swap.cursor = (swap.cursor + 1) % swap.end;
    while (swap.counts[swap.cursor] != 0);
    swap.counts[swap.cursor] = 1;
    swap.free--;
    swap.used++;
    return (swap_slot_t){swap.cursor};
}

uint32_t swap_references(swap_slot_t slot)
{
    return swap.counts[slot.number] & ~SLOT_BAD;
}

void swap_retain(swap_slot_t slot)
{
    ASSERT(slot.number < swap.end && swap_references(slot) > 0);
    swap.counts[slot.number]++;
}

void swap_release(swap_slot_t slot)
{
    if (slot.number >= swap.end || swap_references(slot) == 0)
        panic("swap slot %u is freed twice", slot.number);
    swap.counts[slot.number]--;
    if (swap_references(slot) == 0)
        swap.used--;
    if (swap.counts[slot.number] == 0) /* a bad slot's never is */
        swap.free++;
}

void swap_note_write(swap_slot_t slot, bool failed)
{
    swap.failures_in_a_row = failed ? swap.failures_in_a_row + 1 : 0;
    if (!failed)
        return;
    swap.counts[slot.number] |= SLOT_BAD;
    if (++swap_slots_retired <= FAILURES_LOGGED)
        log_message("swap: cannot write slot %u; keeping the page and retiring the slot",
                    slot.number);
    if (swap.failures_in_a_row == FAILURES_FATAL)
        log_message("swap: %u writes in a row have failed; taking no more slots", FAILURES_FATAL);
}
