#include "user/story/census.h"

#include "user/lib/system.h"
#include "user/story/story.h"

#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

enum { EXCLUSIVE = 56, SWAPPED = 62, PRESENT = 63 }; /* bits of an entry of pagemap */
enum { MOST_REHEARSALS = 8, REHEARSAL_US = 20000 };

void census_add(struct census *census, const struct arena *arena, uint32_t page)
{
    uint64_t entry;
    off_t place = ((uintptr_t)arena->words / PAGE + page) * sizeof entry;
    int map = open("/proc/self/pagemap", O_RDONLY);
    if (map < 0 || pread(map, &entry, sizeof entry, place) != sizeof entry)
        err(1, "cannot read /proc/self/pagemap");
    close(map);
    if (entry >> SWAPPED & 1)
        census->swapped++;
    else if (!(entry >> PRESENT))
        census->untouched++;
    else if (entry >> EXCLUSIVE & 1)
        census->own++;
    else
        census->shared++;
}

struct census census_take(const struct arena *arena)
{
    struct census census = {0};
    for (uint32_t page = 0; page < arena->pages; page++)
        census_add(&census, arena, page);
    return census;
}

/* Printing needs pages too, and fetching them can evict the very pages that the words are about. So
 * all of it is rehearsed, with no output, until that causes no fault or nothing is left to evict.
 */
void census_announce(const struct arena *arena, const char *(*remark)(struct census census),
                     const char *what)
{
    char text[512];
    int length = 0;
    for (int rehearsal = 0; rehearsal < MOST_REHEARSALS; rehearsal++) {
        long long faults = proc_number("/proc/vmstat", "faults");
        usleep(REHEARSAL_US); /* a parent may still be on its way into wait() */
        struct census census = census_take(arena);
        length = snprintf(text, sizeof text,
                          "Now %u in frames (%u shared), %u on swap, %u untouched.\n%s" PROMPT,
                          census.own + census.shared, census.shared, census.swapped,
                          census.untouched, remark ? remark(census) : "", what);
        if (write(STDOUT_FILENO, text, 0) < 0 || read(STDIN_FILENO, text, 0) < 0 ||
            census.own + census.shared == 0 || proc_number("/proc/vmstat", "faults") == faults)
            break;
    }
    if (write(STDOUT_FILENO, text, length) != length)
        err(1, "cannot write");
    story_await_enter();
}
