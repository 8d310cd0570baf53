/* Tells the host what happens to frames, for --explain and the reports. */
#include "kernel/lib/extension.h"
#include "mm/file/pages.h"
#include "mm/setup/wiring.h"

/* With more frames, the scores would swamp the other events, and nobody could read them. */
enum { SCORED_FRAMES_MAX = 256 };

/* What the host last heard of each frame and space. */
static struct shown {
    uint8_t bits : 2;
    bool is_victim : 1; /* it has been chosen, and has neither gone nor come back */
    bool has_score : 1;
} shown EXTENDS(frame);
static uint32_t shown_resident EXTENDS(space);

/* A frame has no room for its score. Two that share a place here are merely told more often. */
static struct shown_score {
    const struct frame *frame;
    uint64_t score;
} shown_scores[SCORED_FRAMES_MAX];

static bool ticked, overruled;

/* In the name of a process that maps the frame. */
static void emit(enum event_type type, const struct frame *frame, uint8_t detail, uint32_t value)
{
    const struct mapping *mapping = frame->mappings;
    event_emit((struct event){.type = type,
                              .detail = detail,
                              .pid = mapping ? mapping->space->pid : 0,
                              .address = mapping ? mapping->address : 0,
                              .frame = frame_number(frame),
                              .value = value});
}

static uint8_t bits_of(const struct frame *frame)
{
    bool referenced = frame->referenced || frame_has_flag(frame, PTE_ACCESSED);
    return (referenced ? BIT_REFERENCED : 0) | (frame_is_dirty(frame) ? BIT_DIRTY : 0);
}

/* R may have been set and cleared again since the host last heard of it. */
static void show_bits(struct frame *frame, enum bits_change change)
{
    struct shown *own = frame_extension(frame, shown);
    if (frame->pool && (own->bits != bits_of(frame) || change == BITS_CLEARED)) {
        own->bits = bits_of(frame);
        emit(EVENT_BITS, frame, change, own->bits);
    }
}

static void show_resident(struct space *space, uint32_t pages)
{
    if (*space_extension(space, shown_resident) != pages)
        event_emit((struct event){.type = EVENT_RESIDENT, .pid = space->pid, .value = pages});
    *space_extension(space, shown_resident) = pages;
}

static void show_load(struct frame *frame, enum load_reason reason)
{
    struct shown *own = frame_extension(frame, shown);
    *own = (struct shown){.bits = bits_of(frame)};
    emit(EVENT_LOAD, frame, frame->state == FRAME_OUTGOING ? LOAD_TAKEN_BACK : reason, own->bits);
}

static void show_victim(struct frame *frame, enum victim_reason reason)
{
    emit(EVENT_VICTIM, frame, overruled ? VICTIM_OVERRULED : reason, bits_of(frame));
    frame_extension(frame, shown)->is_victim = true;
    overruled = false;
}

static void show_free(struct frame *frame)
{
    frame_extension(frame, shown)->is_victim = false;
    emit(EVENT_FREE, frame, 0, 0);
}

/* All its entries are about to let the frame go. Their processes need not be running. */
static void show_departure(struct frame *frame)
{
    if (frame->state == FRAME_OUTGOING && frame_extension(frame, shown)->is_victim)
        emit(EVENT_EVICTED, frame, 0, 0);
    for (const struct mapping *each = frame->mappings; each; each = each->next)
        show_resident(each->space, each->space->resident_pages - 1);
}

static void show_hand(struct pool *pool)
{
    struct page *hand = this_policy.hand ? this_policy.hand(pool->state) : NULL;
    if (hand)
        emit(EVENT_HAND, pool_frame_of(hand), 0, 0);
}

static void report(enum event_type type, struct frame *frame, uint32_t detail)
{
    switch (type) {
    case EVENT_LOAD:
        return show_load(frame, detail);
    case EVENT_VICTIM:
        return show_victim(frame, detail);
    case EVENT_FREE:
        return show_free(frame);
    case EVENT_EVICTED:
        return show_departure(frame);
    case EVENT_WRITE:
        show_bits(frame, BITS_SEEN);
        /* fall through */
    case EVENT_READ:
        return frame->in_file ? emit(type, frame, STORE_FILE, frame_index(frame))
                              : emit(type, frame, STORE_SWAP, frame->slot.number);
    case EVENT_BITS:
        return show_bits(frame, detail);
    case EVENT_HAND:
        return show_hand(frame->pool);
    default:
        return emit(type, frame, 0, detail);
    }
}

static void show_scores(struct pool *pool)
{
    struct policy_state *state = enter_policy(pool);
    list_for_each (frame, &pool->frames.frames, struct frame, link) {
        struct shown *own = frame_extension(frame, shown);
        struct shown_score *last = &shown_scores[frame_number(frame) % SCORED_FRAMES_MAX];
        uint64_t score = this_policy.score(state, PAGE_OF(frame));
        if (!own->has_score || last->frame != frame || last->score != score)
            event_emit((struct event){.type = EVENT_SCORE,
                                      .address = score >> 32,
                                      .frame = frame_number(frame),
                                      .value = score});
        *last = (struct shown_score){frame, score};
        own->has_score = true;
    }
}

/* A tick visits every page anyway, so that is when we can afford to look at their scores. */
static void show_state(struct space *space)
{
    show_resident(space, space->resident_pages);
    if (ticked && this_policy.score && event_wanted(EVENT_SCORE) && space->pool &&
        frame_table.limit <= SCORED_FRAMES_MAX)
        show_scores(space->pool);
    ticked = false;
}

static void note_tick(void)
{
    ticked = true;
}

static void note_overruling(const char *rule)
{
    overruled = true;
}

static bool start(void)
{
    return event_mask != 0;
}

const struct refinement events_refinement = {.start = start,
                                             .frame_event = report,
                                             .tick = note_tick,
                                             .policy_overruled = note_overruling,
                                             .before_user_mode = show_state};
