/* These run for every reference, so they work on the input buffer in place. */
#include "tools/sim/trace_words.h"

#include <ctype.h>
#include <strings.h>

#define CASE_BIT ('a' ^ 'A')
/* What may join a mark to its page, as in 7:w. */
#define JOINERS ":-/_"

static bool separators[256] = {
    [' '] = true, ['\t'] = true, [','] = true, [';'] = true, ['|'] = true,
    ['"'] = true, ['\''] = true, ['['] = true, [']'] = true, ['('] = true,
    [')'] = true, ['{'] = true,  ['}'] = true,
};

void words_add_separators(const char *characters)
{
    for (; *characters; characters++)
        separators[(uint8_t)*characters] = true;
}

/* Where the word ends, if it goes on into the brackets of "A(w)" or "W(7)". */
static __attribute__((noinline)) const char *past_bracketed_mark(struct text word,
                                                                 const char *line_end)
{
    struct text inside = {word.end + 1, word.end + 1};
    enum word_kind kind;
    while (inside.end < line_end && !separators[(uint8_t)*inside.end])
        inside.end++;
    bool closed = inside.end < line_end && (*inside.end == ')' || *inside.end == ']');
    if (!closed || text_length(inside) == 0 || isdigit((uint8_t)*word.start))
        return word.end;
    return parse_mark(inside, &kind) || parse_mark(word, &kind) ? inside.end + 1 : word.end;
}

bool next_word(struct text *line, struct text *word)
{
    const char *at = line->start;
    while (at < line->end && separators[(uint8_t)*at])
        at++;
    word->start = at;
    while (at < line->end && !separators[(uint8_t)*at])
        at++;
    if (at < line->end && (*at == '(' || *at == '['))
        at = past_bracketed_mark((struct text){word->start, at}, line->end);
    line->start = word->end = at;
    return word->start < word->end;
}

static bool is_padding(char character)
{
    return character == ' ' || character == '\t' || character == '"' || character == '\'';
}

bool next_cell(struct text *line, char delimiter, struct text *cell)
{
    if (delimiter == ' ') {
        bool found = next_word(line, cell);
        cell->end -= text_length(*cell) > 1 && cell->end[-1] == ':'; /* as in "P1: 7" */
        return found;
    }
    const char *at = line->start;
    if (at == line->end)
        return false;
    for (bool quoted = false; at < line->end && (quoted || *at != delimiter); at++)
        quoted ^= *at == '"';
    *cell = (struct text){line->start, at};
    line->start = at + (at < line->end);
    while (cell->start < cell->end && is_padding(*cell->start))
        cell->start++;
    while (cell->start < cell->end && is_padding(cell->end[-1]))
        cell->end--;
    return true;
}

static char small_letter(char character)
{
    return (char)(character >= 'A' && character <= 'Z' ? character | CASE_BIT : character);
}

bool text_is_one_of(struct text text, const char *words)
{
    for (; *words; words++) {
        const char *at = text.start;
        for (; at < text.end && *words != ' ' && small_letter(*at) == *words; words++)
            at++;
        if (at == text.end && *words == ' ')
            return true;
        while (*words != ' ')
            words++;
    }
    return false;
}

bool text_starts_with(struct text text, const char *prefix)
{
    return text_length(text) >= strlen(prefix) &&
           strncasecmp(text.start, prefix, strlen(prefix)) == 0;
}

const char *text_find(struct text text, const char *characters)
{
    for (const char *at = text.start; at < text.end; at++)
        if (*at && strchr(characters, *at))
            return at;
    return NULL;
}

bool holds_no_data(struct text line)
{
    const char *at = line.start;
    if (isalnum((uint8_t)*at))
        return false;
    while (at < line.end && (separators[(uint8_t)*at] || strchr("-=+:`", *at)))
        at++;
    if (at == line.end)
        return true;
    if (text_length(line) < 5 || line.start[0] != line.start[1] || !strchr("=-*", line.start[0]))
        return false;
    for (at = line.start + 2; at < line.end && isdigit((uint8_t)*at);)
        at++;
    return at > line.start + 2 && at < line.end &&
           (*at == line.start[0] || *at == ':'); /* a time */
}

static unsigned digit_of(char character)
{
    unsigned digit = character - '0', letter = (character | CASE_BIT) - 'a';
    if (digit < 10)
        return digit;
    return letter < 6 ? letter + 10 : UINT32_MAX;
}

bool has_0x(struct text text)
{
    return text_length(text) > 2 && text.start[0] == '0' && tolower((uint8_t)text.start[1]) == 'x';
}

bool parse_number(struct text text, unsigned base, uint64_t *number)
{
    if (base == 16 && has_0x(text))
        text.start += 2;
    uint64_t value = 0;
    for (const char *at = text.start; at < text.end; at++)
        if (digit_of(*at) >= base || __builtin_mul_overflow(value, base, &value) ||
            __builtin_add_overflow(value, digit_of(*at), &value))
            return false;
    *number = value;
    return text_length(text) > 0;
}

bool parse_mark(struct text text, enum word_kind *kind)
{
    if (text_length(text) == 0 || digit_of(*text.start) < 16)
        return false;
    bool read, write;
    if (text_length(text) == 1) {
        read = (*text.start | CASE_BIT) == 'r';
        write = (*text.start | CASE_BIT) == 'w';
    } else {
        read = text_is_one_of(text, "read load rd 读 讀 ");
        write = !read && text_is_one_of(text, "write store wr 写 寫 ");
    }
    if (read || write)
        *kind = write ? WORD_WRITE : WORD_READ;
    return read || write;
}

/* One of two parts may be a mark; `word` becomes the other. In "w(R)", the small letter is. */
static enum word_kind strip_either(struct text *word, struct text left, struct text right)
{
    enum word_kind kind = WORD_READ;
    if (text_length(left) == 0 || text_length(right) == 0)
        return kind;
    bool left_first = islower((uint8_t)*left.start) && isupper((uint8_t)*right.start);
    if (!(left_first && parse_mark(left, &kind)) && parse_mark(right, &kind))
        *word = left;
    else if (parse_mark(left, &kind))
        *word = right;
    return kind;
}

/* Every way of marking but the commonest. */
static __attribute__((noinline)) enum word_kind strip_rarer_kind(struct text *word)
{
    const char *start = word->start, *end = word->end, *middle;
    if (text_starts_with(*word, "pre:") || text_starts_with(*word, "free:")) {
        bool pre = start[3] == ':';
        word->start += strlen(pre ? "pre:" : "free:");
        return pre ? WORD_PRE : WORD_FREE;
    }
    if (*start == '*' || end[-1] == '*') {
        *word = *start == '*' ? (struct text){start + 1, end} : (struct text){start, end - 1};
        return WORD_WRITE;
    }
    if ((end[-1] == ')' || end[-1] == ']') && (middle = text_find(*word, "([")))
        return strip_either(word, (struct text){start, middle}, (struct text){middle + 1, end - 1});
    if ((middle = text_find(*word, JOINERS))) {
        enum word_kind kind =
            strip_either(word, (struct text){start, middle}, (struct text){middle + 1, end});
        if (word->start != start || word->end != end)
            return kind;
    }
    bool leads = ((*start | CASE_BIT) == 'r' || (*start | CASE_BIT) == 'w') &&
                 (isdigit((uint8_t)start[1]) || (start[1] | CASE_BIT) == 'p');
    middle = leads ? start + 1 : end - 1;
    return strip_either(word, (struct text){start, middle}, (struct text){middle, end});
}

enum word_kind strip_kind(struct text *word)
{
    if (text_length(*word) < 2)
        return WORD_READ;
    if (digit_of(*word->start) < 16 && digit_of(word->end[-2]) < 16 &&
        (*word->start | CASE_BIT) != 'f') { /* which may begin "free:" */
        int last = word->end[-1] | CASE_BIT;
        if (digit_of(word->end[-1]) < 16)
            return WORD_READ;
        if (last == 'r' || last == 'w') {
            word->end--;
            return last == 'w' ? WORD_WRITE : WORD_READ;
        }
    }
    if (text_length(*word) == 2 && isupper((uint8_t)*word->start) && word->end[-1] == 'w') {
        word->end--;
        return WORD_WRITE;
    }
    return strip_rarer_kind(word);
}

struct text without_prefix(struct text word)
{
    if (text_starts_with(word, "p")) {
        word.start += text_starts_with(word, "page") ? strlen("page") : 1;
        word.start += word.start < word.end && *word.start == '_';
    }
    return word;
}

bool next_packed(struct text *run, struct text *reference)
{
    if (text_length(*run) == 0)
        return false;
    const char *after = run->start + 1;
    bool may_be_marked = !islower((uint8_t)*run->start) && after < run->end;
    if (after < run->end && (*after == '*' || (may_be_marked && strchr("rw", *after)) ||
                             (isdigit((uint8_t)*run->start) && strchr("RW", *after))))
        after++;
    *reference = (struct text){run->start, after};
    run->start = after;
    return true;
}
