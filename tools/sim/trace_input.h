/* Standard input as lines. It is UTF-8 with LF line ends, and has no comments any more. */
#pragma once

#include "tools/sim/support.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct text {
    const char *start, *end;
};

static inline size_t text_length(struct text text)
{
    return text.end - text.start;
}

static inline struct text text_of(const char *string)
{
    return (struct text){string, string + strlen(string)};
}

/* Gives the next line that is not blank. If it `may_cut`, a very long one comes in pieces. */
bool input_next(struct text *line, bool may_cut);
/* Reports a problem with the line last given, after its number, and exits. */
_Noreturn void input_fail(const char *format, ...) PRINTF_LIKE(1);
/* Counts the line last given among those that hold no reference. */
void input_leave_out(struct text line);
/* Prints how many those were, and the number and text of the first. */
void input_print_left_out(void);
/* The start of `text`, safe to print. It lasts until the next call. */
const char *text_show(struct text text);
