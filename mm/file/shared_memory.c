#include "mm/file/shared_memory.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/lib/string.h"
#include "mm/alloc/kmalloc.h"
#include "mm/file/pages.h"
#include "mm/kernel_memory.h"
#include "mm/pool.h"

struct shared_memory {
    struct backing backing;
    struct list link;
    uint32_t users;
    bool named;
    void (*on_release)(struct backing *backing);
    char name[];
};

enum { OBJECTS_MAX = 4096, RAM_PAGES_PER_OBJECT = 16 /* each needs two, for its page table */ };

static struct list all_shared = LIST_INIT(all_shared);
static uint32_t named_objects;

static struct shared_memory *shared_of(struct backing *backing)
{
    return container_of(backing, struct shared_memory, backing);
}

struct shared_memory_usage shared_memory_usage(void)
{
    uint32_t room = frames_capacity() + swap.used + swap_free_slots();
    struct shared_memory_usage usage = {
        .objects = named_objects,
        .objects_max = MIN(frame_table.count / RAM_PAGES_PER_OBJECT, OBJECTS_MAX),
        .pages_max = room - room / 8};
    list_for_each (shared, &all_shared, struct shared_memory, link)
        usage.pages += shared->named ? shared->backing.pages : 0;
    return usage;
}

/* There is no block to find, but the page's table must exist before eviction needs it. */
static int find_block(struct backing *backing, uint32_t index, enum block_lookup how,
                      block_t *block)
{
    *block = 0;
    if (index >= SHARED_MEMORY_SIZE_MAX / PAGE_SIZE)
        return -ENOSPC;
    if (shared_of(backing)->named && cache_is_unused_page(backing, index)) {
        struct shared_memory_usage usage = shared_memory_usage();
        if (usage.pages >= usage.pages_max)
            return -ENOSPC;
    }
    return page_table_create(backing->slots, index * PAGE_SIZE) ? 0 : -ENOMEM;
}

static void retain(struct backing *backing)
{
    shared_of(backing)->users++;
}

static void release(struct backing *backing)
{
    struct shared_memory *shared = shared_of(backing);
    if (--shared->users > 0) {
        if (shared->on_release)
            shared->on_release(backing);
        return;
    }
    cache_drop(backing, 0, UINT64_MAX);
    named_objects -= shared->named;
    page_directory_free(backing->slots);
    list_remove(&shared->link);
    kfree(shared);
}

static struct backing *create(const char *name, uint32_t size)
{
    static const struct backing_ops ops = {
        .find_block = find_block, .retain = retain, .release = release};
    static uint32_t created;

    struct page_directory *slots = kernel_page_alloc();
    struct shared_memory *shared = slots ? kmalloc(sizeof *shared + strlen(name) + 1) : NULL;
    if (!shared) {
        kernel_page_free(slots);
        return NULL;
    }
    backing_init(&shared->backing, &ops, ++created | 1u << 30 /* not an inode number */, size);
    shared->backing.slots = slots;
    shared->backing.name = memcpy(shared->name, name, strlen(name) + 1);
    shared->users = 1;
    list_push_back(&all_shared, &shared->link);
    return &shared->backing;
}

struct backing *shared_memory_create(uint32_t size)
{
    return create("[shared]", size);
}

int shared_memory_create_named(const char *name, uint32_t size, struct backing **result)
{
    if (named_objects >= shared_memory_usage().objects_max)
        return -ENOSPC;
    *result = create(name, size);
    if (!*result)
        return -ENOMEM;
    shared_of(*result)->named = true;
    named_objects++;
    return 0;
}

uint32_t shared_memory_users(struct backing *backing)
{
    return shared_of(backing)->users;
}

void shared_memory_watch(struct backing *backing, void (*on_release)(struct backing *backing))
{
    shared_of(backing)->on_release = on_release;
}

uint32_t shared_memory_swapped_pages(struct backing *backing, uint32_t first, uint32_t count)
{
    uint32_t pages = 0, last = DIVIDE_ROUND_UP(backing->size, PAGE_SIZE);
    vaddr_t start = MIN(first, last) * PAGE_SIZE, end = MIN(first + count, last) * PAGE_SIZE;
    page_table_for_each (pte, at, backing->slots, start, end)
        pages++;
    return pages;
}

void shared_memory_each_slot(void (*visit)(swap_slot_t slot))
{
    list_for_each (shared, &all_shared, struct shared_memory, link)
        page_table_for_each (pte, at, shared->backing.slots, 0, SHARED_MEMORY_SIZE_MAX)
            visit(pte_slot(*pte));
}
