/* Replays of textbook exercises that differ from the model; see struct replay_variation. */
#pragma once

#include "mm/probe/arena.h"

/* The time before the first reference. */
extern uint32_t exercise_began;

/* Follows the pool's pages as they come and go. */
void exercise_note_event(enum event_type type, struct frame *frame, uint32_t detail);
/* Goes back to the model itself. */
void exercise_reset(void);
/* PAGELAB_REPLAY_VARY. Leaves the pool's time at that of the first reference. May sleep. */
int exercise_begin(vaddr_t argument);
/* The program has just used this frame, and its A bit has been collected. */
void exercise_note_reference(struct frame *frame, bool faulted);
/* Whether a tick follows the reference that has just been made. */
bool exercise_tick_is_due(void);
