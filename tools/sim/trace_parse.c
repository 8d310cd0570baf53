/* A line is a list of references, or a row whose columns say what one reference is. */
#include "tools/sim/trace.h"
#include "tools/sim/trace_output.h"
#include "tools/sim/trace_words.h"

#include <ctype.h>

/* Keys are told apart by a 64-bit hash (FNV-1a), and numbered as they first appear. */
static uint64_t number_of_key(struct page_index *hashes, struct text key)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (const char *at = key.start; at < key.end; at++)
        hash = (hash ^ (uint8_t)*at) * 0x100000001b3;
    uint32_t index = page_index_find(hashes, hash);
    return 1 + (index == NO_INDEX ? page_index_add(hashes, hash) : index);
}

static bool parse_spelling(enum notation notation, struct text word, uint64_t *number)
{
    switch (notation) {
    case NOTATION_DECIMAL:
        return parse_number(word, 10, number) || parse_number(without_prefix(word), 10, number);
    case NOTATION_BINARY:
        return parse_number(word, 2, number);
    case NOTATION_LETTER:
        if (text_length(word) != 1 || !isalpha((uint8_t)*word.start))
            return false;
        *number = toupper((uint8_t)*word.start) - 'A';
        return true;
    default:
        return parse_number(word, 16, number) &&
               (notation != NOTATION_0X || *number == 0 || has_0x(word));
    }
}

/* Takes "PID:" off a word. */
static bool strip_pid(struct text *word, uint64_t *pid)
{
    const char *colon = text_find(*word, ":");
    if (!colon || !parse_number((struct text){word->start, colon}, 10, pid))
        return false;
    word->start = colon + 1;
    return true;
}

/* The address or page that a word names, and what its mark says. */
static uint64_t parse_place(const struct format *format, struct text word, enum word_kind *kind)
{
    static const char *const expected[] = {
        [NOTATION_DECIMAL] = "a whole decimal number of at most 64 bits",
        [NOTATION_HEX] = "a hex number of at most 64 bits",
        [NOTATION_0X] = "a hex number of at most 64 bits that starts with 0x like the others",
        [NOTATION_BINARY] = "a binary number of at most 64 bits",
        [NOTATION_LETTER] = "a single letter",
        [NOTATION_RECORDED] = "a recorded reference such as 1:8048",
    };
    static struct page_index keys;
    *kind = WORD_READ;
    if (format->notation == NOTATION_KEY)
        return number_of_key(&keys, word);
    struct text bare = word;
    uint64_t number, pid = 0;
    *kind = strip_kind(&bare);
    bool recorded = format->notation == NOTATION_RECORDED;
    if ((recorded && !strip_pid(&bare, &pid)) || !parse_spelling(format->notation, bare, &number))
        input_fail("'%s' is not %s, with an optional w for a write", text_show(word),
                   expected[format->notation]);
    if (recorded)
        output_switch_process(pid);
    return number;
}

static uint64_t page_at(const struct format *format, uint64_t place)
{
    return format->page_size == 1 ? place : place / format->page_size;
}

/* A mark that is joined to the word counts before `marked`. */
static void refer(const struct format *format, struct text word, enum word_kind marked)
{
    enum word_kind kind;
    uint64_t page = page_at(format, parse_place(format, word, &kind));
    output_reference(page, kind == WORD_READ ? marked : kind);
}

enum operation { OP_UNKNOWN, OP_READ, OP_WRITE, OP_SKIP };

static enum operation parse_operation(const struct format *format, struct text cell)
{
    static uint8_t by_letter[256]; /* most are one letter, and the lists of words are long */
    uint8_t unused = OP_UNKNOWN;
    uint8_t *known = text_length(cell) == 1 ? &by_letter[(uint8_t)*cell.start] : &unused;
    if (*known == OP_UNKNOWN)
        *known = text_length(cell) == 0 || text_is_one_of(cell, format->reads) ? OP_READ
                 : text_is_one_of(cell, format->writes)                        ? OP_WRITE
                 : text_is_one_of(cell, format->skips)                         ? OP_SKIP
                                                                               : OP_UNKNOWN;
    return *known;
}

static enum word_kind kind_of(enum operation operation, struct text cell)
{
    if (operation == OP_UNKNOWN)
        input_fail("'%s' says neither read nor write", text_show(cell));
    return operation == OP_WRITE ? WORD_WRITE : WORD_READ;
}

/* R and W may also stand apart: before their pages if the line starts with one, or else after. */
static void parse_references(const struct format *format, struct text line)
{
    bool letters = format->notation == NOTATION_LETTER;
    struct text word, following;
    for (bool more = next_word(&line, &word), leading = false, first = true; more; first = false) {
        enum word_kind marked = WORD_READ;
        bool has_mark = !letters && (first || leading) && parse_mark(word, &marked);
        leading |= has_mark;
        if (has_mark && !next_word(&line, &word))
            input_fail("R or W with no page");
        more = next_word(&line, &following);
        if (more && !letters && !leading && parse_mark(following, &marked))
            more = next_word(&line, &following);
        refer(format, word, marked);
        word = following;
    }
}

static void parse_packed(const struct format *format, struct text line)
{
    for (struct text word, reference; next_word(&line, &word);) {
        struct text bare = word;
        strip_kind(&bare);
        if (text_length(bare) == 1)
            refer(format, word, WORD_READ);
        else
            while (next_packed(&word, &reference))
                refer(format, reference, WORD_READ);
    }
}

static void parse_pairs(const struct format *format, struct text line)
{
    for (struct text first, second; next_word(&line, &first);) {
        if (!next_word(&line, &second))
            input_fail("'%s' is only half of a pair such as 7 W", text_show(first));
        struct text mark = format->layout == LAYOUT_MARKS_FIRST ? first : second;
        refer(format, format->layout == LAYOUT_MARKS_FIRST ? second : first,
              kind_of(parse_operation(format, mark), mark));
    }
}

static void parse_between_ticks(const struct format *format, struct text text)
{
    if (format->layout == LAYOUT_LIST)
        parse_references(format, text);
    else if (format->layout == LAYOUT_PACKED)
        parse_packed(format, text);
    else
        parse_pairs(format, text);
}

/* "1,234" in quotes is how a spreadsheet writes one number. */
static void refuse_grouped_digits(struct text line)
{
    if (*line.start == '"' && text_length(line) >= 7 && text_length(line) <= 17 &&
        line.end[-1] == '"' && line.end[-5] == ',' && isdigit((uint8_t)line.end[-4]))
        input_fail("%s could be one number or several: remove the commas or the quotes",
                   text_show(line));
}

static void parse_list(const struct format *format, struct text line)
{
    if (*line.start == '*' && text_length(line) == 1) { /* as in the LIRS traces */
        input_leave_out(line);
        return;
    }
    refuse_grouped_digits(line);
    for (const char *at = line.start; format->ticks && at < line.end; at++) {
        if (*at == '|') {
            parse_between_ticks(format, (struct text){line.start, at});
            output_tick();
            line.start = at + 1;
        }
    }
    parse_between_ticks(format, line);
}

/* A row's cells by their roles. One that it lacks has no start. */
struct row {
    struct text cells[ROLE_WORD + 1];
    size_t width; /* without empty cells at the end */
    bool lacks_word;
};

static struct row split_row(const struct format *format, struct text line)
{
    struct row row = {0};
    struct text cell;
    for (size_t at = 0; at < format->column_count || line.start < line.end; at++) {
        if (!next_cell(&line, format->delimiter, &cell))
            cell = (struct text){line.end, line.end};
        if (text_length(cell) > 0)
            row.width = at + 1;
        if (at >= format->column_count)
            continue;
        const struct column *column = &format->columns[at];
        row.cells[column->role] = cell;
        if (column->role == ROLE_WORD)
            row.lacks_word |=
                text_length(cell) != strlen(column->word) || !text_starts_with(cell, column->word);
    }
    return row;
}

static void switch_process(const struct row *row)
{
    static struct page_index names;
    struct text cell = row->cells[ROLE_PID];
    uint64_t pid;
    if (row->cells[ROLE_NAMED_PID].start)
        output_switch_process(number_of_key(&names, row->cells[ROLE_NAMED_PID]));
    else if (cell.start && parse_spelling(NOTATION_DECIMAL, cell, &pid))
        output_switch_process(pid);
    else if (cell.start)
        input_fail("'%s' is not the number of a process", text_show(cell));
}

/* Such as "START 1" or "END", between rows that have more columns. */
static bool is_command(const struct format *format, struct text line)
{
    struct text word = {line.start, line.start};
    while (word.end < line.end && isupper((uint8_t)*word.end))
        word.end++;
    return text_length(word) >= 3 && (word.end == line.end || *word.end == ' ') &&
           parse_operation(format, word) == OP_UNKNOWN;
}

/* An access that crosses a boundary refers to each page that it touches. */
static void parse_row(const struct format *format, struct text line)
{
    struct row row = split_row(format, line);
    enum operation operation = parse_operation(format, row.cells[ROLE_OP]);
    if (row.lacks_word || operation == OP_SKIP || holds_no_data(line) ||
        (row.width < format->fewest_cells && is_command(format, line))) {
        input_leave_out(line);
        return;
    }
    if (row.width < format->fewest_cells || row.width > format->most_cells)
        input_fail("'%s' has %s than %zu columns", text_show(line),
                   row.width > format->most_cells ? "more" : "fewer",
                   row.width > format->most_cells ? format->most_cells : format->fewest_cells);
    if (text_length(row.cells[ROLE_PAGE]) == 0)
        input_fail("the page's column is empty in '%s'", text_show(line));
    enum word_kind kind;
    uint64_t place = parse_place(format, row.cells[ROLE_PAGE], &kind), size = 1;
    if (kind == WORD_READ)
        kind = kind_of(operation, row.cells[ROLE_OP]);
    if (row.cells[ROLE_SIZE].start && (!parse_number(row.cells[ROLE_SIZE], 10, &size) ||
                                       (size > 0 && place + (size - 1) < place)))
        input_fail("'%s' is not a size", text_show(row.cells[ROLE_SIZE]));
    uint64_t first = page_at(format, place);
    uint64_t count = size <= 1 ? size : page_at(format, place + (size - 1)) - first + 1;
    output_check_pages(count);
    switch_process(&row);
    if (count == 0)
        input_leave_out(line);
    for (uint64_t i = 0; i < count; i++)
        output_reference(first + i, kind);
}

/* Flattened, since a call for each word would be a fifth of the time. */
__attribute__((flatten)) void trace_parse(const struct format *format)
{
    for (struct text line; input_next(&line, format->layout != LAYOUT_ROWS);)
        if (format->layout == LAYOUT_ROWS)
            parse_row(format, line);
        else
            parse_list(format, line);
}

uint32_t trace_find_name(const struct format *format, struct text name)
{
    uint64_t pid = 0, page;
    enum notation shown = format->notation == NOTATION_KEY      ? NOTATION_DECIMAL
                          : format->notation == NOTATION_0X     ? NOTATION_HEX
                          : format->notation == NOTATION_BINARY ? NOTATION_HEX
                                                                : format->notation;
    if ((output_has_processes() && !strip_pid(&name, &pid)) || !parse_spelling(shown, name, &page))
        return NO_INDEX;
    return output_page(pid, page);
}
