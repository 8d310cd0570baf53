/* Puts the fake machine together around the core, and checks it between steps. */
#include "kernel/lib/counter.h"
#include "mm/alloc/kmalloc.h"
#include "mm/alloc/slab.h"
#include "mm/invariants.h"
#include "mm/kernel_memory.h"
#include "mm/pool.h"
#include "tools/explore/file.h"
#include "tools/explore/hardware.h"
#include "tools/explore/journal.h"
#include "tools/explore/processes.h"
#include <string.h>

/* The linker's names for the ends of a section. */
extern const struct counter first_counter[] __asm__("__start_counters");
extern const struct counter end_of_counters[] __asm__("__stop_counters");

static struct frame frames[RAM_PAGES];
static struct buddy_page records[RAM_PAGES];
static struct hash_link swap_bucket;
static uint16_t slot_counts[SLOTS_MAX + 1] = {SLOT_BAD};
static uint32_t pages_kept, objects_kept, failed_allocations;

/* The policy: any page that can go is the victim in some schedule. It keeps nothing of its own. */

static void insert(struct policy_state *self, struct page *page)
{
    tell("takes frame %u", frame_number(FRAME_OF(page)));
}

static void take_out(struct policy_state *self, struct page *page, bool evicted)
{
}

static struct page *any_victim(struct policy_state *self)
{
    unsigned skipped = choose(global_pool->frames.length - global_pool->frames.pinned);
    struct frame *frame = frames;
    while (!frame->pool || frame->pins > 0 || skipped-- > 0)
        frame++;
    tell_here("picks %s in frame %u as a victim", page_name(frame), frame_number(frame));
    return PAGE_OF(frame);
}

const struct policy this_policy = {
    .name = "any", .insert = insert, .remove = take_out, .victim = any_victim};

static void tell_of_event(enum event_type type, struct frame *frame, uint32_t detail)
{
    if (type == EVENT_EVICTED)
        tell("frees frame %u", frame_number(frame));
    if (type != EVENT_READ && type != EVENT_WRITE)
        return;
    const char *what = type == EVENT_READ ? "a read from" : "a write to";
    if (frame->in_file)
        tell("queues %s the file", what);
    else
        tell("queues %s slot %u", what, frame->slot.number);
}

static bool allocation_fails(void)
{
    if (failed_allocations == scenario->failed_allocations || !choose(2))
        return false;
    tell_here("is refused an allocation");
    failed_allocations++;
    return true;
}

static void add_free_pages(uint32_t free_pages)
{
    while (buddy.free_pages < free_pages)
        buddy_add_pages(buddy.pages++, 1);
}

static uint32_t objects_in_use(void)
{
    uint32_t objects = 0;
    list_for_each (cache, &slab_caches, struct slab_cache, link)
        objects += cache->objects_in_use;
    return objects;
}

/* Gives each of the core's caches a slab for good, so that slabs do not compete for frames. */
static void warm_caches(void)
{
    current_task = tasks;
    struct space *space = space_create(tasks, NULL);
    area_insert(space, area_create(space, &(struct area){0}));
    struct frame *frame = frame_alloc(space, 0, true);
    pte_t entries[ARRAY_LENGTH(frame->built_in) + 1] = {0};
    for (pte_t *pte = entries; pte < entries + ARRAY_LENGTH(entries); pte++)
        frame_map(frame, space, 0, pte, 0);
    while (frame->mappings)
        frame_unmap(frame, frame->mappings->pte);
    frame_free(frame);
    space_release(space);
    list_for_each (cache, &slab_caches, struct slab_cache, link)
        slab_alloc(cache);
}

/* Clears what only counts or remembers the past, so that equal states have equal bytes. */
static void forget_history(void)
{
    for (const struct counter *counter = first_counter; counter < end_of_counters; counter++)
        *counter->value = 0;
    pages_loaded = allocations.count = swap.cursor = 0;
    list_for_each (space, &all_spaces, struct space, link) {
        space->faults = space->major_faults = 0;
        space->holds.turn_began = space->holds.seen_faults = 0;
        space->last_found = list_first(&space->areas, struct area, link);
    }
    for (struct frame *frame = frames; frame < frames + buddy.pages; frame++) {
        if (frame->state == FRAME_FREE && frame->io.page && frame->pins == 0)
            *frame = (struct frame){.io.page = frame->io.page};
        if (frame->state == FRAME_RESIDENT && !frame->busy && !frame->in_file)
            frame->io = (struct disk_request){.page = frame->io.page};
        if (frame->pool)
            frame_list_add(&frame->pool->frames, frame); /* so they end up in order of number */
        frame->load_order = 0;
        frame->referenced = frame->newly_used = false;
    }
    enter_policy(global_pool);
    mmu_forget_directory();
}

void machine_boot(void)
{
    frame_table.entries = (char *)frames;
    frame_table.entry_size = sizeof *frames;
    swap_cache = (struct hash){&swap_bucket, 1};
    swap =
        (struct swap){.counts = slot_counts, .end = scenario->slots + 1, .free = scenario->slots};
    buddy_init(paddr_to_pointer(0), RAM_PAGES, records);
    buddy.pages = 1; /* page 0 is never used, and the others are added as they are wanted */
    frame_table.count = RAM_PAGES;
    tick_length = UINT32_MAX;
    scheduler_init(scenario->process_count, process_act);
    file_init();

    enum { SLABS = 5 }; /* for spaces, areas, mappings, the pool and its policy */
    unsigned unforked = 0;
    for (unsigned number = 0; number < scenario->process_count; number++)
        unforked += !scenario->programs[number].is_forked;
    add_free_pages(KERNEL_RESERVE_PAGES + SLABS + 2 * unforked);
    global_pool = pool_create(NO_QUOTA);
    warm_caches();
    pages_kept = buddy.pages - buddy.free_pages;
    objects_kept = objects_in_use();
    processes_init();
    add_free_pages(KERNEL_RESERVE_PAGES + scenario->frames);

    listeners->frame_event = tell_of_event;
    allocations.fails = allocation_fails;
    forget_history();
    frame_table.count = buddy.pages + scenario->process_count - unforked;
    journal_track(paddr_to_pointer(PAGE_SIZE), (size_t)(frame_table.count - 1) * PAGE_SIZE);
}

bool machine_can_move(unsigned actor)
{
    return actor < PROCESSES_MAX ? process_can_run(actor)
                                 : actor - PROCESSES_MAX < disk_transfers();
}

void machine_move(unsigned actor)
{
    if (actor < PROCESSES_MAX)
        task_run(&tasks[actor]);
    else
        disk_end_transfer(actor - PROCESSES_MAX);
    forget_history();
}

static void check_the_end(void)
{
    for (unsigned number = 0; number < scenario->process_count; number++)
        if (task_is_in_kernel(&tasks[number]))
            fail("P%d is asleep, and nobody is left who could wake it", tasks[number].pid);
    file_drop_cache();
    slab_shrink();
    for (uint32_t page = 1; page < buddy.pages; page++) {
        uint32_t mark = records[page].mark,
                 other = page ^ 1u << (mark & ~(MARK_FREE | MARK_ALLOCATED));
        if (mark & MARK_FREE && other < buddy.pages && records[other].mark == mark)
            fail("The free buddies at pages %u and %u have not been coalesced", page, other);
    }
    uint32_t pages = buddy.pages - buddy.free_pages - pages_kept;
    if (pages > 0 || swap.used > 0 || objects_in_use() != objects_kept)
        fail("Every process has gone, but these have leaked: frames and tables %u, slots %u, "
             "objects %u",
             pages, swap.used, objects_in_use() - objects_kept);
}

void machine_check(void)
{
    const char *rule = broken_invariant();
    if (rule)
        fail("That step has broken a rule for %s", rule);
    for (unsigned actor = 0; actor < ACTORS; actor++)
        if (machine_can_move(actor))
            return;
    check_the_end();
}
