#include "tools/sim/events.h"
#include "kernel/abi/event.h"
#include "tools/sim/choices.h"
#include "tools/sim/guard.h"
#include "tools/sim/string_file.h"

#include <stdlib.h>

enum { PID = 1 };
enum { SAMPLE_THINNING = 2000 }; /* samples get one reference further apart after this many */

struct events_options events_options;

static FILE *file;
static uint64_t written, now;
static uint32_t references, pages; /* written down so far; the highest index + 1 */
static bool stopped, choosing, ticked;

/* What the records have said so far. */
static uint32_t hand_told;
static struct told {
    uint64_t score;
    bool has_score;
    uint8_t bits;
} *told; /* by frame */

/* W(t, window): the pages used in the last `window` references. */
static struct {
    uint32_t *recent, length; /* a ring of those references' pages */
    uint32_t size;
    struct usage {
        uint32_t in_window;
        bool ever;
    } *usage; /* by page */
} working_set;

static void emit(struct event event)
{
    event.time_us = now;
    event.pid = PID;
    fwrite_unlocked(&event, sizeof event, 1, file);
    written++;
}

static void emit_about(enum event_type type, uint8_t detail, const struct frame *frame,
                       uint32_t value)
{
    pages = MAX(pages, frame->page + 1);
    emit((struct event){.type = type,
                        .detail = detail,
                        .address = frame->page,
                        .frame = number_of(frame),
                        .value = value});
}

static uint8_t bits_of(const struct frame *frame)
{
    return (frame->referenced ? BIT_REFERENCED : 0) | (frame->dirty ? BIT_DIRTY : 0);
}

static void tell_score(const struct frame *frame)
{
    if (!frame || !frame->resident || !setup.policy->score)
        return;
    uint32_t number = number_of(frame);
    uint64_t score = frame_score(frame);
    if (!told[number].has_score || score != told[number].score)
        emit((struct event){
            .type = EVENT_SCORE, .address = score >> 32, .frame = number, .value = score});
    told[number].score = score;
    told[number].has_score = true;
}

/* The hand and the scores are the policy's own, so we ask for them, while no hook is running. */
static void look_at_policy(void)
{
    if (events_options.scores >= (ticked ? SCORES_AFTER_TICKS : SCORES_ALWAYS))
        for (uint32_t number = 0; number < machine.frames_used; number++)
            tell_score(frame_at(number));
    else if (events_options.scores == SCORES_AFTER_TICKS)
        tell_score(frame_holding(machine.page)); /* which may be new */
    ticked = false;
    uint32_t hand = frame_under_hand();
    if (hand != hand_told)
        emit((struct event){.type = EVENT_HAND, .frame = hand == NO_HAND ? EVENT_NO_FRAME : hand});
    hand_told = hand;
}

static void add_to_working_set(uint32_t page)
{
    uint32_t *oldest = &working_set.recent[references % working_set.length];
    if (references >= working_set.length)
        working_set.size -= --working_set.usage[*oldest].in_window == 0;
    working_set.size += working_set.usage[page].in_window++ == 0;
    working_set.usage[page].ever = true;
    *oldest = page;
    references++;
}

static void end_reference(void)
{
    look_at_policy();
    if (references > 0 && references % (references / SAMPLE_THINNING + 1) == 0)
        emit((struct event){
            .type = EVENT_SAMPLE, .address = machine.resident, .frame = working_set.size});
}

static void begin_reference(void)
{
    const struct frame *frame = frame_holding(machine.page);
    now++;
    if (frame)
        emit_about(EVENT_REFERENCE, machine.write, frame, 0);
    else
        emit(
            (struct event){.type = EVENT_FAULT,
                           .detail = working_set.usage[machine.page].ever ? FAULT_SWAP : FAULT_ZERO,
                           .address = machine.page,
                           .frame = EVENT_NO_FRAME,
                           .value = machine.write ? FAULT_WAS_WRITE : 0});
    if (frame)
        told[number_of(frame)].bits |= BIT_REFERENCED | (machine.write ? BIT_DIRTY : 0);
    add_to_working_set(machine.page);
}

static void tell_load(const struct frame *frame, enum load_reason reason)
{
    told[number_of(frame)] = (struct told){.bits = bits_of(frame)};
    emit_about(EVENT_LOAD, reason, frame, bits_of(frame));
}

static void tell_bits(const struct frame *frame, enum bits_change change)
{
    if (told[number_of(frame)].bits != bits_of(frame))
        emit_about(EVENT_BITS, change, frame, bits_of(frame));
    told[number_of(frame)].bits = bits_of(frame);
}

static void tell_departure(const struct frame *frame)
{
    enum victim_reason unasked = guard.hook ? VICTIM_RELEASED : VICTIM_PREFETCHER;
    if (choosing && events_options.scores == SCORES_ALWAYS)
        look_at_policy();
    emit_about(EVENT_VICTIM, choosing ? VICTIM_CHOSEN : unasked, frame, bits_of(frame));
    choosing = false;
    if (frame->dirty)
        emit_about(EVENT_WRITE, STORE_SWAP, frame, 0);
    emit_about(EVENT_EVICTED, 0, frame, 0);
}

void events_watch(enum news news, const struct frame *frame)
{
    if (stopped)
        return;
    switch (news) {
    case REFERENCE_BEGINS:
        end_reference();
        stopped = written >= events_options.limit;
        if (!stopped)
            begin_reference();
        break;
    case TICK_BEGINS:
        if (setup.policy->tick) {
            look_at_policy();
            emit((struct event){.type = EVENT_TICK});
            ticked = true;
        }
        break;
    case VICTIM_WANTED:
        choosing = true;
        break;
    case FRAME_LEAVING:
        tell_departure(frame);
        break;
    case FRAME_LOADED:
        emit_about(EVENT_READ, STORE_SWAP, frame, 0);
        tell_load(frame, frame->untouched ? LOAD_AHEAD : LOAD_DEMANDED);
        break;
    case FRAME_USED:
        tell_bits(frame, BITS_SEEN);
        break;
    case FRAME_CLEARED:
        tell_bits(frame, BITS_CLEARED);
        break;
    case FRAME_WRITTEN:
        told[number_of(frame)].bits = bits_of(frame);
        emit_about(EVENT_WRITE, STORE_SWAP, frame, 0);
        break;
    }
}

void events_start(void)
{
    file = fopen(events_options.path, "wb");
    if (!file)
        fail(EXIT_FAILED, "the events cannot be written to %s", events_options.path);
    told = allocate(setup.capacity, sizeof *told);
    hand_told = NO_HAND;
    now = machine.now - setup.origin;
    working_set.length = MAX(1, MIN(events_options.window, string_header()->references));
    working_set.recent = allocate(working_set.length, sizeof *working_set.recent);
    working_set.usage = allocate(string_header()->pages, sizeof *working_set.usage);
    for (uint32_t number = 0; number < machine.frames_used; number++) {
        if (frame_at(number)->resident) {
            working_set.usage[frame_at(number)->page].ever = true;
            tell_load(frame_at(number), LOAD_AT_START);
        }
    }
    ticked = true; /* the starting pages' counters are worth a look too */
    look_at_policy();
}

void events_stop(FILE *output)
{
    if (!stopped)
        end_reference();
    if (fclose(file) != 0)
        fail(EXIT_FAILED, "the events do not fit in memory; --max-events keeps fewer");
    fprintf(output, "{\"recorded\":%u,\"pages\":[", references);
    for (uint32_t page = 0; page < pages; page++)
        fprintf(output, "%s\"%s\"", page ? "," : "", string_page_label(page));
    fputs("]}\n", output);
    free(told);
    free(working_set.recent);
    free(working_set.usage);
}
