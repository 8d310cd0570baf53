/* The engine of `pagelab explore`, which is what to run:
 *
 *     explore SCENARIO... search LIMIT      prints the schedule of a failure, and a count of states
 *     explore SCENARIO... tell MOVE...      runs that schedule, and prints what happens in it */
#include "kernel/lib/address.h"
#include "tools/explore/journal.h"
#include "tools/explore/scenario.h"
#include "tools/explore/search.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

const struct scenario *scenario;

static uint32_t number_from(char ***words)
{
    return **words ? strtoul(*(*words)++, NULL, 10) : 0;
}

static const struct scenario *read_scenario(char ***words)
{
    struct scenario *read = calloc(1, sizeof *read);
    read->frames = number_from(words);
    read->slots = number_from(words);
    read->disk_errors = number_from(words);
    read->failed_allocations = number_from(words);
    read->may_run_out = number_from(words);
    read->page_count = number_from(words);
    for (unsigned page = 0; page < read->page_count; page++) {
        read->pages[page].name = *(*words)++;
        read->pages[page].kind = number_from(words);
    }
    read->process_count = number_from(words);
    for (unsigned process = 0; process < read->process_count; process++) {
        read->programs[process].is_forked = number_from(words);
        for (struct action *action = read->programs[process].actions;
             (action->verb = number_from(words)) != EXIT; action++) {
            action->object = number_from(words);
            action->value = number_from(words);
        }
    }
    return read;
}

/* Says "misfit" if the schedule cannot be followed, and "circle" if it ends where it has been. */
static void tell_schedule(char **words, size_t words_max)
{
    uint64_t *hashes = grown(NULL, words_max, sizeof *hashes);
    size_t steps = 0;
    bool fits = true, right = true, circle = false;
    while (*words && fits && right) {
        move_t move = number_from(&words);
        hashes[steps++] = journal_hash();
        fits = machine_can_move(move % ACTORS);
        if (!fits)
            break;
        puts("step");
        right = run_move(move, !*words);
        journal_commit();
        circle = false;
        for (size_t earlier = 0; earlier < steps; earlier++)
            circle |= hashes[earlier] == journal_hash();
        right = right && run_check();
        fits = !right || !run_was_inexact();
    }
    if (!fits || (right && circle))
        puts(fits ? "circle" : "misfit");
    free(hashes);
}

int main(int count, char **arguments)
{
    char **words = arguments + 1;
    scenario = read_scenario(&words);
    if (!*words) {
        fputs("this is the engine of `pagelab explore`; run that\n", stderr);
        return EXIT_FAILURE;
    }
    /* The fake RAM lies where the kernel's direct map does, so physical addresses work as there. */
    void *ram = paddr_to_pointer(0);
    if (mmap(ram, (size_t)RAM_PAGES * PAGE_SIZE, PROT_READ | PROT_WRITE,
             MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) != ram) {
        perror("cannot place the fake machine's memory");
        return EXIT_FAILURE;
    }

    bool telling = strcmp(*words++, "tell") == 0;
    setvbuf(stdout, NULL, _IOLBF, 0);
    run_init(telling);
    machine_boot();
    journal_track_globals();
    if (telling)
        tell_schedule(words, count);
    else
        search(number_from(&words));
    return EXIT_SUCCESS;
}
