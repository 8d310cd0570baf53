/* One step at a time: what the fake machine offers to the search, and asks of it in return.
 *
 * The machine's whole state is this program's global variables, with the fake RAM. So whatever a
 * student adds to the core is saved and compared too, and the search keeps its own on the heap. */
#pragma once

#include "kernel/lib/macros.h"
#include <stdbool.h>
#include <stdint.h>

enum { PROCESSES_MAX = 4, ACTORS = 16, CHOICES_MAX = 7, DIGIT_BITS = 4 };

/* A move is a number in base 16. Its lowest digit says who acts: a process, or one of the disk's
 * transfers. The next digits are the answers to that step's calls of `choose`. */
typedef uint32_t move_t;

/* Of the machine. */

void machine_boot(void);
bool machine_can_move(unsigned actor);
/* Runs until a process sleeps or returns to its program, or until a transfer has ended. */
void machine_move(unsigned actor);
/* Fails if an invariant is broken; or if nobody can move, unless all is done and nothing leaked. */
void machine_check(void);

/* For the machine. */

/* A number below `count`. The search tries each. */
unsigned choose(unsigned count);
/* Adds a phrase to the story, if one is being told. `tell_here` says where in the core we are. */
void tell(const char *pattern, ...) PRINTF_LIKE(1);
void tell_here(const char *pattern, ...) PRINTF_LIKE(1);
/* Ends the step: the code under test is wrong. */
_Noreturn void fail(const char *pattern, ...) PRINTF_LIKE(1);
/* Called by whoever acts, on its own stack, so that gdb can stop there. */
void step_begins(void);

/* For the search. */

/* From now on, a crash or an endless loop within a step is a failure. */
void run_init(bool telling);
/* These two are false after a failure. */
bool run_move(move_t move, bool is_last);
bool run_check(void);
/* After run_move: changes it to the same actor's move with the next answers; false if none. */
bool next_answers(move_t *move);
/* Whether some step has had more choices than a move can hold, or fewer than its move gave. */
bool run_was_inexact(void);
