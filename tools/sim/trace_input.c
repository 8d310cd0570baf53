/* Lines are given in place, from one buffer. */
#include "tools/sim/trace_input.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { BUFFER_SIZE = 1 << 20, SHOWN_LENGTH = 60 };

static char buffer[BUFFER_SIZE];
static struct text rest = {buffer, buffer};
static uint64_t line_number;
static bool unfinished; /* the line last given was only a piece */

static struct {
    uint64_t count, first;
    char shown[SHOWN_LENGTH + sizeof "..."];
} left_out;

void input_fail(const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fail(EXIT_WRONG_CALL, "%" PRIu64 " %s", MAX(line_number, 1), message);
}

const char *text_show(struct text text)
{
    static char shown[sizeof left_out.shown];
    size_t length = MIN(text_length(text), SHOWN_LENGTH);
    while (length > 0 && length < text_length(text) && (uint8_t)text.start[length] >> 6 == 2)
        length--; /* to the start of a character */
    for (size_t i = 0; i < length; i++) {
        uint8_t byte = text.start[i];
        shown[i] = (char)(isspace(byte) ? ' ' : iscntrl(byte) ? '?' : byte);
    }
    strcpy(shown + length, length < text_length(text) ? "..." : "");
    return shown;
}

void input_leave_out(struct text line)
{
    if (left_out.count++ == 0) {
        left_out.first = line_number;
        strcpy(left_out.shown, text_show(line));
    }
}

void input_print_left_out(void)
{
    if (left_out.count)
        printf("left-out %" PRIu64 " %" PRIu64 " %s\n", left_out.count, left_out.first,
               left_out.shown);
}

/* Before a number, so that a page keeps the mark that follows it. */
static const char *find_cut(void)
{
    static const char *const best_first[] = {" \t,;", "-/>"};
    for (size_t i = 0; i < ARRAY_LENGTH(best_first); i++)
        for (const char *at = rest.end - 1; at > rest.start; at--)
            if (strchr(best_first[i], at[-1]) && !strchr("rRwW \t,;", *at))
                return at;
    input_fail("a megabyte of text with no separator");
}

/* Refills the buffer, and says where its first line ends. */
static __attribute__((noinline)) const char *refill(bool may_cut)
{
    size_t size = text_length(rest);
    memmove(buffer, rest.start, size);
    size += fread(buffer + size, 1, BUFFER_SIZE - size, stdin);
    rest = (struct text){buffer, buffer + size};
    const char *end = memchr(buffer, '\n', size);
    if (end || size < BUFFER_SIZE)
        return end ? end : rest.end;
    if (!may_cut)
        input_fail("the line is longer than a megabyte");
    return find_cut();
}

bool input_next(struct text *line, bool may_cut)
{
    do {
        line_number += !unfinished;
        const char *end = memchr(rest.start, '\n', text_length(rest));
        if (!end && (end = refill(may_cut)) == buffer && rest.end == buffer)
            return false;
        *line = (struct text){rest.start, end};
        unfinished = end == rest.end || *end != '\n';
        rest.start = end + !unfinished;
        while (line->start < line->end && isspace((uint8_t)line->end[-1]))
            line->end--;
        while (line->start < line->end && *line->start == ' ')
            line->start++; /* a tab stays: it may end an empty cell */
    } while (text_length(*line) == 0);
    return true;
}
