/* The calls into the algorithm, and then the services of mm/prefetch.h, which act on the current
 * task's space. */
#include "mm/prefetch/mechanism/prefetcher.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/extension.h"
#include "kernel/sched/task.h"
#include "mm/alloc/kmalloc.h"
#include "mm/calls/load_ahead.h"
#include "mm/calls/release.h"
#include "mm/pool.h"
#include "mm/setup/settings.h"

static struct marks {
    bool prefetched : 1; /* and not yet counted as used or wasted */
    bool fetching : 1;   /* pinned until the algorithm returns */
    bool spared : 1;     /* pinned until it is touched */
} marks EXTENDS(frame);

static struct instance {
    struct prefetch_state *state;
    struct pool *pool; /* of the page that the algorithm was last asked about */
    uint32_t replay;   /* which it was made for */
    vaddr_t demanded;  /* while it is making room for that page, which is the fault's to load */
} instance EXTENDS(space);

static uint32_t spared_frames;

SETTING(prefetch, .value = &prefetcher_choice, .choices = prefetcher_names,
        .help = "the prepaging algorithm");
COUNTER(prefetch_loaded);
COUNTER(prefetch_used);
COUNTER(prefetch_wasted);

void prefetcher_destroy_instance(struct space *space)
{
    struct instance *own = space_extension(space, instance);
    if (own->state && prefetcher_chosen()->destroy)
        prefetcher_chosen()->destroy(own->state);
    kfree(own->state);
    own->state = NULL;
}

/* The current task's instance, made on first use. NULL if there can be none. */
static struct prefetch_state *enter(struct space *space, struct pool *pool)
{
    if (!prefetcher_chosen() || !pool || !space || space != current_task->space)
        return NULL;
    struct instance *own = space_extension(space, instance);
    if (own->replay != mm_replays)
        prefetcher_destroy_instance(space);
    if (!own->state)
        own->state = kmalloc(prefetcher_chosen()->state_size);
    own->pool = pool;
    own->replay = mm_replays;
    return own->state;
}

static void end_fetching(struct frame *frame)
{
    if (frame_extension(frame, marks)->fetching)
        frame_unpin(frame);
    frame_extension(frame, marks)->fetching = false;
}

static void end_sparing(struct frame *frame)
{
    if (!frame_extension(frame, marks)->spared)
        return;
    frame_extension(frame, marks)->spared = false;
    frame_unpin(frame);
    spared_frames--;
}

void prefetcher_count_pins(const struct frame *frame, unsigned *pins)
{
    *pins += frame_extension(frame, marks)->fetching + frame_extension(frame, marks)->spared;
}

void prefetcher_note_load(struct frame *frame)
{
    if (!frame)
        return;
    frame_extension(frame, marks)->prefetched = true;
    prefetch_loaded++;
}

static void settle(struct frame *frame, bool used)
{
    frame_extension(frame, marks)->prefetched = false;
    prefetch_used += used;
    prefetch_wasted += !used;
    end_sparing(frame);

    const struct mapping *mapping = frame_oldest_mapping(frame); /* the one the prefetch made */
    struct prefetch_state *state =
        mapping ? space_extension(mapping->space, instance)->state : NULL;
    if (!state)
        return;
    void (*hook)(struct prefetch_state *, page_number_t) =
        used ? prefetcher_chosen()->used : prefetcher_chosen()->wasted;
    if (hook)
        hook(state, mapping->address >> PAGE_SHIFT);
}

static void settle_if_touched(struct frame *frame)
{
    if (frame_extension(frame, marks)->prefetched && frame_has_flag(frame, PTE_ACCESSED))
        settle(frame, true);
}

void prefetcher_note_outcome(struct frame *frame, bool used)
{
    if (frame_extension(frame, marks)->prefetched)
        settle(frame, used || frame_has_flag(frame, PTE_ACCESSED));
    if (!used)
        end_fetching(frame);
}

/* What a hook loaded is at the end of the pool's list. Pages that other processes are prefetching
 * there lose their pins early, which is harmless: a read has a pin of its own. */
static void unpin_loaded_since(struct pool *pool, uint32_t load_order)
{
    list_for_each_reverse (frame, &pool->frames.frames, struct frame, link) {
        if ((int32_t)(frame->load_order - load_order) <= 0)
            break;
        end_fetching(frame);
    }
}

void prefetcher_run(const struct fault *fault)
{
    struct prefetch_state *state = enter(fault->space, fault->pool);
    uint32_t loaded_before = pages_loaded;
    if (!state)
        return;
    prefetcher_chosen()->fault(state, fault->page >> PAGE_SHIFT);
    unpin_loaded_since(fault->pool, loaded_before);
}

void pass_hint_to_prefetcher(struct space *space, vaddr_t page, enum page_hint hint)
{
    struct pool *pool = pool_for(space, page);
    struct prefetch_state *state = enter(space, pool);
    uint32_t loaded_before = pages_loaded;
    if (!state)
        return;
    prefetcher_chosen()->hint(state, page >> PAGE_SHIFT, hint);
    unpin_loaded_since(pool, loaded_before);
}

bool let_prefetcher_make_room(struct pool *pool, vaddr_t wanted)
{
    struct prefetch_state *state = wanted ? enter(current_task->space, pool) : NULL;
    uint32_t loaded_before = pages_loaded;
    if (!state)
        return false;
    struct instance *own = space_extension(current_task->space, instance);
    own->demanded = wanted;
    prefetcher_chosen()->make_room(state, wanted >> PAGE_SHIFT);
    own->demanded = 0;
    unpin_loaded_since(pool, loaded_before);
    return pool_has_room(pool);
}

/* If sparing leaves a fault nothing to evict, all spared pages lose the favour. */
bool stop_sparing(struct pool *pool, vaddr_t wanted)
{
    bool any = spared_frames > 0;
    for (uint32_t number = 0; spared_frames > 0; number++)
        end_sparing(frame_numbered(number));
    return any;
}

/* Once a tick, since nothing else may look at the A bits of pages that the policy cannot have. */
void prefetcher_review_spared(void)
{
    if (spared_frames > 0)
        list_for_each (frame, &current_task->space->pool->frames.frames, struct frame, link)
            settle_if_touched(frame);
}

static struct pool *current_pool(void)
{
    return space_extension(current_task->space, instance)->pool;
}

static struct frame *resident_frame(page_number_t page)
{
    if (page >= KERNEL_BASE >> PAGE_SHIFT)
        return NULL;
    pte_t *pte = page_table_walk(current_task->space->directory, page << PAGE_SHIFT);
    return pte && pte_has_frame(*pte) ? frame_of_pte(*pte) : NULL;
}

bool prefetch_is_resident(page_number_t page)
{
    struct frame *frame = resident_frame(page);
    if (frame)
        settle_if_touched(frame);
    return frame != NULL;
}

bool prefetch_load(page_number_t page)
{
    vaddr_t demanded = space_extension(current_task->space, instance)->demanded;
    if (page >= KERNEL_BASE >> PAGE_SHIFT || page == demanded >> PAGE_SHIFT)
        return false;
    struct frame *frame = load_page_ahead(current_task->space, page << PAGE_SHIFT, false);
    if (!frame)
        return false;
    prefetcher_note_load(frame);
    frame_extension(frame, marks)->fetching = true;
    frame_pin(frame);
    return true;
}

bool prefetch_evict(page_number_t page)
{
    struct frame *frame = resident_frame(page);
    if (!frame || frame->pool != current_pool() || frame->pins > 0)
        return false;
    release_frame(frame, VICTIM_PREFETCHER);
    release_wait_for_range(current_task->space, page << PAGE_SHIFT, (page + 1) << PAGE_SHIFT);
    return true;
}

void prefetch_spare(page_number_t page)
{
    struct frame *frame = resident_frame(page);
    if (!frame || !frame_extension(frame, marks)->prefetched ||
        frame_extension(frame, marks)->spared)
        return;
    frame_extension(frame, marks)->spared = true;
    frame_pin(frame);
    spared_frames++;
}

bool prefetch_future(uint64_t ahead, page_number_t *page)
{
    return decisions.future_page && decisions.future_page(ahead, page);
}

uint32_t prefetch_capacity(void)
{
    return pool_capacity(current_pool());
}

uint32_t prefetch_free_frames(void)
{
    return pool_free_frames(current_pool());
}
