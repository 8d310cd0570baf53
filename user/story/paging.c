/* The stories of demand paging, of a swap-in, and of copy-on-write. */
#include "user/lib/system.h"
#include "user/story/census.h"
#include "user/story/story.h"

#include <err.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAPPED_PAGES = 64, FEW_PAGES = 8, SHARED_PAGES = 12, CHANGED_PAGES = 4, PAUSE_US = 50000 };

/* Returns where the pages were, each just before its touch. */
static struct census touch_slowly(struct arena *arena, uint32_t first, uint32_t count,
                                  void (*touch)(struct arena *arena, uint32_t page))
{
    struct census found = {0};
    for (uint32_t page = first; page < first + count; page++) {
        census_add(&found, arena, page);
        touch(arena, page);
        usleep(PAUSE_US);
    }
    return found;
}

static const char *about_victims(struct census census)
{
    return census.swapped ? "Those were victims, and dirty, so they went to swap.\n"
                          : "None of them has been a victim.\n";
}

static void write_for_the_first_time(struct arena *arena, uint32_t first, uint32_t count)
{
    printf("%u first touches faulted, and got frames of zeros.\n",
           touch_slowly(arena, first, count, arena_write).untouched);
}

void story_demand_paging(void)
{
    struct arena arena = arena_create(MAPPED_PAGES, 1);
    printf("Mapped %u pages at %p.\n", arena.pages, (void *)arena.words);
    census_announce(&arena, NULL, "write to the first few");

    write_for_the_first_time(&arena, 0, FEW_PAGES);
    census_announce(&arena, about_victims, "write to all the others");

    write_for_the_first_time(&arena, FEW_PAGES, MAPPED_PAGES - FEW_PAGES);
    census_announce(&arena, about_victims, "read the first few again");

    printf("%u came back from swap. All %u hold what was written.\n",
           touch_slowly(&arena, 0, FEW_PAGES, arena_check).swapped, FEW_PAGES);
    census_announce(&arena, NULL, "exit");
}

void story_swap_in(void)
{
    struct arena arena = arena_create(MAPPED_PAGES, 1);
    printf("It writes %u pages at %p, and reads them again.\n", arena.pages, (void *)arena.words);
    arena_sweep(&arena, 0, arena.pages, arena_write);
    if (census_take(&arena).swapped == 0) {
        puts("They all fit, so it asks for them to go to swap.");
        if (madvise((void *)arena.words, arena.pages * PAGE, MADV_PAGEOUT) != 0)
            err(1, "cannot page them out");
    }
    arena_sweep(&arena, 0, arena.pages, arena_check);
    printf("All %u pages verified.\n", arena.pages);
}

static const char *about_sharing(struct census census)
{
    if (census.shared)
        return "Both entries of a shared frame are read-only.\n";
    return "So they share no frame, but their entries name the\n"
           "same slots. Try more frames.\n";
}

static const char *about_the_last_owner(struct census census)
{
    return census.own ? "Its entries for those frames are still read-only.\n" : "";
}

static void be_the_child(struct arena *arena)
{
    printf("The child, process %d, has the parent's pages.\n", getpid());
    census_announce(arena, about_sharing, "have the child write to some");
    printf("%u of its %u writes found a shared frame, and got a copy.\n",
           touch_slowly(arena, 0, CHANGED_PAGES, arena_update).shared, CHANGED_PAGES);
    census_announce(arena, NULL, "end the child");
    _exit(0);
}

void story_copy_on_write(void)
{
    struct arena arena = arena_create(SHARED_PAGES, 1);
    printf("The parent, process %d, writes %u pages at %p.\n", getpid(), arena.pages,
           (void *)arena.words);
    arena_sweep(&arena, 0, arena.pages, arena_write);
    census_announce(&arena, NULL, "fork");

    if (fork_or_exit() == 0)
        be_the_child(&arena);
    wait_for_children();
    puts("The parent is the last owner again.");
    census_announce(&arena, about_the_last_owner, "have the parent write to them all");

    printf("%u of its writes found a read-only frame: no copy.\n",
           touch_slowly(&arena, 0, arena.pages, arena_update).own);
    printf("All %u pages verified: the child changed none.\n", arena.pages);
    census_announce(&arena, NULL, "exit");
}
