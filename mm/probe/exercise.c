/* A policy needs no code for these variations. It breaks ties by page_load_order, so we answer
 * for that; and it learns of starting pages through its ordinary hooks. */
#include "mm/probe/exercise.h"

#include "kernel/lib/errno.h"
#include "mm/calls/user_memory.h"

enum { STEP_WORDS = sizeof(struct opening_step) / sizeof(uint32_t) };

uint32_t exercise_began;

static struct replay_variation variation;
static uint32_t last_tie_order;
static const struct opening_step *loading; /* while a starting page is being inserted */
static bool varied;

static void set_referenced(struct frame *frame, bool referenced)
{
    frame_collect_bits(frame, PTE_ACCESSED);
    frame->referenced = referenced;
    frame->newly_used = false;
}

static uint32_t *tie_order_word(const struct frame *frame)
{
    if (!frame->mappings)
        return NULL;
    uint32_t index = (frame->mappings->address - replay_setup.arena) / PAGE_SIZE;
    return index < replay_setup.pages ? replayer_word(variation.tie_orders, index, true) : NULL;
}

uint64_t exercise_tie_order(const struct frame *frame)
{
    if (!varied)
        return frame->load_order;
    const uint32_t *word = tie_order_word(frame);
    return word ? *word : 0;
}

static void set_tie_order(const struct frame *frame, uint32_t order)
{
    uint32_t *word = tie_order_word(frame);
    if (word)
        *word = order;
}

/* An exercise's frames are numbered as on the blackboard, where a page takes its victim's place. */
static uint32_t take_frame_number(void)
{
    if (variation.free_count == 0)
        return 0;
    const uint32_t *top = replayer_word(variation.free_frames, --variation.free_count, false);
    return top ? *top : 0;
}

static void give_frame_number(uint32_t number)
{
    uint32_t *top = variation.free_count < replay_setup.pages
                        ? replayer_word(variation.free_frames, variation.free_count++, true)
                        : NULL;
    if (top)
        *top = number;
}

/* This comes just before the policy's `insert`. */
static void on_load(struct frame *frame)
{
    if (loading) {
        set_tie_order(frame, loading->tie_order);
        set_referenced(frame, loading->referenced);
        return;
    }
    set_tie_order(frame, variation.ties == TIES_FRAME ? take_frame_number() : ++last_tie_order);
    if (!variation.arrival_r)
        set_referenced(frame, false);
}

void exercise_note_event(enum event_type type, struct frame *frame, uint32_t detail)
{
    bool ours = varied && frame->pool == replay_pool;
    if (ours && type == EVENT_LOAD)
        on_load(frame);
    if (ours && (type == EVENT_HAND || type == EVENT_FREE) && variation.ties == TIES_FRAME)
        give_frame_number(exercise_tie_order(frame));
}

void exercise_note_reference(struct frame *frame, bool faulted)
{
    if (faulted && !variation.arrival_r) /* the MMU set it when the instruction restarted */
        set_referenced(frame, false);
    if (!faulted && variation.ties == TIES_USED)
        set_tie_order(frame, ++last_tie_order);
}

bool exercise_tick_is_due(void)
{
    return !variation.own_ticks && (replay_pool->now - variation.origin) % tick_length == 0;
}

/* Never sleeps. */
static bool read_step(uint32_t index, struct opening_step *step)
{
    for (uint32_t i = 0; i < STEP_WORDS; i++) {
        const uint32_t *word = replayer_word(variation.opening, index * STEP_WORDS + i, false);
        if (!word)
            return false;
        ((uint32_t *)step)[i] = *word;
    }
    return true;
}

static bool load(const struct opening_step *step, struct frame *frame)
{
    if (!frame || frame->list || frame->state != FRAME_RESIDENT || pool_is_full(replay_pool))
        return false;
    frame->dirty |= step->dirty != 0;
    last_tie_order = MAX(last_tie_order, step->tie_order);
    frame_pin(frame);
    loading = step;
    pool_insert(replay_pool, frame, false);
    loading = NULL;
    return true;
}

/* False if the step makes no sense. */
static bool take_step(const struct opening_step *step)
{
    struct frame *frame = arena_frame(step->page);
    replay_set_time(step->time);
    if (step->action == OPENING_LOAD)
        return load(step, frame);
    if (step->action == OPENING_ADVANCE || step->action == OPENING_TICK) {
        void (*hook)(struct policy_state *) =
            step->action == OPENING_TICK ? this_policy.tick : this_policy.advance;
        if (hook)
            hook(enter_policy(replay_pool));
        return true;
    }
    if (!frame || frame->pool != replay_pool)
        return false;
    switch (step->action) {
    case OPENING_USE:
        if (this_policy.reference)
            this_policy.reference(enter_policy(replay_pool), PAGE_OF(frame));
        return true;
    case OPENING_SET_R:
        set_referenced(frame, step->referenced);
        return true;
    case OPENING_SWEEP:
        frame_unpin(frame);
        pool_choose_victim(replay_pool);
        frame_pin(frame);
        return true;
    default:
        return false;
    }
}

/* All sleeping is done first, so that nothing can happen to the frames while they are pinned. */
static int play_opening(void)
{
    struct opening_step step;
    for (uint32_t i = 0; i < variation.opening_length && read_step(i, &step); i++)
        if (step.action == OPENING_LOAD)
            arena_fetch(step.page);
    if (replay_pool->frames.length > 0)
        return -EBUSY;

    uint32_t taken = 0;
    if (variation.opening_length > 0 && read_step(variation.opening_length - 1, &step))
        exercise_began = step.time;
    while (taken < variation.opening_length && read_step(taken, &step) && take_step(&step))
        taken++;
    list_for_each (frame, &replay_pool->frames.frames, struct frame, link)
        frame_unpin(frame);
    replay_set_time((vtime_t)exercise_began + 1);
    return taken == variation.opening_length ? 0 : -EINVAL;
}

int exercise_begin(vaddr_t argument)
{
    struct replay_variation wanted;
    if (copy_from_user(&wanted, argument, sizeof wanted) != 0)
        return -EFAULT;
    if (wanted.ties > TIES_FRAME || wanted.free_count > replay_setup.pages)
        return -EINVAL;
    variation = wanted;
    varied = true;
    return play_opening();
}

void exercise_reset(void)
{
    variation = (struct replay_variation){.arrival_r = 1};
    varied = false;
    exercise_began = last_tie_order = 0;
}
