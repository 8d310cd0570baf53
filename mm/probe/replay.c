/* The kernel's side of `pagelab replay`: a user program makes a string's references to the pages of
 * an arena, and only those pages are evictable. Everything else is as it always is, so the counts
 * are of real faults and real transfers. Offline algorithms get the future from the program. */
#include "kernel/lib/counter.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/system_call.h"
#include "kernel/sched/task.h"
#include "mm/calls/area_range.h"
#include "mm/calls/release.h"
#include "mm/calls/user_memory.h"
#include "mm/page_in.h"
#include "mm/page_io.h"
#include "mm/pool.h"
#include "mm/probe/exercise.h"
#include "mm/setup/settings.h"
#include "mm/setup/wiring.h"

static uint32_t references; /* made so far */
static struct replay_counts at_start;
static uint32_t enabled, arena_faults, faults_at_last_step;

SETTING(replay, .value = &enabled, .max = 1, .help = "evict only the pages of a replay's arena");

static void after_fault(const struct fault *fault)
{
    static uint32_t faults_seen;
    if (arena_pool(fault->space, fault->page))
        arena_faults += fault->space->faults != faults_seen;
    faults_seen = fault->space->faults;
    hold_release(fault->space); /* the textbook's policies may take any page */
}

static uint32_t user_word(vaddr_t array, uint32_t index)
{
    const uint32_t *word = replayer_word(array, index, false);
    return word ? *word : REPLAY_NEVER;
}

vtime_t replay_next_use(const struct frame *frame)
{
    const struct mapping *mapping = frame->mappings;
    if (!mapping || !replay_pool)
        return TIME_NEVER;
    uint32_t next =
        user_word(replay_setup.next_use, (mapping->address - replay_setup.arena) / PAGE_SIZE);
    return next == REPLAY_NEVER ? TIME_NEVER : (vtime_t)exercise_began + next;
}

bool replay_future_page(uint64_t ahead, page_number_t *page)
{
    if (!replay_pool || references + ahead >= replay_setup.references)
        return false;
    *page = replay_setup.arena / PAGE_SIZE + user_word(replay_setup.string, references + ahead);
    return true;
}

static struct replay_counts counts_since(struct replay_counts before)
{
    return (struct replay_counts){
        .faults = arena_faults - before.faults,
        .reads = counter_value("swap_in") - before.reads,
        .writes = counter_value("swap_out") - before.writes,
        .prefetch_used = counter_value("prefetch_used") - before.prefetch_used,
        .prefetch_wasted = counter_value("prefetch_wasted") - before.prefetch_wasted};
}

/* With no victims chosen, so that the policy hears of no eviction. */
static void swap_out_arena(void)
{
    release_settle();
    page_table_for_each (pte, at, replayer->directory, replay_setup.arena, arena_end()) {
        if (!pte_has(*pte, PTE_PRESENT))
            continue;
        struct frame *frame = frame_of_pte(*pte);
        pool_remove(frame, false);
        frame_set_state(frame, FRAME_OUTGOING);
        frame_collect_bits(frame, PTE_DIRTY);
        if (!frame->busy && frame->dirty)
            page_write_queue(frame);
    }
    release_settle();
}

static int begin(struct space *space, vaddr_t argument)
{
    vaddr_t end;
    if (replay_pool)
        return -EBUSY;
    if (copy_from_user(&replay_setup, argument, sizeof replay_setup) != 0)
        return -EFAULT;
    const struct area *area = area_find(space, replay_setup.arena);
    if (replay_setup.frames == 0 || page_offset(replay_setup.arena) != 0 ||
        replay_setup.pages > KERNEL_BASE / PAGE_SIZE ||
        !area_range_end(replay_setup.arena, replay_setup.pages * PAGE_SIZE, &end) || !area ||
        area->backing || end > area->end)
        return -EINVAL;
    replay_pool = pool_create(replay_setup.frames);
    if (!replay_pool)
        return -ENOMEM;
    replayer = space;
    replay_set_time(1);
    references = 0;
    mm_replays++;

    swap_out_arena();
    faults_at_last_step = arena_faults;
    at_start = counts_since((struct replay_counts){0});
    uint32_t swapped = page_table_count(space->directory, replay_setup.arena, end, PTE_SWAPPED);
    return swapped == replay_setup.pages ? 0 : -ENOSPC;
}

/* Reading the starting pages is not counted. */
static int vary(vaddr_t argument)
{
    if (references > 0)
        return -EINVAL;
    int result = exercise_begin(argument);
    at_start = counts_since((struct replay_counts){0});
    return result;
}

static void step(struct pool *pool)
{
    struct frame *frame = arena_frame(user_word(replay_setup.string, references));
    bool faulted = faults_at_last_step != arena_faults;
    if (frame) {
        frame_collect_bits(frame, PTE_ACCESSED);
        if (faulted) /* the policy heard of this use at the fault */
            frame->newly_used = false;
        exercise_note_reference(frame, faulted);
    }
    faults_at_last_step = arena_faults;

    release_settle(); /* the model has no transfers under way between references */
    pool_sample(pool, exercise_tick_is_due());
    release_settle();
    replay_set_time(pool->now + 1);
    references++;
}

static void tick(struct pool *pool)
{
    replay_set_time(pool->now - 1);
    if (this_policy.tick)
        this_policy.tick(enter_policy(pool));
    replay_set_time(pool->now + 1);
    release_settle();
}

/* Frames are left over if the program has moved or shared its arena. They stay in memory. */
static void dissolve_pool(struct space *space)
{
    if (space != replayer)
        return;
    list_for_each_safe (frame, &replay_pool->frames.frames, struct frame, link)
        pool_remove(frame, false);
    pool_destroy(replay_pool);
    replay_pool = NULL;
    replayer = NULL;
    exercise_reset();
}

static int end(struct pool *pool, vaddr_t argument)
{
    struct replay_counts counts = counts_since(at_start);
    counts.references = references;
    swap_out_arena();
    if (pool->frames.length > 0)
        return -EINVAL;
    dissolve_pool(replayer);
    return copy_to_user(argument, &counts, sizeof counts);
}

static int sys_pagelab(uint32_t operation, vaddr_t argument)
{
    if (!enabled)
        return -EPERM;
    if (operation == PAGELAB_REPLAY_BEGIN)
        return begin(current_task->space, argument);
    if (replayer != current_task->space)
        return -EINVAL;
    if (operation == PAGELAB_REPLAY_END)
        return end(replay_pool, argument);
    if (operation == PAGELAB_REPLAY_VARY)
        return vary(argument);
    if (operation == PAGELAB_REPLAY_STEP)
        step(replay_pool);
    else if (operation == PAGELAB_REPLAY_TICK)
        tick(replay_pool);
    else
        return -EINVAL;
    return 0;
}
SYSCALL(SYS_PAGELAB, sys_pagelab);

static bool start(void)
{
    exercise_reset();
    return enabled;
}

/* The counts would not be those of a policy that had been overruled, so that is a panic. */
const struct refinement replay_refinement = {.policy_overruled = policy_broke_rule,
                                             .start = start,
                                             .space_destroyed = dissolve_pool,
                                             .frame_event = exercise_note_event,
                                             .fault_handled = after_fault};
