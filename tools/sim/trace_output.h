/* What the reader makes: the page string. */
#pragma once

#include "tools/sim/page_index.h"
#include "tools/sim/page_string.h"

#include <stdbool.h>

void output_open(const char *path);
/* Says whose pages the following references are. */
void output_switch_process(uint64_t pid);
void output_reference(uint64_t page, enum word_kind kind);
void output_tick(void);
/* Fails if that many distinct pages could not fit the limits. */
void output_check_pages(uint64_t count);
/* Ends the references. Prints how many pages they name, and the string itself if it is short. */
void output_finish(enum label_style style);

/* After that: whether the pages are named by their processes too; the index of a page, which it is
 * given if it is new. */
bool output_has_processes(void);
uint32_t output_page(uint64_t pid, uint64_t page);
void output_close(void);
