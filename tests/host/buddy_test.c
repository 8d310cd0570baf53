/* The textbook's example, then random allocations against a map of who owns each page. */
#include "kernel/lib/random.h"
#include "mm/alloc/buddy.c"
#include "mm/alloc/slab.c"
#include "mm/probe/allocator_check.c"
#include "mm/setup/allocator_totals.c"
#include <assert.h>
#include <stdlib.h>

enum { PAGES = 3000, BLOCKS = 200 };

static char *memory;
static struct buddy_page records[PAGES];

static void expect_free_blocks(const uint32_t *expected)
{
    for (unsigned order = 0; order < BUDDY_ORDERS; order++)
        assert(buddy_free_blocks(order) == expected[order]);
}

/* 21 KiB from a free 256 KiB block gets 32 KiB, and leaves 128, 64 and 32. */
static void test_textbook_example(void)
{
    buddy_init(memory, 64, records);
    buddy_add_pages(0, 64);
    unsigned order = buddy_order_for(21 << 10);
    assert(PAGE_SIZE << order == 32 << 10);
    void *block = buddy_alloc(order);
    expect_free_blocks((uint32_t[BUDDY_ORDERS]){[3] = 1, [4] = 1, [5] = 1});
    assert(!buddy_alloc(6) && !buddy_alloc(buddy_order_for(SIZE_MAX)));
    buddy_free(block, order);
    expect_free_blocks((uint32_t[BUDDY_ORDERS]){[6] = 1});
}

static bool available[PAGES];

static void set_available(const char *block, unsigned order, bool value)
{
    size_t first = (block - memory) / PAGE_SIZE;
    assert(first % (1u << order) == 0);
    for (size_t page = first; page < first + (1u << order); page++) {
        assert(available[page] != value);
        available[page] = value;
    }
}

static bool has_aligned_run(unsigned order)
{
    for (uint32_t page = 0, run = 0; page < PAGES; page++) {
        run = available[page] ? run + 1 : 0;
        if ((page + 1) % (1u << order) == 0 && run >= 1u << order)
            return true;
    }
    return false;
}

static void add_ranges_with_holes(uint64_t *seed)
{
    buddy_init(memory, PAGES, records);
    memset(available, 0, sizeof available);
    for (uint32_t first = random_below(seed, 9); first < PAGES; first += random_below(seed, 3)) {
        uint32_t count = 1 + random_below(seed, PAGES - first);
        buddy_add_pages(first, count);
        while (count-- > 0)
            available[first++] = true;
    }
}

static void test_random_use(uint64_t seed)
{
    add_ranges_with_holes(&seed);
    uint32_t blocks_at_start[BUDDY_ORDERS];
    for (unsigned order = 0; order < BUDDY_ORDERS; order++)
        blocks_at_start[order] = buddy_free_blocks(order);

    char *blocks[BLOCKS] = {0};
    unsigned orders[BLOCKS] = {0};
    for (unsigned step = 0; step < 3000 + BLOCKS; step++) {
        bool draining = step >= 3000;
        unsigned i = draining ? step - 3000 : random_below(&seed, BLOCKS);
        if (blocks[i]) {
            set_available(blocks[i], orders[i], true);
            buddy_free(blocks[i], orders[i]);
            blocks[i] = NULL;
        } else if (!draining) {
            orders[i] = random_below(&seed, 1 + random_below(&seed, BUDDY_ORDERS));
            blocks[i] = buddy_alloc(orders[i]);
            if (blocks[i])
                set_available(memset(blocks[i], 0xff, 64), orders[i], false);
            else
                assert(!has_aligned_run(orders[i]));
        }
        assert(buddy_check() == NULL);
    }
    expect_free_blocks(blocks_at_start);
}

int main(void)
{
    memory = aligned_alloc(PAGE_SIZE, (size_t)PAGES * PAGE_SIZE);
    test_textbook_example();
    for (uint64_t seed = 1; seed <= 10; seed++)
        test_random_use(seed);
    free(memory);
    return 0;
}
