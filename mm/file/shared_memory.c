#include "mm/file/shared_memory.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/lib/string.h"
#include "mm/alloc/kmalloc.h"
#include "mm/file/pages.h"
#include "mm/kernel_memory.h"
#include "mm/pool.h"
#include "mm/setup/summary.h"

struct shared_memory {
    struct backing backing;
    struct list link;
    uint32_t users;
    bool named;
    void (*on_release)(struct backing *backing);
    char name[];
};

/* What named objects pin in RAM is limited by way of their number. Each has a directory and a few
 * small records, and there are two tables for each: in all, less than a quarter of RAM. */
enum { OBJECTS_MAX = 4096, RAM_PAGES_PER_OBJECT = 16, TABLES_PER_OBJECT = 2 };
/* Left for programs, so that a shell can still run rm: an eighth of the room, and at least this. */
enum { KEPT_PAGES_MIN = 96 };

static struct list all_shared = LIST_INIT(all_shared);
static struct shared_memory_usage named;
static uint32_t table_pages;

static struct shared_memory *shared_of(struct backing *backing)
{
    return container_of(backing, struct shared_memory, backing);
}

void shared_memory_set_limits(void)
{
    named.objects_max = MIN(frame_table.count / RAM_PAGES_PER_OBJECT, OBJECTS_MAX);
    named.tables_max = named.objects_max * TABLES_PER_OBJECT;
    uint32_t ram = mm_summary().free, pinned = named.objects_max * RAM_PAGES_PER_OBJECT / 4;
    uint32_t room = MIN(frames_capacity(), ram - MIN(ram, pinned)) + swap_free_slots();
    /* Even a machine that is smaller than that may have a semaphore or two. */
    uint32_t kept = MIN(MAX(room / 8, KEPT_PAGES_MIN), room - room / 16);
    /* No more than the tables can reach, even if each object has one that it hardly uses. */
    named.pages_max = MIN(room - kept, (named.tables_max - named.objects_max) * TABLE_ENTRIES);
}

struct shared_memory_usage shared_memory_usage(void)
{
    return named;
}

uint32_t shared_memory_table_pages(void)
{
    return table_pages;
}

static void count_tables(struct backing *backing, int change)
{
    table_pages += change;
    named.tables += shared_of(backing)->named ? change : 0;
}

static void count_pages(struct backing *backing, int change)
{
    named.pages += shared_of(backing)->named ? change : 0;
}

static bool is_over_limit(struct backing *backing, uint32_t index)
{
    return shared_of(backing)->named && cache_is_unused_page(backing, index) &&
           (named.pages >= named.pages_max ||
            (named.tables >= named.tables_max &&
             !page_table_walk(backing->slots, index * PAGE_SIZE)));
}

/* There is no block to find, but the page's table must exist before eviction needs it. */
static int find_block(struct backing *backing, uint32_t index, enum block_lookup how,
                      block_t *block)
{
    *block = 0;
    if (index >= SHARED_MEMORY_SIZE_MAX / PAGE_SIZE || is_over_limit(backing, index))
        return -ENOSPC;
    if (page_table_walk(backing->slots, index * PAGE_SIZE))
        return 0;
    struct page_table *table = kernel_page_alloc();
    if (!table)
        return -ENOMEM;
    /* That may have slept, while another process made this table or took the last of the room. */
    bool refused = is_over_limit(backing, index);
    if (refused || page_table_walk(backing->slots, index * PAGE_SIZE)) {
        kernel_page_free(table);
        return refused ? -ENOSPC : 0;
    }
    page_table_add(backing->slots, index * PAGE_SIZE, table);
    count_tables(backing, 1);
    return 0;
}

/* A table is in use if it names a slot, or will have to when a frame is evicted. */
static void free_unused_tables(struct backing *backing, uint64_t first_index, uint64_t end_index)
{
    bool has_frames[SHARED_MEMORY_SIZE_MAX / TABLE_SPAN] = {false};
    for (struct frame *frame = NULL; (frame = cache_next_frame(backing, frame));)
        has_frames[frame_index(frame) / TABLE_ENTRIES] = true;
    for (uint64_t table = first_index / TABLE_ENTRIES;
         table < ARRAY_LENGTH(has_frames) && table * TABLE_ENTRIES < end_index; table++) {
        vaddr_t start = table * TABLE_SPAN, at = start;
        if (!has_frames[table] && page_table_walk(backing->slots, start) &&
            !page_table_search(backing->slots, &at, start + TABLE_SPAN)) {
            kernel_page_free(page_table_remove(backing->slots, start));
            count_tables(backing, -1);
        }
    }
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
    named.objects -= shared->named;
    kernel_page_free(backing->slots);
    table_pages--;
    list_remove(&shared->link);
    kfree(shared);
}

static struct backing *create(const char *name, uint32_t size)
{
    static const struct backing_ops ops = {.find_block = find_block,
                                           .count_pages = count_pages,
                                           .dropped = free_unused_tables,
                                           .retain = retain,
                                           .release = release};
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
    table_pages++;
    list_push_back(&all_shared, &shared->link);
    return &shared->backing;
}

struct backing *shared_memory_create(uint32_t size)
{
    return create("[shared]", size);
}

int shared_memory_create_named(const char *name, uint32_t size, struct backing **result)
{
    if (named.objects >= named.objects_max)
        return -ENOSPC;
    named.objects++; /* first, since creating may sleep */
    *result = create(name, size);
    if (!*result) {
        named.objects--;
        return -ENOMEM;
    }
    shared_of(*result)->named = true;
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
