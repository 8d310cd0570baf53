/* The checks of the buddy and slab lab. It runs the case that is named, or else all of them. It
 * includes the student's files, so its own names keep clear of those that a helper might have. */
#include "kernel/lib/random.h"
#include "mm/alloc/buddy.c"
#include "mm/alloc/slab.c"
#include "mm/probe/allocator_check.c"
#include "mm/setup/allocator_totals.c"
#include <err.h>
#include <stdlib.h>

#define REQUIRE(condition, ...) ((condition) ? (void)0 : errx(1, __VA_ARGS__))

enum { PAGES = 64, LARGEST_ORDER = 6, HELD = 60, STEPS = 2000, PER_SLAB = 4 };

static char *test_memory;
static struct slab_cache test_cache;

static void start_afresh(void)
{
    static struct buddy_page records[PAGES];
    buddy_init(memset(test_memory, 0xa5, (size_t)PAGES * PAGE_SIZE), PAGES, records);
    buddy_add_pages(0, PAGES);
    list_init(&slab_caches);
    test_cache = (struct slab_cache)SLAB_CACHE("test", char[1000]);
}

static void require_invariants(void)
{
    REQUIRE(!buddy_check(), "a rule is broken: %s", buddy_check());
    REQUIRE(!slab_check(), "a rule is broken: %s", slab_check());
}

static void case_split(void)
{
    REQUIRE(buddy_alloc(3) == test_memory, "32 KiB from one free block must be its lowest 32 KiB");
    for (unsigned order = 0; order < BUDDY_ORDERS; order++)
        REQUIRE(buddy_free_blocks(order) == (order >= 3 && order < LARGEST_ORDER),
                "32 KiB out of 256 must leave one block each of 32, 64 and 128, but there are %u "
                "of %u KiB",
                buddy_free_blocks(order), 4u << order);
    REQUIRE(!buddy_alloc(LARGEST_ORDER) && !buddy_alloc(BUDDY_ORDERS),
            "a request that no free block can meet must give NULL");
    require_invariants();
}

static void case_merge(void)
{
    void *pages[PAGES];
    for (unsigned i = 0; i < PAGES; i++)
        REQUIRE((pages[i] = buddy_alloc(0)), "only %u of %d pages can be allocated", i, PAGES);
    for (unsigned i = 0; i < PAGES; i++)
        buddy_free(pages[i * 27 % PAGES], 0); /* each once, in a scattered order */
    REQUIRE(buddy_free_blocks(LARGEST_ORDER) == 1,
            "all %d pages were freed, but have not coalesced into one block: %u count as free, and "
            "the smallest three orders have %u, %u and %u blocks",
            PAGES, buddy.free_pages, buddy_free_blocks(0), buddy_free_blocks(1),
            buddy_free_blocks(2));
    require_invariants();
}

struct held {
    uint8_t *start;
    size_t size;
};

/* Marks every 64th byte, which is enough to see an overlap. */
static void mark_held(struct held *held, void *start, size_t size, uint8_t owner)
{
    *held = (struct held){start, size};
    for (size_t i = 0; start && i < size; i += 64)
        held->start[i] = owner;
}

static void *unmark_held(struct held *held, uint8_t owner)
{
    void *start = held->start;
    for (size_t i = 0; i < held->size; i += 64)
        REQUIRE(held->start[i] == owner, "memory in use was overwritten, or handed out twice");
    held->start = NULL;
    return start;
}

static void case_buddy_random(void)
{
    struct held blocks[HELD] = {0};
    uint64_t seed = 1;
    for (unsigned step = 0; step < STEPS + HELD; step++) {
        unsigned i = step < STEPS ? random_below(&seed, HELD) : step - STEPS;
        unsigned order = random_below(&seed, 1 + random_below(&seed, LARGEST_ORDER));
        if (blocks[i].start)
            buddy_free(unmark_held(&blocks[i], i), buddy_order_for(blocks[i].size));
        else if (step < STEPS)
            mark_held(&blocks[i], buddy_alloc(order), PAGE_SIZE << order, i);
        require_invariants();
    }
    REQUIRE(buddy.free_pages == PAGES, "%u pages have leaked", PAGES - buddy.free_pages);
}

static void fill_two_slabs(void **objects)
{
    for (unsigned i = 0; i < 2 * PER_SLAB; i++) {
        REQUIRE((objects[i] = slab_alloc(&test_cache)),
                "slab_alloc gives NULL, with memory to spare");
        REQUIRE((uintptr_t)objects[i] % SLAB_ALIGN == 0, "object %u is not aligned", i);
        for (uint8_t *byte = objects[i]; byte < (uint8_t *)objects[i] + 1000; byte++)
            REQUIRE(*byte == 0, "new object %u has a byte of %#x; expected zeros", i, *byte);
        require_invariants();
    }
    REQUIRE(buddy.free_pages == PAGES - 2, "two slabs' worth of objects took %u pages",
            PAGES - buddy.free_pages);
}

static void case_slab_lists(void)
{
    void *objects[2 * PER_SLAB];
    fill_two_slabs(objects);
    for (unsigned i = 0; i <= PER_SLAB; i++) {
        slab_free(objects[i]);
        require_invariants();
    }
    slab_free(NULL);
    REQUIRE((uintptr_t)slab_alloc(&test_cache) / PAGE_SIZE ==
                (uintptr_t)objects[PER_SLAB] / PAGE_SIZE,
            "an object must come from a partial slab while there is one, not from an empty slab");
}

static void case_shrink(void)
{
    void *objects[2 * PER_SLAB];
    fill_two_slabs(objects);
    for (unsigned i = 1; i < 2 * PER_SLAB; i++)
        slab_free(objects[i]);
    uint32_t freed = slab_shrink();
    REQUIRE(freed == 1, "with one empty slab and one partial, slab_shrink gave %u; expected 1",
            freed);
    REQUIRE(buddy.free_pages == PAGES - 1,
            "the empty slab's page has leaked: %u pages are free; "
            "expected %d",
            buddy.free_pages, PAGES - 1);
    require_invariants();
}

/* Memory is small, so that it also runs out. */
static void case_slab_random(void)
{
    struct held objects[HELD] = {0};
    uint64_t seed = 1;
    while (buddy.free_pages > HELD / PER_SLAB / 2)
        REQUIRE(buddy_alloc(0), "buddy_alloc gives NULL, with pages to spare");
    for (unsigned step = 0; step < STEPS; step++) {
        unsigned i = random_below(&seed, HELD);
        if (objects[i].start) {
            slab_free(unmark_held(&objects[i], i));
        } else {
            mark_held(&objects[i], slab_alloc(&test_cache), 1000, i);
            REQUIRE(objects[i].start || buddy.free_pages == 0, "NULL, with memory to spare");
        }
        require_invariants();
    }
}

int main(int argc, char **argv)
{
    const struct {
        const char *name;
        void (*run)(void);
    } cases[] = {{"split", case_split},
                 {"merge", case_merge},
                 {"buddy_random", case_buddy_random},
                 {"slab_lists", case_slab_lists},
                 {"shrink", case_shrink},
                 {"slab_random", case_slab_random}};
    test_memory = aligned_alloc(PAGE_SIZE, (size_t)PAGES * PAGE_SIZE);
    unsigned cases_run = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        if (argc < 2 || strcmp(argv[1], cases[i].name) == 0) {
            start_afresh();
            cases[i].run();
            cases_run++;
        }
    }
    free(test_memory);
    REQUIRE(cases_run > 0, "no case is called '%s'", argv[1]);
    return 0;
}
