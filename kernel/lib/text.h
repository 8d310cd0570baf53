/* Generated text, of which only a window is kept. So printing needs no memory, and neither sleeps
 * nor fails. */
#pragma once

#include "kernel/lib/macros.h"
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct text {
    char *window;
    uint32_t window_start, window_size;
    uint32_t length;            /* of all that has been printed */
    uint32_t mark, mark_length; /* the last record that began before the window's end, and where */
};

/* One call formats at most 255 bytes. */
void text_print(struct text *text, const char *pattern, ...) PRINTF_LIKE(2);
void text_append(struct text *text, const void *bytes, size_t size);
/* Appends a name that a program chose. Bytes that are among `special` come out as in \012, so that
 * no name can pass for the end of a line or of a field. */
void text_append_name(struct text *text, const char *name, const char *special);
/* For a long text: ask this before each record, with keys that rise, and print only those wanted.
 * Nothing may be printed outside the records. No key below `mark` is wanted, and none after one
 * that is refused from there on; so each window need cost only what is in it. */
bool text_wants_record(struct text *text, uint32_t key);
/* Makes ready to print again, keeping `size` bytes from `start` on. */
void text_move_window(struct text *text, uint32_t start, uint32_t size);
