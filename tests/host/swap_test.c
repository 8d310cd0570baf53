/* Swap headers, whole and damaged, and random use of slots against a model. */
#include "kernel/lib/random.h"
#include "mm/alloc/buddy.c"
#include "mm/calls/swap_run.c"
#include "mm/setup/swap_header.c"
#include "mm/setup/swap_partition.c"
#include "mm/swap.c"
#include <assert.h>
#include <stdlib.h>

enum { SLOTS = 200, BAD_SLOT = 77, FIRST_BLOCK = 1000, PAGES = 32 };

static const struct swap_header good = {
    .version = 1,
    .last_page = SLOTS - 1,
    .label = SWAP_LABEL,
    .bad_page_count = 2,
    .bad_pages = {BAD_SLOT, BAD_SLOT},
    .magic = {'S', 'W', 'A', 'P', 'S', 'P', 'A', 'C', 'E', '2'}};
static uint32_t model[SLOTS];

int disk_transfer(block_t block, void *page, bool write)
{
    assert(block == FIRST_BLOCK && !write);
    memcpy(page, &good, sizeof good);
    return 0;
}

static void test_damaged_headers(uint64_t seed)
{
    assert(swap_header_check(&good, SLOTS) == NULL && swap_header_check(&good, SLOTS - 1));
    unsigned refused = 0;
    for (unsigned round = 0; round < 50000; round++) {
        struct swap_header header = good;
        ((uint8_t *)&header)[random_below(&seed, sizeof header)] = random_next(&seed);
        if (swap_header_check(&header, SLOTS)) {
            refused++;
            continue;
        }
        assert(header.last_page < SLOTS && strcmp(header.label, SWAP_LABEL) == 0);
        for (uint32_t i = 0; i < header.bad_page_count; i++)
            assert(header.bad_pages[i] > 0 && header.bad_pages[i] <= header.last_page);
    }
    assert(refused > 0);
}

static void test_runs(void)
{
    swap_seek_run(100); /* only the slots after the bad one are that many in a row */
    for (uint32_t i = 1; i <= 100; i++)
        assert(swap_alloc().number == BAD_SLOT + i);
    for (uint32_t i = 1; i <= 100; i++)
        swap_release((swap_slot_t){BAD_SLOT + i});
}

static void test_random_use(uint64_t seed)
{
    bool retired[SLOTS] = {[0] = true, [BAD_SLOT] = true};
    for (unsigned step = 0; step < 20000; step++) {
        swap_slot_t slot = {random_below(&seed, SLOTS)};
        uint32_t action = random_below(&seed, 1000), used = 0, available = 0;
        for (uint32_t number = 0; number < SLOTS; number++) {
            used += model[number] > 0;
            available += model[number] == 0 && !retired[number];
        }
        assert(swap.used == used && swap_free_slots() == available);

        if (action < 400 || model[slot.number] == 0) {
            slot = swap_alloc();
            assert(available ? !retired[slot.number] && model[slot.number]++ == 0 : !slot.number);
        } else if (action < 402) {
            swap_note_write(slot, retired[slot.number] = true);
        } else if (action < 550) {
            swap_retain(slot);
            model[slot.number]++;
        } else {
            swap_release(slot);
            model[slot.number]--;
        }
    }
    for (uint32_t number = 0; number < SLOTS; number++)
        assert(swap_references((swap_slot_t){number}) == model[number]);
}

int main(void)
{
    static struct buddy_page records[PAGES];
    void *memory = aligned_alloc(PAGE_SIZE, (size_t)PAGES * PAGE_SIZE);
    buddy_init(memory, PAGES, records);
    buddy_add_pages(0, PAGES);
    test_damaged_headers(1);
    swap_attach(&(struct partition){.first = FIRST_BLOCK, .blocks = SLOTS});
    assert(swap.first_block == FIRST_BLOCK);
    test_runs();
    test_random_use(2);
    free(memory);
    return 0;
}
