/* The half of the trace reader that must be fast. It guesses nothing: it is told the format, which
 * tools/pagelab_tools/sim/reading/ has worked out, and holds every line to it.
 *
 * Each file calls only those after it: main, parse, words, output, input. */
#pragma once

#include "tools/sim/page_string.h"
#include "tools/sim/trace_input.h"

/* reading/formats.py says what these mean. */
enum layout { LAYOUT_LIST, LAYOUT_PACKED, LAYOUT_PAIRS, LAYOUT_MARKS_FIRST, LAYOUT_ROWS };
enum notation {
    NOTATION_DECIMAL,
    NOTATION_HEX,
    NOTATION_0X,
    NOTATION_BINARY,
    NOTATION_LETTER,
    NOTATION_KEY,
    NOTATION_RECORDED,
};
enum role { ROLE_NONE, ROLE_PAGE, ROLE_OP, ROLE_PID, ROLE_NAMED_PID, ROLE_SIZE, ROLE_WORD };

struct column {
    enum role role;
    const char *word; /* that a line must have here */
};

struct format {
    enum layout layout;
    enum notation notation;
    uint64_t page_size; /* 1 for page numbers */
    bool ticks;         /* a bar is one */
    char delimiter;
    struct column *columns;
    size_t column_count, fewest_cells, most_cells;
    const char *reads, *writes, *skips; /* what an operation may say, as for text_is_one_of */
};

/* Reads all of the input, and writes its references. */
void trace_parse(const struct format *format);
/* The index of a page that is named as results show it. NO_INDEX if it is not spelled so. */
uint32_t trace_find_name(const struct format *format, struct text name);
