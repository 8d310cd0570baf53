#pragma once

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define DIVIDE_ROUND_UP(value, unit) (((value) + (unit) - 1) / (unit))
/* For a loop over many pages: when optimising, everything that it calls is built into it, except
 * what is marked as seldom called. */
#ifdef INLINED /* An emulator must also look up each jump that leaves its page of code. */
#define PER_PAGE_LOOP __attribute__((flatten, noinline, aligned(4096), section(".loops")))
#else
#define PER_PAGE_LOOP __attribute__((flatten, noinline))
#endif
#define SELDOM_CALLED __attribute__((noinline))
#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
