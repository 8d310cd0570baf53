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
enum { LARGEST_BLOCK = 1 << (BUDDY_ORDERS - 1), MOST_PAGES = 2 * LARGEST_BLOCK + 13 };

static char *test_memory;
static struct slab_cache test_cache;

/* The records end where their array does, so that the sanitizer sees a look past the last. */
static void start_with_none_of(uint32_t pages)
{
    static struct buddy_page records[MOST_PAGES];
    memset(records, 0xa5, sizeof records);
    buddy.free_pages = 1;
    buddy_init(test_memory, pages, records + MOST_PAGES - pages);
}

static void start_afresh(void)
{
    memset(test_memory, 0xa5, (size_t)PAGES * PAGE_SIZE);
    start_with_none_of(PAGES);
    buddy_add_pages(0, PAGES);
    list_init(&slab_caches);
    test_cache = (struct slab_cache)SLAB_CACHE("test", char[1000]);
}

static void require_one_mark_a_block(void)
{
    uint32_t first = 0, end = 0, marked_free = 0;
    for (uint32_t page = 0; page < buddy.pages; page++) {
        uint8_t mark = buddy.records[page].mark;
        if (mark == 0)
            continue;
        REQUIRE(page >= end, "page %u has the mark %#x, but lies inside the block at page %u", page,
                mark, first);
        unsigned order = mark & ~(MARK_FREE | MARK_ALLOCATED);
        REQUIRE(order < BUDDY_ORDERS, "page %u has the mark %#x, which is no mark", page, mark);
        first = page;
        end = page + (1u << order);
        marked_free += mark & MARK_FREE ? end - first : 0;
    }
    REQUIRE(marked_free == buddy.free_pages, "the marks say that %u pages are free; expected %u",
            marked_free, buddy.free_pages);
}

static void require_invariants(void)
{
    REQUIRE(!buddy_check(), "a rule is broken: %s", buddy_check());
    require_one_mark_a_block();
    REQUIRE(!slab_check(), "a rule is broken: %s", slab_check());
}

/* buddy_alloc, with a look at where its block came from. */
static void *checked_block(unsigned order)
{
    unsigned source = order;
    while (source < BUDDY_ORDERS && buddy_free_blocks(source) == 0)
        source++;
    uint32_t before = source < BUDDY_ORDERS ? buddy_free_blocks(source) : 0;
    char *block = buddy_alloc(order);
    REQUIRE(!block == !before, "a request of order %u must fail exactly if it cannot be met",
            order);
    if (!block)
        return NULL;
    REQUIRE(buddy_free_blocks(source) == before - 1,
            "a block of order %u must come from the smallest order that can supply it, here %u",
            order, source);
    uint8_t mark = buddy.records[(block - test_memory) / PAGE_SIZE].mark;
    REQUIRE(mark == (MARK_ALLOCATED | order), "an allocated block has the mark %#x; expected %#x",
            mark, MARK_ALLOCATED | order);
    return block;
}

static void case_split(void)
{
    REQUIRE(checked_block(3) == test_memory,
            "32 KiB from one free block must be its lowest 32 KiB");
    for (unsigned order = 0; order < BUDDY_ORDERS; order++)
        REQUIRE(buddy_free_blocks(order) == (order >= 3 && order < LARGEST_ORDER),
                "32 KiB out of 256 must leave one block each of 32, 64 and 128, but there are %u "
                "of %u KiB",
                buddy_free_blocks(order), 4u << order);
    REQUIRE(!buddy_alloc(LARGEST_ORDER) && !buddy_alloc(BUDDY_ORDERS) && !buddy_alloc(40),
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

/* Real memory has holes, is no power of two, and is larger than the largest block. */
static void case_odd_memory(void)
{
    enum { HOLE = 2 * LARGEST_BLOCK + 5 };
    start_with_none_of(MOST_PAGES);
    REQUIRE(!checked_block(0), "there is a block before any page has been added");
    buddy_add_pages(3, HOLE - 3);
    require_invariants();
    buddy_add_pages(HOLE + 1, MOST_PAGES - HOLE - 1);
    buddy_add_pages(0, 3);
    require_invariants();
    REQUIRE(buddy.free_pages == MOST_PAGES - 1, "%d pages were added, but %u are free",
            MOST_PAGES - 1, buddy.free_pages);

    for (unsigned order = 0; order < BUDDY_ORDERS; order++) {
        static void *blocks[MOST_PAGES];
        unsigned count = 0;
        while (count < MOST_PAGES && (blocks[count] = checked_block(order)))
            count++;
        while (count > 0)
            buddy_free(blocks[--count], order);
        require_invariants();
        size_t size = (size_t)PAGE_SIZE << order;
        REQUIRE(buddy_order_for(size) == order && buddy_order_for(size + 1) == order + 1,
                "buddy_order_for is wrong for %zu bytes, or for one more", size);
    }
    REQUIRE(buddy.free_pages == MOST_PAGES - 1, "pages have leaked");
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
            mark_held(&blocks[i], checked_block(order), PAGE_SIZE << order, i);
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
        REQUIRE(slab_caches.next == &test_cache.link && slab_caches.prev == &test_cache.link,
                "a cache must join slab_caches at its first use, and only then");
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
    REQUIRE(test_cache.slabs == 2, "an empty slab must be kept until slab_shrink");
    REQUIRE(slab_alloc(&test_cache) && buddy.free_pages == PAGES - 2,
            "an object must come from an empty slab while there is one, not from a new slab");
    require_invariants();
}

static void fill_and_empty_a_slab(struct slab_cache *cache, uint32_t size)
{
    static uint8_t *objects[PAGE_SIZE / SLAB_ALIGN];
    uint32_t stride = DIVIDE_ROUND_UP(size, SLAB_ALIGN) * SLAB_ALIGN;
    uint32_t count = (PAGE_SIZE - sizeof(struct slab)) / stride;
    for (uint32_t i = 0; i < count; i++) {
        objects[i] = slab_alloc(cache);
        REQUIRE(objects[i] && (uintptr_t)objects[i] % SLAB_ALIGN == 0,
                "object %u of %u bytes is missing, or not aligned", i, size);
        REQUIRE(cache->slabs == 1 && slab_objects_per_slab(cache) == count,
                "a slab must hold %u objects of %u bytes, and slab_objects_per_slab must say so",
                count, size);
        for (uint32_t byte = 0; byte < size; byte++)
            REQUIRE(objects[i][byte] == 0, "a new object of %u bytes has %#x; expected zeros", size,
                    objects[i][byte]);
        memset(objects[i], 0xff, size);
        require_invariants();
    }
    for (uint32_t i = 0; i < count; i++) {
        slab_free(objects[i]);
        require_invariants();
    }
}

static void case_slab_sizes(void)
{
    static const uint32_t sizes[] = {1, 24, 1001, 3000, PAGE_SIZE - sizeof(struct slab)};
    static struct slab_cache caches[ARRAY_LENGTH(sizes)];
    for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++) {
        caches[i] = (struct slab_cache){.name = "sized", .object_size = sizes[i]};
        fill_and_empty_a_slab(&caches[i], sizes[i]);
        fill_and_empty_a_slab(&caches[i], sizes[i]); /* now its objects have been used */
    }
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

    static struct slab_cache other = SLAB_CACHE("other", char[3000]);
    void *large[] = {slab_alloc(&other), slab_alloc(&other)};
    slab_free(large[0]);
    slab_free(large[1]);
    slab_free(objects[0]);
    freed = slab_shrink();
    REQUIRE(freed == 3 && buddy.free_pages == PAGES,
            "with three empty slabs in two caches, slab_shrink gave %u, and %u pages are in use",
            freed, PAGES - buddy.free_pages);
    require_invariants();
}

static bool every_seventh(void)
{
    return allocations.count % 7 == 0;
}

/* Memory is small, so that it also runs out. */
static void case_slab_random(void)
{
    struct held objects[HELD] = {0};
    uint64_t seed = 1;
    while (buddy.free_pages > HELD / PER_SLAB / 2)
        REQUIRE(buddy_alloc(0), "buddy_alloc gives NULL, with pages to spare");
    allocations.fails = every_seventh;
    for (unsigned step = 0; step < STEPS; step++) {
        unsigned i = random_below(&seed, HELD);
        if (objects[i].start) {
            slab_free(unmark_held(&objects[i], i));
        } else {
            uint32_t asked = allocations.count;
            mark_held(&objects[i], slab_alloc(&test_cache), 1000, i);
            REQUIRE(allocations.count == asked + 1 && !(every_seventh() && objects[i].start),
                    "slab_alloc must ask allocation_may_succeed once, and obey it");
            bool used_up =
                buddy.free_pages == 0 && test_cache.objects_in_use == test_cache.slabs * PER_SLAB;
            REQUIRE(objects[i].start || every_seventh() || used_up, "NULL, with memory to spare");
        }
        require_invariants();
    }
}

int main(int argc, char **argv)
{
    const struct {
        const char *name;
        void (*run)(void);
    } cases[] = {{"split", case_split},           {"merge", case_merge},
                 {"odd_memory", case_odd_memory}, {"buddy_random", case_buddy_random},
                 {"slab_lists", case_slab_lists}, {"slab_sizes", case_slab_sizes},
                 {"shrink", case_shrink},         {"slab_random", case_slab_random}};
    test_memory = aligned_alloc(PAGE_SIZE, (size_t)MOST_PAGES * PAGE_SIZE);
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
