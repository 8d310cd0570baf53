/* tools/pagelab_tools/sim/opening.py has chosen and checked the steps. */
#include "tools/sim/opening.h"
#include "tools/sim/guard.h"
#include "tools/sim/machine.h"

#include <stdio.h>

static FILE *file;
static uint32_t frames; /* one more than the highest that it fills */

static bool read_step(struct opening_step *step)
{
    return fread(step, sizeof *step, 1, file) == 1;
}

void opening_read(const char *path)
{
    file = fopen(path, "rb");
    if (!file)
        fail(EXIT_FAILED, "the starting pages cannot be read from %s", path);
    for (struct opening_step step; read_step(&step);)
        frames = MAX(frames, step.frame + 1);
}

static void load(const struct opening_step *step)
{
    machine.last_tie_order = MAX(machine.last_tie_order, step->tie_order);
    frame_fill(step->frame, (struct frame){.tie_order = step->tie_order,
                                           .page = step->page,
                                           .referenced = step->referenced,
                                           .dirty = step->dirty,
                                           .resident = true,
                                           .held = HELD_BY_OPENING});
}

static void sweep_to(struct frame *frame)
{
    frame_hold(frame, 0);
    const char *outer = guard_enter("victim");
    setup.policy->victim(machine.state);
    guard_leave(outer);
    frame_hold(frame, HELD_BY_OPENING);
}

static void take(const struct opening_step *step)
{
    struct frame *frame = frame_at(step->frame);
    machine.now = step->time;
    switch ((enum opening_action)step->action) {
    case OPENING_LOAD:
        load(step);
        break;
    case OPENING_USE:
        CALL_HOOK(reference, page_in(frame));
        break;
    case OPENING_SET_R:
        frame->referenced = step->referenced;
        break;
    case OPENING_ADVANCE:
        CALL_HOOK(advance);
        break;
    case OPENING_TICK:
        machine_tick();
        break;
    case OPENING_SWEEP:
        sweep_to(frame);
        break;
    }
}

void opening_play(void)
{
    machine_create(frames);
    if (!file)
        return;
    struct opening_step step;
    fseek(file, -(long)sizeof step, SEEK_END);
    machine.began = read_step(&step) ? step.time : 0;
    machine.frames_used = frames;
    for (fseek(file, 0, SEEK_SET); read_step(&step);)
        take(&step);
    for (uint32_t number = 0; number < frames; number++)
        frame_hold(frame_at(number), 0);
    machine.counts = (struct counts){0};
}
