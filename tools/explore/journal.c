#include "tools/explore/journal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PAGE = 4096, PIECE = 128, PAGES_MAX = 256 };

/* What a piece held before a commit. */
struct change {
    char *piece, *copy;
    uint64_t hash_before; /* of the whole state */
    char bytes[PIECE];
};

static struct journal {
    struct {
        char *live, *copy; /* the copy is as of the last commit */
    } pages[PAGES_MAX];
    size_t page_count;
    struct change *changes;
    size_t length, capacity;
    uint64_t hash;
} *journal;

void *grown(void *array, size_t count, size_t size)
{
    void *larger = realloc(array, count * size);
    if (!larger) {
        fputs("the host has no memory for more states; give a smaller --states\n", stderr);
        exit(EXIT_FAILURE);
    }
    return larger;
}

void journal_track(void *start, size_t size)
{
    if (!journal)
        journal = calloc(1, sizeof *journal);
    if (journal->page_count + size / PAGE > PAGES_MAX) {
        fputs("the core's global variables are too large to explore\n", stderr);
        exit(EXIT_FAILURE);
    }
    char *copy = memcpy(aligned_alloc(PAGE, size), start, size);
    for (size_t done = 0; done < size; done += PAGE, journal->page_count++) {
        journal->pages[journal->page_count].live = (char *)start + done;
        journal->pages[journal->page_count].copy = copy + done;
    }
}

void journal_track_globals(void)
{
    extern char data_start[], end[]; /* from the C library and the linker */
    uintptr_t first = (uintptr_t)data_start / PAGE * PAGE;
    journal_track((void *)first, ((uintptr_t)end - first + PAGE - 1) / PAGE * PAGE);
}

static uint64_t mix(uint64_t a, uint64_t b)
{
    unsigned __int128 product = (unsigned __int128)(a ^ 0x9e3779b97f4a7c15) * b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* The state's hash is the sum of those of its pieces, each of which depends on its place too. */
static uint64_t hash_of(const char *bytes, const char *place)
{
    uint64_t words[PIECE / sizeof(uint64_t)], hash = mix((uintptr_t)place, 0xd6e8feb86659fd93);
    memcpy(words, bytes, PIECE);
    for (size_t i = 0; i < sizeof words / sizeof *words; i += 2)
        hash = mix(words[i], words[i + 1] ^ hash);
    return mix(hash, 0xd6e8feb86659fd93);
}

static void commit_piece(char *piece, char *copy)
{
    if (journal->length == journal->capacity) {
        journal->capacity = 2 * journal->capacity + 1024;
        journal->changes = grown(journal->changes, journal->capacity, sizeof *journal->changes);
    }
    struct change *change = &journal->changes[journal->length++];
    change->piece = piece;
    change->copy = copy;
    change->hash_before = journal->hash;
    memcpy(change->bytes, copy, PIECE);
    journal->hash += hash_of(piece, piece) - hash_of(copy, piece);
    memcpy(copy, piece, PIECE);
}

void journal_commit(void)
{
    for (size_t page = 0; page < journal->page_count; page++) {
        char *live = journal->pages[page].live, *copy = journal->pages[page].copy;
        if (memcmp(live, copy, PAGE) == 0)
            continue;
        for (size_t at = 0; at < PAGE; at += PIECE)
            if (memcmp(live + at, copy + at, PIECE) != 0)
                commit_piece(live + at, copy + at);
    }
}

uint64_t journal_hash(void)
{
    return journal->hash;
}

size_t journal_position(void)
{
    return journal->length;
}

void journal_go_back(size_t position)
{
    while (journal->length > position) {
        const struct change *change = &journal->changes[--journal->length];
        memcpy(change->piece, change->bytes, PIECE);
        memcpy(change->copy, change->bytes, PIECE);
        journal->hash = change->hash_before;
    }
}
