/* The future is one pass backwards, which links each reference to the next of the same page. */
#include "tools/sim/string_file.h"
#include "tools/sim/page_index.h"
#include "tools/sim/support.h"

#include <stdio.h>
#include <string.h>

enum { BATCH = 1 << 14, PROGRESS_EVERY = 16 * BATCH };

static FILE *file;
static struct page_string_header header;
static struct page_index pages;
static uint32_t words_left;

/* Times count from 1, and 0 means never. */
static struct {
    uint32_t *page, *following;     /* by time */
    uint32_t *first_use, *next_use; /* by page */
} future;

static void read_exactly(void *items, size_t size, size_t count)
{
    if (fread(items, size, count, file) != count)
        fail(EXIT_FAILED, "the page string is cut short");
}

size_t string_read(const uint32_t **words)
{
    static uint32_t batch[BATCH];
    size_t count = MIN(words_left, ARRAY_LENGTH(batch));
    read_exactly(batch, sizeof *batch, count);
    words_left -= count;
    *words = batch;
    return count;
}

void string_report_progress(FILE *output)
{
    uint64_t done = header.words - words_left;
    if (done % PROGRESS_EVERY == 0) {
        fprintf(output, "{\"progress\":%u}\n", (uint32_t)(done * header.references / header.words));
        fflush(output);
    }
}

void string_rewind(void)
{
    fseeko(file, sizeof header, SEEK_SET);
    words_left = header.words;
    if (future.next_use)
        memcpy(future.next_use, future.first_use, header.pages * sizeof *future.next_use);
}

static void learn_future(void)
{
    string_rewind();
    future.page = allocate(header.references + 1, sizeof *future.page);
    future.following = allocate(header.references + 1, sizeof *future.following);
    future.first_use = allocate(header.pages, sizeof *future.first_use);
    future.next_use = allocate(header.pages, sizeof *future.next_use);
    uint32_t time = 0;
    const uint32_t *words;
    for (size_t count; (count = string_read(&words));)
        for (size_t i = 0; i < count; i++)
            if ((words[i] & WORD_KIND_MASK) <= WORD_WRITE)
                future.page[++time] = words[i] >> WORD_KIND_BITS;
    for (; time > 0; time--) {
        future.following[time] = future.first_use[future.page[time]];
        future.first_use[future.page[time]] = time;
    }
}

void string_open(const char *path, bool with_future)
{
    file = fopen(path, "rb");
    if (!file || fread(&header, sizeof header, 1, file) != 1 ||
        memcmp(header.magic, PAGE_STRING_MAGIC, sizeof header.magic) != 0)
        fail(EXIT_FAILED, "%s is not a page string", path);
    fseeko(file, (off_t)(header.words * sizeof(uint32_t)), SEEK_CUR);
    for (uint64_t number; pages.count < header.pages; page_index_add(&pages, number))
        read_exactly(&number, sizeof number, 1);
    if (with_future)
        learn_future();
}

const struct page_string_header *string_header(void)
{
    return &header;
}

uint64_t string_page_number(uint32_t index)
{
    return pages.numbers[index];
}

uint32_t string_page_index(uint64_t number, bool add)
{
    uint32_t index = page_index_find(&pages, number);
    return index == NO_INDEX && add ? page_index_add(&pages, number) : index;
}

const char *string_page_label(uint32_t index)
{
    return page_label(header.label_style, pages.numbers[index]);
}

void string_reach(vtime_t time, uint32_t index)
{
    if (future.next_use)
        future.next_use[index] = future.following[time];
}

vtime_t string_next_use(uint32_t index)
{
    return index < header.pages && future.next_use[index] ? future.next_use[index] : TIME_NEVER;
}

uint32_t string_page_at(vtime_t time)
{
    return future.page[time];
}
