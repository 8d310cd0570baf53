/* Two things happening to one page at once. Each case holds on any kernel. To make the overlap
 * likely, run it in few frames with --pressure, and with a slow disk or the chaos setting.
 *
 * The cases aim by order, not by time. A process that is passed a baton next runs when the other
 * one first sleeps, and so finds it waiting for a page. */
#include "tests/programs/lib/cases.h"

#include <sched.h>

enum { PAGES = 16, RIVALS = 3, OLD = 100, NEW = 200 };

static char *pages;
static int file;
static struct baton ready;

static char *map_scratch_file(int flags)
{
    file = make_file(PAGES, OLD);
    return map_file(file, PAGES, flags);
}

static void expect_old(void)
{
    CHECK(holds(pages, PAGES, OLD));
}

/* Runs `race` on pages of each kind, all evicted, where a child's writes stay its own. */
static void on_private_pages(void (*race)(void))
{
    for (int kind = 0; kind < 2; kind++) {
        pages = kind ? map_scratch_file(MAP_PRIVATE) : map_filled(PAGES, OLD);
        apply_pressure();
        race();
        unmap(pages, PAGES);
    }
}

/* The same, where they are shared. */
static void on_shared_pages(void (*race)(void))
{
    for (int kind = 0; kind < 2; kind++) {
        pages = kind ? map_scratch_file(MAP_SHARED) : map_shared(PAGES);
        fill(pages, PAGES, OLD);
        apply_pressure();
        race();
        unmap(pages, PAGES);
    }
}

/* Announces each step: a page to read in, or after the last one, the eviction of them all. */
static void page_for_ever(void)
{
    for (;;) {
        for (int page = 0; page < PAGES; page++) {
            baton_pass(ready);
            CHECK_EQUAL(signal_on_write(pages + page * PAGE), 0);
        }
        baton_pass(ready);
        apply_pressure();
    }
}

static void kill_pagers(void)
{
    static const int last_steps[] = {0, 1, PAGES / 2, PAGES, PAGES + 2};
    for (size_t i = 0; i < sizeof last_steps / sizeof *last_steps; i++) {
        ready = baton_create();
        pid_t victim = spawn(page_for_ever);
        for (int step = 0; step <= last_steps[i]; step++)
            baton_await(ready);
        kill_and_reap(victim);
    }
    expect_old();
}

CASE(kill_during_page_io)
{
    on_private_pages(kill_pagers);
    on_shared_pages(kill_pagers);
}

static volatile char *pressure_is_over;

/* Exits as soon as the parent starts to evict these pages. With ample memory it never does. */
static void dirty_and_exit(void)
{
    fill(pages, PAGES, NEW);
    size_t before = resident(pages, PAGES);
    baton_pass(ready);
    while (!*pressure_is_over && resident(pages, PAGES) == before)
        sched_yield();
}

static void exit_while_evicted(void)
{
    ready = baton_create();
    pressure_is_over = map_shared(1);
    pid_t child = spawn(dirty_and_exit);
    baton_await(ready);
    apply_pressure();
    *pressure_is_over = true;
    CHECK_EQUAL(outcome(child), 0);
}

CASE(exit_during_page_io)
{
    on_private_pages(exit_while_evicted);
    on_shared_pages(exit_while_evicted);
}

static void rewrite(void)
{
    for (int page = 0; page < PAGES; page++) {
        CHECK(holds(pages + page * PAGE, 1, OLD + page));
        fill(pages + page * PAGE, 1, getpid() + page);
    }
    CHECK(holds(pages, PAGES, getpid()));
}

static void fault_together(void)
{
    for (int rival = 0; rival < RIVALS; rival++)
        spawn(rewrite);
    expect_old();
    wait_for_children();
    expect_old();
}

CASE(several_processes_fault_on_one_private_page)
{
    on_private_pages(fault_together);
}

static uint32_t *first_word(int page)
{
    return (uint32_t *)(pages + page * PAGE);
}

static void increment_all(void)
{
    for (int page = 0; page < PAGES; page++)
        __atomic_add_fetch(first_word(page), 1, __ATOMIC_SEQ_CST);
}

/* If two processes were each given a frame for one page, an increment would be lost. */
static void increment_together(void)
{
    for (int rival = 0; rival < RIVALS; rival++)
        spawn(increment_all);
    wait_for_children();
    for (int page = 0; page < PAGES; page++)
        *first_word(page) -= RIVALS;
}

static void increment_old_together(void)
{
    increment_together();
    expect_old();
}

CASE(several_processes_fault_on_one_shared_page)
{
    on_shared_pages(increment_old_together);
}

CASE(several_processes_fill_one_hole)
{
    file = make_file(0, 0);
    CHECK(ftruncate(file, PAGES * PAGE) == 0);
    for (int kind = 0; kind < 2; kind++) {
        pages = kind ? map_file(file, PAGES, MAP_SHARED) : map_shared(PAGES);
        increment_together();
        CHECK(all_zero(pages, PAGES * PAGE));
    }
}

static void write_back_for_ever(void)
{
    for (;;) {
        baton_pass(ready);
        CHECK(msync(pages, PAGES * PAGE, MS_SYNC) == 0);
        apply_pressure();
    }
}

static void write_while_written_back(void)
{
    enum { PASSES = 6 };
    ready = baton_create();
    pid_t writer = spawn(write_back_for_ever);
    for (int pass = 0; pass < PASSES; pass++) {
        baton_await(ready);
        for (int page = 0; page < PAGES; page++) {
            CHECK(holds(pages + page * PAGE, 1, OLD + pass + page));
            fill(pages + page * PAGE, 1, OLD + pass + page + 1);
            sched_yield();
        }
    }
    kill_and_reap(writer);
    apply_pressure();
    CHECK(holds(pages, PAGES, OLD + PASSES));
}

CASE(write_during_write_back)
{
    on_shared_pages(write_while_written_back);
    on_private_pages(write_while_written_back);
}

/* Each child starts by reading the pages in, and the next fork happens while it waits. */
static void fork_while_read_in(void)
{
    ready = baton_create();
    for (int rival = 0; rival < 2 * RIVALS; rival++) {
        if (fork_or_exit() == 0) {
            baton_pass(ready);
            (rival % 2 ? rewrite : expect_old)();
            _exit(0);
        }
        baton_await(ready);
    }
    rewrite();
    wait_for_children();
}

CASE(fork_during_swap_in)
{
    on_private_pages(fork_while_read_in);
}

static void unmap_while_read_in(void)
{
    pid_t reader = spawn(expect_old);
    for (int page = 0; page < PAGES; page++) {
        sched_yield();
        map_fixed(pages + page * PAGE, 1);
    }
    CHECK_EQUAL(outcome(reader), 0);
}

CASE(unmap_during_swap_in)
{
    on_private_pages(unmap_while_read_in);
    on_shared_pages(unmap_while_read_in);
}

static void touch_until_killed(void)
{
    for (;;) {
        for (int page = 0; page < PAGES; page++) {
            int raised = signal_on_write(pages + page * PAGE);
            CHECK(raised == 0 || (raised == SIGBUS && page > 0));
        }
        CHECK(msync(pages, PAGES * PAGE, MS_SYNC) == 0);
        sched_yield();
    }
}

CASE(truncation_under_a_mapping)
{
    pages = map_scratch_file(MAP_SHARED);
    pid_t toucher = spawn(touch_until_killed);
    for (int round = 0; round < 4; round++) {
        apply_pressure();
        CHECK(ftruncate(file, PAGE) == 0 && ftruncate(file, PAGES * PAGE) == 0);
        CHECK(all_zero(pages + PAGE, (PAGES - 1) * PAGE));
        CHECK(ftruncate(file, PAGE) == 0);
        fill_file(file, 1, PAGES - 1, OLD + 1);
        expect_old();
    }
    kill_and_reap(toucher);
}

static void swap_copies_until_killed(void)
{
    baton_pass(ready);
    for (;;) {
        for (int page = 0; page < PAGES; page++) {
            int raised = signal_on_write(pages + page * PAGE);
            CHECK(raised == 0 || raised == SIGBUS);
        }
        madvise(pages, PAGES * PAGE, MADV_PAGEOUT);
        baton_pass(ready);
    }
}

/* Truncation takes private copies away too, even one that its owner is reading back from swap. */
CASE(truncation_during_swap_in_of_a_copy)
{
    pages = map_scratch_file(MAP_PRIVATE);
    ready = baton_create();
    pid_t owner = spawn(swap_copies_until_killed);
    for (int round = 0; round < 20; round++) {
        baton_await(ready);
        baton_await(ready);
        CHECK(ftruncate(file, 0) == 0 && ftruncate(file, PAGES * PAGE) == 0);
    }
    kill_and_reap(owner);
}
