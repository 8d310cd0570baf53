/* A page string: what any trace becomes before it is simulated or replayed. It is a header, then a
 * 32-bit word for each reference, hint or tick, then a 64-bit page number for each distinct page.
 * Words name a page by its index in that last table. Pages that only the command line names, such
 * as those that memory starts with, come at the table's end. */
#pragma once

#include <stdint.h>

#define PAGE_STRING_MAGIC "pagestr2"

enum { MAX_WORDS = 1000000000, MAX_PAGES = 1 << 24 };

/* A word is index << WORD_KIND_BITS | kind. */
enum word_kind { WORD_READ, WORD_WRITE, WORD_PRE, WORD_FREE };
enum { WORD_KIND_BITS = 2, WORD_KIND_MASK = 3 };
/* A tick is this whole word. It names no page, and its kind bits are not a reference's. */
#define WORD_TICK UINT32_MAX

/* How to show a page number as the trace wrote it. */
enum label_style { LABEL_DECIMAL, LABEL_HEX, LABEL_LETTER, LABEL_RECORDED };
/* With this added to the style, the number of a process or address space lies above the page's. */
enum { LABEL_WITH_SPACE = 4, SPACE_SHIFT = 40 };

struct page_string_header {
    char magic[8];
    uint32_t label_style, pages, words, references, ticks;
};

/* The page as the trace wrote it. The text lasts until the next call. */
const char *page_label(unsigned style, uint64_t number);
