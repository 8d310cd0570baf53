/* The pieces that trace lines are made of: words, cells, numbers and references. */
#pragma once

#include "tools/sim/page_string.h"
#include "tools/sim/trace_input.h"

/* Takes the next word from `line`. Blanks, commas, semicolons, quotes and brackets part them. */
bool next_word(struct text *line, struct text *word);
/* From now on, these part words too. */
void words_add_separators(const char *characters);
/* Takes the next cell of a table's row, trimmed and unquoted. A delimiter of ' ' takes a word. */
bool next_cell(struct text *line, char delimiter, struct text *cell);
/* A packed run, such as 7012w0 or ABCA, has no separators. Takes its next reference. */
bool next_packed(struct text *run, struct text *reference);

/* Whether `text` is one of the `words`, which are in lower case and each end in a space. Its case
 * is ignored. */
bool text_is_one_of(struct text text, const char *words);
bool text_starts_with(struct text text, const char *prefix);
/* The first of any of the `characters` in `text`, or NULL. */
const char *text_find(struct text text, const char *characters);
/* A rule such as "|---|---|", Markdown's fence, or valgrind's "==123== Command: ls". */
bool holds_no_data(struct text line);

bool has_0x(struct text text);
/* False unless all of `text` is a number of at most 64 bits. Base 16 allows 0x. */
bool parse_number(struct text text, unsigned base, uint64_t *number);
/* R, W, read, write and the like. */
bool parse_mark(struct text text, enum word_kind *kind);
/* Takes the mark off a word such as 7w, W7, 7:w, A(w), 7* or pre:7, and says what it meant. */
enum word_kind strip_kind(struct text *word);
/* The 7 of P7, p_7 or page7. */
struct text without_prefix(struct text word);
