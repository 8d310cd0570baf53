/* What /proc says of a process's pages: pagemap, smaps and status. */
#include "tests/programs/lib/cases.h"

#include <stdio.h>
#include <string.h>

enum { PAGES = 8, KIB = PAGE / 1024 };

#define PRESENT (1ull << 63)
#define SWAPPED (1ull << 62)
#define SHARED_OR_FILE (1ull << 61)
#define EXCLUSIVE (1ull << 56)
#define FRAME ((1ull << 55) - 1)

static char *pages;

static uint64_t entry_of(const char *address)
{
    uint64_t entry;
    int file = open("/proc/self/pagemap", O_RDONLY);
    CHECK_EQUAL(pread(file, &entry, sizeof entry, (uintptr_t)address / PAGE * sizeof entry), 8);
    close(file);
    return entry;
}

/* A line of smaps, for the area that starts at `pages`, in pages. */
static long smaps(const char *key)
{
    char line[256], start[16];
    snprintf(start, sizeof start, "%08x-", (uintptr_t)pages);
    FILE *file = fopen("/proc/self/smaps", "r");
    CHECK(file);
    for (bool inside = false; !inside || strncmp(line, key, strlen(key)) != 0;) {
        CHECK(fgets(line, sizeof line, file));
        inside |= strncmp(line, start, strlen(start)) == 0;
    }
    fclose(file);
    return strtol(line + strlen(key), NULL, 10) / KIB;
}

/* Locked, so that they stay while we look. */
static void map_locked(void)
{
    pages = map_fixed(FREE_ADDRESS, PAGES);
    fill(pages, PAGES, 1);
    CHECK(mlock(pages, PAGES * PAGE) == 0);
}

static uint64_t parents_entry;

static void watch_the_copy(void)
{
    CHECK(holds(pages, PAGES, 1));
    uint64_t entry = entry_of(pages);
    CHECK(entry & PRESENT && !(entry & EXCLUSIVE) && (entry & FRAME) == (parents_entry & FRAME));
    CHECK(smaps("Pss:") == PAGES / 2 && smaps("Shared_Dirty:") == PAGES && smaps("Locked:") == 0);
    CHECK(mlock(pages + PAGE, PAGE) == 0); /* which copies it */
    entry = entry_of(pages + PAGE);
    CHECK(entry & PRESENT && entry & EXCLUSIVE);
}

CASE(copy_on_write_is_seen)
{
    CHECK_EQUAL(entry_of(map_private(1)) & (PRESENT | SWAPPED), 0);
    map_locked();
    parents_entry = entry_of(pages);
    CHECK((parents_entry & (PRESENT | SWAPPED | SHARED_OR_FILE | EXCLUSIVE)) ==
          (PRESENT | EXCLUSIVE));
    CHECK(geteuid() != 0 || (parents_entry & FRAME) != (entry_of(pages + PAGE) & FRAME));
    CHECK(smaps("Pss:") == PAGES && smaps("Private_Dirty:") == PAGES && smaps("Locked:") == PAGES);
    CHECK_EQUAL(outcome_of(watch_the_copy), 0);
}

CASE(every_touched_page_is_in_a_frame_or_a_slot)
{
    pages = map_fixed(FREE_ADDRESS, 2 * PAGES);
    fill(pages, PAGES, 1);
    apply_pressure();
    int swapped = 0;
    for (int page = 0; page < PAGES; page++) {
        uint64_t entry = entry_of(pages + page * PAGE);
        CHECK(!(entry & PRESENT) != !(entry & SWAPPED));
        swapped += !(entry & PRESENT);
    }
    CHECK_BETWEEN(smaps("Swap:"), swapped, PAGES);
    CHECK_BETWEEN(smaps("Rss:"), 0, PAGES - swapped);
}

CASE(shared_pages_are_marked)
{
    pages = map_shared(PAGES);
    CHECK(mlock(pages, PAGES * PAGE) == 0 && entry_of(pages) & SHARED_OR_FILE);
    CHECK(smaps("Rss:") == PAGES && smaps("Anonymous:") == 0);
    CHECK(proc_number("/proc/self/status", "RssShmem") >= PAGES * KIB);
}

CASE(pagemap_is_read_in_whole_entries)
{
    uint64_t entries[2];
    int file = open("/proc/self/pagemap", O_RDONLY);
    CHECK_FAILS(pread(file, entries, 7, 0), EINVAL);
    CHECK_FAILS(pread(file, entries, 8, 4), EINVAL);
    CHECK_FAILS(pread(file, FREE_ADDRESS, 8, 0), EFAULT);
    CHECK(pread(file, entries, 16, 0) == 16 && entries[0] == 0 && entries[1] == 0);
    CHECK_EQUAL(pread64(file, entries, 8, 1ll << 50), 0);
}

CASE(sizes_follow_the_areas)
{
    const char *status = "/proc/self/status";
    long long size = proc_number(status, "VmSize"), data = proc_number(status, "VmData");
    pages = map_private(1000);
    map_shared(10);
    CHECK_EQUAL(proc_number(status, "VmData"), data + 1000 * KIB);
    unmap(pages, 1000);
    CHECK_EQUAL(proc_number(status, "VmSize"), size + 10 * KIB);
    CHECK(proc_number(status, "VmPeak") >= size + 1010 * KIB);
    CHECK(proc_number(status, "VmExe") > 0 && proc_number(status, "VmStk") > 0);
    CHECK(proc_number("/proc/self/smaps_rollup", "Pss") > 0);
}

CASE(a_long_list_of_areas_is_whole)
{
    enum { AREAS = 200 };
    for (int area = 0; area < AREAS; area++)
        map_fixed(FREE_ADDRESS + 2 * area * PAGE, 1);
    FILE *file = fopen("/proc/self/smaps", "r");
    char line[256], next[32] = "30000000-";
    int found = 0;
    while (fgets(line, sizeof line, file))
        if (strncmp(line, next, strlen(next)) == 0)
            snprintf(next, sizeof next, "%08x-", (uintptr_t)FREE_ADDRESS + 2 * ++found * PAGE);
    CHECK_EQUAL(found, AREAS);
}

static bool has_line_with(const char *path, const char *text)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    bool found = false;
    for (char line[512]; !found && fgets(line, sizeof line, file);)
        found = strstr(line, text);
    fclose(file);
    return found;
}

CASE(a_name_cannot_split_a_line)
{
    map_file(memfd_create("one\ntwo three", 0), 1, MAP_SHARED);
    CHECK(has_line_with("/proc/self/maps", "/memfd:one\\012two three"));
    CHECK(has_line_with("/proc/self/smaps", "/memfd:one\\012two three"));
}
