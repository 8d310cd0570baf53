/* read-trace OUTPUT KEY=VALUE... <TEXT
 *
 * Writes the text to OUTPUT as a page string. The keys are the fields of a format, with a `column`
 * for each of its columns, and a `name` for each page that the command line names. Each line of
 * standard output starts with a key too:
 *
 *     left-out   how many lines held no reference; the number and the text of the first
 *     pages      how many the trace names
 *     string     the references as they were understood, if they are few
 *     index      of each name in turn, or - if it is not spelled like the trace's pages
 */
#include "tools/sim/trace.h"
#include "tools/sim/trace_output.h"
#include "tools/sim/trace_words.h"

#include <stdio.h>
#include <stdlib.h>

/* In the order of their enums. */
static const char *const layouts[] = {"list", "packed", "pairs", "marks-first", "rows", NULL};
static const char *const notations[] = {"decimal", "hex", "0x",       "binary",
                                        "letter",  "key", "recorded", NULL};
static const char *const roles[] = {"-", "page", "op", "pid", "named-pid", "size", NULL};

/* The place of `name` among the `names`; how many they are, if it is none of them. */
static int place_of(const char *name, const char *const *names)
{
    int place = 0;
    while (names[place] && strcmp(names[place], name) != 0)
        place++;
    return place;
}

static const char *value_of(char **arguments, const char *key)
{
    for (const char *value; *arguments; arguments++)
        if ((value = value_in(*arguments, key)))
            return value;
    fail(EXIT_FAILED, "this program is run by `pagelab sim`, which gives it %s=", key);
}

static struct format format_from(char **arguments, int count)
{
    const char *separators = value_of(arguments, "separators");
    struct format format = {
        .layout = place_of(value_of(arguments, "layout"), layouts),
        .notation = place_of(value_of(arguments, "notation"), notations),
        .page_size = strtoull(value_of(arguments, "page_size"), NULL, 10),
        .ticks = !strchr(separators, '|'),
        .delimiter = *value_of(arguments, "delimiter"),
        .columns = allocate(count, sizeof *format.columns),
        .fewest_cells = strtoul(value_of(arguments, "fewest_cells"), NULL, 10),
        .most_cells = strtoul(value_of(arguments, "most_cells"), NULL, 10),
        .reads = value_of(arguments, "reads"),
        .writes = value_of(arguments, "writes"),
        .skips = value_of(arguments, "skips"),
    };
    words_add_separators(separators);
    for (const char *name; *arguments; arguments++)
        if ((name = value_in(*arguments, "column")))
            format.columns[format.column_count++] = (struct column){place_of(name, roles), name};
    return format;
}

static enum label_style label_style_of(enum notation notation)
{
    if (notation == NOTATION_DECIMAL || notation == NOTATION_KEY)
        return LABEL_DECIMAL;
    if (notation == NOTATION_RECORDED)
        return LABEL_RECORDED;
    return notation == NOTATION_LETTER ? LABEL_LETTER : LABEL_HEX;
}

int main(int argc, char **argv)
{
    struct format format = format_from(argv, argc);
    output_open(argv[1]);
    trace_parse(&format);
    input_print_left_out();
    output_finish(label_style_of(format.notation));
    for (const char *name; *argv; argv++) {
        if ((name = value_in(*argv, "name"))) {
            uint32_t index = trace_find_name(&format, text_of(name));
            printf(index == NO_INDEX ? "index -\n" : "index %u\n", index);
        }
    }
    output_close();
    free(format.columns);
    return 0;
}
