/* The header is written twice: first to make room, and again when the counts are known. */
#include "tools/sim/trace_output.h"
#include "tools/sim/trace_input.h"

#include <errno.h>
#include <stdio.h>

enum { BATCH = 1 << 14, MOST_SHOWN = 100 };

static FILE *file;
static struct page_string_header header = {.magic = PAGE_STRING_MAGIC};
static struct page_index pages;
static uint32_t batch[BATCH]; /* the latest words, and so all of a short string */

/* A trace of one process is just its pages, of up to 64 bits. Only when a second process appears do
 * the page numbers get their pids. */
static uint64_t current_pid;
static bool several_processes;

static void write_out(const void *items, size_t size, size_t count)
{
    if (fwrite(items, size, count, file) != count || fflush(file) != 0)
        fail(EXIT_FAILED, "cannot write a temporary file: %s (TMPDIR moves it)", strerror(errno));
}

void output_open(const char *path)
{
    file = fopen(path, "wb");
    if (!file)
        fail(EXIT_FAILED, "%s: %s", path, strerror(errno));
    write_out(&header, sizeof header, 1);
}

void output_check_pages(uint64_t count)
{
    if (count > MAX_PAGES)
        input_fail("more than %d distinct pages, which is the limit", MAX_PAGES);
}

uint32_t output_page(uint64_t pid, uint64_t page)
{
    if (several_processes) {
        if (page >> SPACE_SHIFT || pid >> (64 - SPACE_SHIFT))
            input_fail("with several processes, a page number can have %d bits and a pid %d",
                       SPACE_SHIFT, 64 - SPACE_SHIFT);
        page |= pid << SPACE_SHIFT;
    }
    uint32_t index = page_index_find(&pages, page);
    if (index != NO_INDEX)
        return index;
    output_check_pages(pages.count + 1);
    return page_index_add(&pages, page);
}

static void add_pids(void)
{
    struct page_index plain = pages;
    pages = (struct page_index){0};
    several_processes = true;
    for (uint32_t i = 0; i < plain.count; i++)
        output_page(current_pid, plain.numbers[i]);
}

void output_switch_process(uint64_t pid)
{
    if (pid != current_pid && pages.count > 0 && !several_processes)
        add_pids();
    current_pid = pid;
}

bool output_has_processes(void)
{
    return several_processes;
}

static void put_word(uint32_t word)
{
    if (header.words == MAX_WORDS)
        input_fail("more than %d references, which is the limit", MAX_WORDS);
    batch[header.words++ % BATCH] = word;
    if (header.words % BATCH == 0)
        write_out(batch, sizeof *batch, BATCH);
}

void output_reference(uint64_t page, enum word_kind kind)
{
    header.references += kind <= WORD_WRITE;
    put_word(output_page(current_pid, page) << WORD_KIND_BITS | kind);
}

void output_tick(void)
{
    header.ticks++;
    put_word(WORD_TICK);
}

static void print_string(void)
{
    static const char *const before[] = {"", "", "pre:", "free:"};
    printf("string");
    for (uint32_t i = 0; i < header.words; i++) {
        uint32_t word = batch[i], kind = word & WORD_KIND_MASK;
        if (word == WORD_TICK)
            printf(" |");
        else
            printf(" %s%s%s", before[kind],
                   page_label(header.label_style, pages.numbers[word >> WORD_KIND_BITS]),
                   kind == WORD_WRITE ? "w" : "");
    }
    putchar('\n');
}

void output_finish(enum label_style style)
{
    if (style == LABEL_RECORDED && !several_processes)
        add_pids();
    header.label_style = style | (several_processes ? LABEL_WITH_SPACE : 0);
    printf("pages %u\n", pages.count);
    if (pages.count > 0 && header.words <= MOST_SHOWN)
        print_string();
}

void output_close(void)
{
    header.pages = pages.count;
    write_out(batch, sizeof *batch, header.words % BATCH);
    write_out(pages.numbers, sizeof *pages.numbers, pages.count);
    rewind(file);
    write_out(&header, sizeof header, 1);
}
