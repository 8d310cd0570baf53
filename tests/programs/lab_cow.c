/* The checks of the copy-on-write lab. */
#include "tests/programs/lib/lab.h"

/* A process also faults on a few pages of its code, stack and data. */
enum { PAGES = 96, OTHERS = 24 };

/* Stores to each page, and changes nothing. */
static void rewrite(char *pages, int count)
{
    for (int page = 0; page < count; page++)
        poke(pages + page * PAGE, peek(pages + page * PAGE));
}

CASE(private_file)
{
    int file = make_file(PAGES, OLD);
    char *pages = map_file(file, PAGES, MAP_PRIVATE);
    int copies = kernel_counter("faults_cow");
    rewrite(pages, PAGES);
    require_data(pages, PAGES, OLD, "after a store that changes nothing");
    fill(pages, PAGES, NEW);
    require_data(map_file(file, PAGES, MAP_SHARED), PAGES, OLD, "in the file itself");
    require_rise("faults_cow", copies, PAGES, PAGES + OTHERS, "over stores to a file's pages");
}

CASE(sharing)
{
    char *pages = map_filled(PAGES, OLD);
    int frames = kernel_counter("frames_peak");
    pid_t child = fork_or_exit();
    if (child == 0) {
        int faults = kernel_counter("faults");
        require_data(pages, PAGES, OLD, "in a new child");
        require_rise("frames_peak", frames, 0, OTHERS, "over a fork");
        require_rise("faults", faults, 0, OTHERS, "while the child only read");
        _exit(0);
    }
    require_success(child);
}

CASE(isolation)
{
    struct baton written = baton_create();
    char *parents = map_filled(2, OLD), *childs = map_filled(2, OLD);
    pid_t child = fork_or_exit();
    if (child == 0) {
        baton_await(written);
        require_data(parents, 2, OLD, "in the child, after its parent's stores");
        fill(childs, 2, NEW);
        _exit(0);
    }
    fill(parents, 2, NEW);
    baton_pass(written);
    require_success(child);
    require_data(childs, 2, OLD, "in the parent, after its child's stores");
}

CASE(only_written_pages_are_copied)
{
    char *pages = map_filled(PAGES, OLD);
    pid_t child = fork_or_exit();
    if (child == 0) {
        int copies = kernel_counter("faults_cow");
        rewrite(pages, PAGES / 2);
        require_data(pages, PAGES, OLD, "after a store that changes nothing");
        require_rise("faults_cow", copies, PAGES / 2, PAGES / 2 + OTHERS, "over a child's stores");
        _exit(0);
    }
    require_success(child);
}

CASE(rights)
{
    char *shared = map_shared(1), *read_only = map_filled(1, OLD), *forbidden = map_filled(1, OLD);
    fill(shared, 1, OLD);
    protect(read_only, 1, PROT_READ);
    protect(forbidden, 1, PROT_NONE);
    pid_t child = fork_or_exit();
    if (child == 0) {
        REQUIRE(signal_on_write(read_only),
                "the child stored to a read-only page; expected SIGSEGV");
        REQUIRE(signal_on_read(forbidden), "the child read a PROT_NONE page; expected SIGSEGV");
        protect(forbidden, 1, READ_WRITE);
        require_data(forbidden, 1, OLD, "in a child that has undone PROT_NONE");
        fill(forbidden, 1, NEW);
        fill(shared, 1, NEW);
        _exit(0);
    }
    require_success(child);
    require_data(shared, 1, NEW, "in a shared area that the child has written");
    protect(forbidden, 1, PROT_READ);
    require_data(forbidden, 1, OLD, "in the parent, after its child's stores");
}

static void do_nothing(void)
{
}

CASE(last_owner)
{
    char *pages = map_filled(PAGES, OLD);
    require_success(spawn(do_nothing));
    int copies = kernel_counter("faults_cow");
    rewrite(pages, PAGES);
    require_rise("faults_cow", copies, 0, OTHERS, "over stores by the last owner");
    require_data(pages, PAGES, OLD, "after a store that changes nothing");
}

CASE(swapped_pages)
{
    char *pages = map_filled(PAGES, OLD);
    page_out(pages, PAGES);
    int reads = kernel_counter("swap_in");
    pid_t child = fork_or_exit();
    if (child == 0) {
        require_rise("swap_in", reads, 0, OTHERS, "over a fork");
        require_data(pages, PAGES, OLD, "in a child, of pages that were on swap at the fork");
        _exit(0);
    }
    require_success(child);
    require_data(pages, PAGES, OLD, "in the parent, once its child had gone");
}

/* The child alone has the pages in memory, but its parent's entries name their slots. */
CASE(shared_slots)
{
    char *pages = map_filled(PAGES, OLD);
    page_out(pages, PAGES);
    pid_t child = fork_or_exit();
    if (child == 0) {
        fill(pages, PAGES, NEW);
        page_out(pages, PAGES);
        require_data(pages, PAGES, NEW, "in the child, back from swap");
        _exit(0);
    }
    require_success(child);
    require_data(pages, PAGES, OLD, "in the parent, after its child's pages went to swap");
}
