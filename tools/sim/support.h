/* Errors, memory and arguments, for both of the simulator's programs. */
#pragma once

#include "kernel/lib/macros.h"

#include <stddef.h>

enum { EXIT_WRONG_CALL = 2, EXIT_FAILED = 125 };

/* Prints a message on standard error and exits with `status`. */
_Noreturn void fail(int status, const char *format, ...) PRINTF_LIKE(2);
/* These exit if memory runs out. New memory from `allocate` is zeroed. */
void *allocate(size_t count, size_t size);
void *reallocate(void *memory, size_t count, size_t size);
/* The VALUE of an argument KEY=VALUE, or NULL if it has another key. */
const char *value_in(const char *argument, const char *key);
