/* The checks of the swapping lab. */
#include "tests/programs/lib/lab.h"

/* A few pages of the stack and data may move too. MANY is more than a check has frames. */
enum { PAGES = 32, OTHERS = 12, MANY = 160 };

static char *swapped_pages(void)
{
    char *pages = map_filled(PAGES, OLD);
    page_out(pages, PAGES);
    require_resident(pages, PAGES, 0, "after dirty pages were evicted");
    return pages;
}

CASE(drop_clean)
{
    char *zeros = map_private(PAGES);
    CHECK(all_zero(zeros, PAGES * PAGE));
    int evictions = kernel_counter("evictions"), writes = kernel_counter("swap_out");
    page_out(zeros, PAGES);
    require_resident(zeros, PAGES, 0, "after clean pages were evicted");
    require_rise("evictions", evictions, PAGES, PAGES, "while clean pages were evicted");
    require_rise("swap_out", writes, 0, 0, "while clean pages were evicted");
    REQUIRE(all_zero(zeros, PAGES * PAGE), "a page that was never written is no longer zeros");
}

CASE(swap_out)
{
    int writes = kernel_counter("swap_out");
    swapped_pages();
    require_rise("swap_out", writes, PAGES, PAGES, "while dirty pages were evicted");
}

CASE(swap_in)
{
    char *pages = swapped_pages();
    int faults = kernel_counter("faults_swap");
    require_data(pages, PAGES, OLD, "back from swap");
    require_rise("faults_swap", faults, PAGES, PAGES, "while pages came back from swap");
}

CASE(pressure)
{
    char *pages = map_filled(MANY, OLD);
    require_data(pages, MANY, OLD, "after its first eviction");
    fill(pages, MANY, NEW);
    require_data(pages, MANY, NEW, "after it was written and evicted again");
}

CASE(written_once)
{
    char *pages = swapped_pages();
    require_data(pages, PAGES, OLD, "back from swap");
    int writes = kernel_counter("swap_out");
    page_out(pages, PAGES);
    require_rise("swap_out", writes, 0, 0, "while pages that were only read were evicted again");
    require_data(pages, PAGES, OLD, "after a second eviction with no store in between");
}

CASE(shared_slots)
{
    char *pages = swapped_pages();
    struct baton parent_has_read = baton_create();
    pid_t child = fork_or_exit();
    if (child == 0) {
        baton_await(parent_has_read);
        int reads = kernel_counter("swap_in");
        require_data(pages, PAGES, OLD, "in the child");
        require_rise("swap_in", reads, 0, OTHERS, "over pages that the parent has in memory");
        fill(pages, PAGES, NEW);
        _exit(0);
    }
    require_data(pages, PAGES, OLD, "in the parent");
    baton_pass(parent_has_read);
    require_success(child);
    require_data(pages, PAGES, OLD, "in the parent, after its child's stores");
}

/* The first read from swap is to fail. */
CASE(bad_read)
{
    char *pages = swapped_pages();
    int raised = signal_on_read(pages);
    REQUIRE(raised == SIGBUS, "a failed read raised signal %d; expected %d, SIGBUS", raised,
            SIGBUS);
    require_data(pages, PAGES, OLD, "at a second try after a failed read");
}
