/* The machine says which frames it has touched, and each is compared with how it was last shown. */
#include "tools/sim/steps.h"
#include "tools/sim/choices.h"
#include "tools/sim/guard.h"
#include "tools/sim/machine.h"
#include "tools/sim/string_file.h"

#include <stdlib.h>

struct view {
    struct frame shown;
    uint64_t shown_score, score;
    bool touched, refilled;
};

enum change { EVICTED, LOADED, BITS, SCORES, CHANGES };

uint32_t steps_with_choices;

static FILE *output;
static struct view *views;
static uint32_t *touched, touched_count;
static uint64_t ticks_shown;

/* The reference whose line is still to be printed. */
static struct {
    uint32_t page, frame;
    bool write, fault;
    uint64_t ticks_before;
} step;

static void touch(uint32_t number)
{
    if (!views[number].touched)
        touched[touched_count++] = number;
    views[number].touched = true;
}

static void take_scores(void)
{
    for (uint32_t number = 0; number < machine.frames_used; number++) {
        if (frame_at(number)->resident)
            views[number].score = frame_score(frame_at(number));
        if (views[number].score != views[number].shown_score)
            touch(number);
    }
}

static bool has_changed(enum change change, uint32_t number)
{
    const struct view *view = &views[number];
    const struct frame *old = &view->shown, *new = frame_at(number);
    if (change == EVICTED)
        return old->resident && (view->refilled || !new->resident);
    if (!new->resident || (change == SCORES && !setup.policy->score))
        return false;
    if (change == BITS && (old->referenced != new->referenced || old->dirty != new->dirty))
        return true;
    return view->refilled || (change == SCORES && view->shown_score != view->score);
}

static void print_change(enum change change, uint32_t number)
{
    const struct view *view = &views[number];
    const struct frame *old = &view->shown, *new = frame_at(number);
    if (change == EVICTED) /* the evicted frame's own D is newer, if it has not been refilled */
        fprintf(output, "[%u,\"%s\",%d]", number, string_page_label(old->page),
                view->refilled ? old->dirty : new->dirty);
    else if (change == LOADED)
        fprintf(output, "[%u,\"%s\"]", number, string_page_label(new->page));
    else if (change == BITS)
        fprintf(output, "[%u,%d,%d]", number, new->referenced, new->dirty);
    else
        fprintf(output, "[%u,%llu]", number, (unsigned long long)view->score);
}

static void print_list(enum change change)
{
    static const char *const openings[] = {",\"evicted\":[", ",\"loaded\":[", ",\"bits\":[",
                                           ",\"scores\":["};
    bool any = false;
    for (uint32_t i = 0; i < touched_count; i++) {
        if (has_changed(change, touched[i])) {
            fputs(any ? "," : openings[change], output);
            print_change(change, touched[i]);
            any = true;
        }
    }
    if (any)
        fputc(']', output);
}

static int ascending(const void *a, const void *b)
{
    return (int)*(const uint32_t *)a - (int)*(const uint32_t *)b;
}

static void print_changes(void)
{
    if (setup.policy->score)
        take_scores();
    qsort(touched, touched_count, sizeof *touched, ascending);
    for (enum change change = 0; change < CHANGES; change++)
        print_list(change);
    while (touched_count > 0) {
        uint32_t number = touched[--touched_count];
        uint64_t score = views[number].score;
        views[number] = (struct view){*frame_at(number), score, score, false, false};
    }
    uint32_t hand = frame_under_hand();
    if (hand != NO_HAND)
        fprintf(output, ",\"hand\":%u", hand);
}

static void print_step(void)
{
    fprintf(output, "{\"t\":%llu,\"page\":\"%s\",\"write\":%d,\"fault\":%d,\"frame\":%u",
            (unsigned long long)(machine.now - setup.origin), string_page_label(step.page),
            step.write, step.fault, step.frame);
    print_changes();
    if (step.ticks_before > 0)
        fprintf(output, ",\"ticks_before\":%llu", (unsigned long long)step.ticks_before);
    if (setup.policy->tick && machine.counts.ticks > ticks_shown)
        fprintf(output, ",\"ticks\":%llu",
                (unsigned long long)(machine.counts.ticks - ticks_shown));
    fputs("}\n", output);
}

/* A reference's line is printed once the ticks that follow it are over. */
static void begin_step(void)
{
    bool first = machine.counts.references == 0;
    if (!first)
        print_step();
    ticks_shown = machine.counts.ticks;
    step.ticks_before = first && setup.policy->tick ? ticks_shown : 0;
    step.page = machine.page;
    step.write = machine.write;
    step.fault = !frame_holding(machine.page);
}

void steps_watch(enum news news, const struct frame *frame)
{
    if (news == REFERENCE_BEGINS)
        begin_step();
    if (news == FRAME_USED)
        step.frame = number_of(frame);
    if (frame) {
        touch(number_of(frame));
        views[number_of(frame)].refilled |= news == FRAME_LOADED;
    }
    if (steps_with_choices && news == VICTIM_WANTED)
        choices_print_candidates(output);
    if (steps_with_choices && news == FRAME_LEAVING)
        choices_print_departure(output, frame);
}

void steps_start(FILE *destination)
{
    output = destination;
    views = allocate(setup.capacity, sizeof *views);
    touched = allocate(setup.capacity, sizeof *touched);
    if (machine.resident == 0)
        return;
    for (uint32_t number = 0; number < machine.frames_used; number++)
        steps_watch(FRAME_LOADED, frame_at(number));
    fprintf(output, "{\"start\":{\"t\":%llu", (unsigned long long)(machine.now - setup.origin));
    print_changes();
    fputs("}}\n", output);
}

void steps_stop(void)
{
    if (machine.counts.references > 0)
        print_step();
    free(views);
    free(touched);
}
