/* Linux's NUMA calls, on a machine with two nodes of 16 MiB. */
#include "tests/programs/lib/cases.h"

#include <linux/mempolicy.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>

enum { MASK_LIMIT = 33, PAGES = 40, NODE_PAGES = 4096 };

static unsigned own_node(void)
{
    unsigned processor, node;
    CHECK_EQUAL(getcpu(&processor, &node), 0);
    return node;
}

static long set_policy(int mode, unsigned long nodes)
{
    return syscall(SYS_set_mempolicy, mode, &nodes, MASK_LIMIT);
}

static long bind_range(char *start, size_t pages, int mode, unsigned long nodes, unsigned flags)
{
    return syscall(SYS_mbind, start, pages * PAGE, mode, &nodes, MASK_LIMIT, flags);
}

/* Moves the page first, unless `target` is NULL. */
static int status_of(char *page, const int *target)
{
    int status;
    CHECK_EQUAL(syscall(SYS_move_pages, 0, 1, &page, target, &status, 0), 0);
    return status;
}

static size_t pages_on(int node, char *start, size_t pages)
{
    size_t count = 0;
    for (size_t page = 0; page < pages; page++)
        count += status_of(start + page * PAGE, NULL) == node;
    return count;
}

CASE(a_policy_is_kept_and_inherited)
{
    int mode;
    unsigned long nodes[2] = {0, 7};
    CHECK_EQUAL(set_policy(MPOL_BIND, 2), 0);
    CHECK_EQUAL(syscall(SYS_get_mempolicy, &mode, nodes, 65, NULL, 0), 0);
    CHECK(mode == MPOL_BIND && nodes[0] == 2 && nodes[1] == 0);
    pid_t child = fork_or_exit();
    CHECK_EQUAL(pages_on(1, map_filled(PAGES, 1), PAGES), PAGES);
    if (child == 0)
        exit(0);
    CHECK_EQUAL(outcome(child), 0);
}

CASE(a_range_has_its_own_policy_until_it_is_unmapped)
{
    char *start = map_fixed(FREE_ADDRESS, PAGES);
    CHECK_EQUAL(set_policy(MPOL_PREFERRED, 1), 0);
    CHECK_EQUAL(bind_range(start + 10 * PAGE, 20, MPOL_BIND, 2, 0), 0);
    fill(start, PAGES, 1);
    CHECK_EQUAL(pages_on(1, start + 10 * PAGE, 20), 20);
    CHECK_EQUAL(pages_on(0, start, PAGES), PAGES - 20);
    int node;
    CHECK_EQUAL(
        syscall(SYS_get_mempolicy, &node, NULL, 0, start + 10 * PAGE, MPOL_F_NODE | MPOL_F_ADDR),
        0);
    CHECK_EQUAL(node, 1);

    unmap(start, PAGES);
    fill(map_fixed(start, PAGES), PAGES, 1);
    CHECK_EQUAL(pages_on(0, start, PAGES), PAGES);
}

CASE(moved_pages_keep_their_data)
{
    CHECK_EQUAL(set_policy(MPOL_BIND, 1), 0);
    char *start = map_filled(PAGES, 5);
    CHECK_EQUAL(mlock(start, PAGE), 0);
    CHECK_FAILS(bind_range(start, PAGES, MPOL_BIND, 2, MPOL_MF_STRICT), EIO);
    CHECK_EQUAL(bind_range(start, PAGES, MPOL_BIND, 2, MPOL_MF_STRICT | MPOL_MF_MOVE), 0);
    CHECK_EQUAL(pages_on(1, start, PAGES), PAGES);
    CHECK_EQUAL(status_of(start + PAGE, &(int){0}), 0);
    apply_pressure();
    CHECK(resident(start, 1) == 1 && holds(start, PAGES, 5));
}

CASE(a_shared_page_stays)
{
    char *page = map_filled(1, 1);
    int other = 1 - status_of(page, NULL);
    pid_t child = fork_or_exit();
    if (child == 0) {
        CHECK_FAILS(bind_range(page, 1, MPOL_BIND, 1 << other, MPOL_MF_MOVE_ALL), EIO);
        exit(status_of(page, &other) != -EACCES);
    }
    CHECK_EQUAL(outcome(child), 0);
    CHECK_EQUAL(bind_range(page, 1, MPOL_BIND, 1 << other, MPOL_MF_MOVE_ALL), 0);
    CHECK_EQUAL(status_of(page, NULL), other);
}

CASE(a_full_node_evicts_for_a_bound_process)
{
    enum { TOO_MANY = NODE_PAGES + 200 };
    CHECK_EQUAL(set_policy(MPOL_BIND, 2), 0);
    char *start = map_filled(TOO_MANY, 9);
    CHECK_EQUAL(pages_on(0, start, TOO_MANY), 0);
    CHECK(holds(start, 300, 9));
}

/* Needs nodes of 2 MiB. Pages come in by faults, ahead of them, and many in one system call. */
CASE(no_bound_page_lands_elsewhere)
{
    enum { TOO_MANY = 700 };
    char *start = map_private(TOO_MANY);
    CHECK_EQUAL(bind_range(start, TOO_MANY, MPOL_BIND, 2, 0), 0);
    fill(start, TOO_MANY, 9);
    CHECK_EQUAL(pages_on(0, start, TOO_MANY), 0);
    CHECK(holds(start, TOO_MANY, 9));
    CHECK_EQUAL(pages_on(0, start, TOO_MANY), 0);
    CHECK_EQUAL(read(open("/dev/zero", O_RDONLY), start, TOO_MANY * PAGE), TOO_MANY * PAGE);
    CHECK_EQUAL(pages_on(0, start, TOO_MANY), 0);
}

CASE(numa_maps_has_a_line_for_each_area)
{
    enum { AREAS = 3000 };
    for (int area = 0; area < AREAS; area++)
        map_fixed(FREE_ADDRESS + 2 * area * PAGE, 1);
    map_file(memfd_create("one\ntwo three", 0), 1, MAP_SHARED);
    FILE *file = fopen("/proc/self/numa_maps", "r");
    int found = 0, named = 0;
    for (char line[256]; fgets(line, sizeof line, file);) {
        found += strtoul(line, NULL, 16) == (uintptr_t)FREE_ADDRESS + 2 * found * PAGE;
        named += strstr(line, " file=/memfd:one\\012two\\040three") != NULL;
    }
    CHECK(found == AREAS && named == 1);
}

CASE(wrong_calls_fail)
{
    char *page = map_private(1);
    int status, node = 2;
    CHECK_FAILS(set_policy(MPOL_BIND, 0), EINVAL);
    CHECK_FAILS(set_policy(MPOL_INTERLEAVE, 4), EINVAL);
    CHECK_FAILS(set_policy(MPOL_DEFAULT, 1), EINVAL);
    CHECK_FAILS(set_policy(99, 1), EINVAL);
    CHECK_FAILS(syscall(SYS_set_mempolicy, MPOL_BIND, KERNEL_ADDRESS, MASK_LIMIT), EFAULT);
    CHECK_FAILS(syscall(SYS_get_mempolicy, KERNEL_ADDRESS, NULL, 0, NULL, 0), EFAULT);
    CHECK_FAILS(syscall(SYS_getcpu, KERNEL_ADDRESS, NULL, NULL), EFAULT);
    CHECK_FAILS(bind_range(page + 1, 1, MPOL_BIND, 1, 0), EINVAL);
    CHECK_FAILS(bind_range(FREE_ADDRESS, 1, MPOL_BIND, 1, 0), EFAULT);
    CHECK_FAILS(syscall(SYS_move_pages, 0, 1, &page, &node, &status, 0), ENODEV);
    CHECK_FAILS(syscall(SYS_move_pages, 30000, 1, &page, NULL, &status, 0), ESRCH);
    CHECK_EQUAL(status_of(page, NULL), -ENOENT);
    CHECK_EQUAL(status_of(KERNEL_ADDRESS, NULL), -EFAULT);
}

/* For the host, which checks the frames of these pages. */
static void fill_and_report(size_t pages)
{
    char *start = map_fixed(FREE_ADDRESS, pages);
    for (size_t page = 0; page < pages; page++)
        poke(start + page * PAGE, 1);
    dprintf(STDOUT_FILENO, "node=%u\n", own_node());
}

CASE(fill_a_few)
{
    fill_and_report(PAGES);
}

CASE(fill_more_than_a_node)
{
    fill_and_report(NODE_PAGES + 500);
}
