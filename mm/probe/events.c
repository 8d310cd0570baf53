/* Tells the host what happens to frames, for --explain and the reports. */
#include "kernel/lib/extension.h"
#include "mm/file/pages.h"
#include "mm/setup/wiring.h"

static uint8_t shown_bits EXTENDS(frame); /* R and D as the host last heard of them */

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

static void show_bits_if_changed(struct frame *frame)
{
    uint8_t *shown = frame_extension(frame, shown_bits);
    if (frame->pool && *shown != bits_of(frame)) {
        *shown = bits_of(frame);
        emit(EVENT_BITS, frame, 0, *shown);
    }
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
        *frame_extension(frame, shown_bits) = frame->referenced ? BIT_REFERENCED : 0;
        return emit(type, frame, detail, 0);
    case EVENT_VICTIM:
        return emit(type, frame, detail, bits_of(frame));
    case EVENT_WRITE:
        show_bits_if_changed(frame);
        /* fall through */
    case EVENT_READ:
        return frame->in_file ? emit(type, frame, STORE_FILE, frame_index(frame))
                              : emit(type, frame, STORE_SWAP, frame->slot.number);
    case EVENT_BITS:
        return show_bits_if_changed(frame);
    case EVENT_HAND:
        return show_hand(frame->pool);
    default:
        return emit(type, frame, 0, detail);
    }
}

static bool start(void)
{
    return event_mask != 0;
}

const struct refinement events_refinement = {.start = start, .frame_event = report};
