/* Slab caches and kmalloc, on the real buddy allocator. */
#include "kernel/lib/random.h"
#include "mm/alloc/buddy.c"
#include "mm/alloc/kmalloc.c"
#include "mm/alloc/slab.c"
#include "mm/probe/allocator_check.c"
#include "mm/setup/allocator_totals.c"
#include <assert.h>
#include <stdlib.h>

enum { PAGES = 64, OBJECTS = 500 };

static void test_slabs_move_between_lists(void)
{
    static struct slab_cache cache = SLAB_CACHE("test", char[1000]);
    void *objects[5];
    for (unsigned i = 0; i < 4; i++)
        objects[i] = slab_alloc(&cache);
    assert(cache.slabs == 1 && !list_is_empty(&cache.full) && list_is_empty(&cache.partial));
    objects[4] = slab_alloc(&cache);
    assert(cache.slabs == 2 && !list_is_empty(&cache.partial));

    slab_free(objects[4]);
    slab_free(objects[0]);
    assert(list_is_empty(&cache.full) && !list_is_empty(&cache.empty));
    assert(slab_alloc(&cache) == objects[0]); /* the partial slab, not the empty one */
    assert(slab_shrink() == 1 && buddy.free_pages == PAGES - 1);

    for (unsigned i = 0; i < 4; i++)
        slab_free(objects[i]);
    assert(slab_shrink() == 1 && buddy.free_pages == PAGES);
}

static void expect_filled(const uint8_t *object, size_t size, uint8_t byte)
{
    for (size_t i = 0; i < size; i++)
        assert(object[i] == byte);
}

static void test_random_use(uint64_t seed)
{
    uint8_t *objects[OBJECTS] = {0};
    size_t sizes[OBJECTS] = {0};
    uint32_t live = 0, failures = 0;
    for (unsigned step = 0; step < 5000; step++) {
        unsigned i = random_below(&seed, OBJECTS);
        if (objects[i]) {
            expect_filled(objects[i], sizes[i], i);
            kfree(objects[i]);
            objects[i] = NULL;
            live--;
        } else if ((objects[i] = kmalloc(sizes[i] = random_below(&seed, KMALLOC_MAX + 1)))) {
            assert((uintptr_t)objects[i] % 16 == 0);
            expect_filled(objects[i], sizes[i], 0);
            memset(objects[i], i, sizes[i]);
            live++;
        } else {
            assert(buddy.free_pages == 0);
            failures++;
            slab_shrink();
        }
        assert(slab_objects_in_use() == live && slab_pages() + buddy.free_pages == PAGES);
        assert(slab_check() == NULL);
    }
    for (unsigned i = 0; i < OBJECTS; i++)
        kfree(objects[i]);
    slab_shrink();
    assert(failures > 0 && buddy.free_pages == PAGES && buddy_check() == NULL);
}

int main(void)
{
    static struct buddy_page records[PAGES];
    void *memory = aligned_alloc(PAGE_SIZE, (size_t)PAGES * PAGE_SIZE);
    buddy_init(memory, PAGES, records);
    buddy_add_pages(0, PAGES);
    assert(kmalloc(KMALLOC_MAX + 1) == NULL);
    test_slabs_move_between_lists();
    for (uint64_t seed = 1; seed <= 5; seed++)
        test_random_use(seed);
    free(memory);
    return 0;
}
