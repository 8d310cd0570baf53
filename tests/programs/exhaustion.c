/* Uses up one resource after another. Each case must get an error or lose one process, and the
 * machine must work afterwards. It refuses to run on any kernel but pagelab. */
#include "tests/programs/lib/cases.h"

#include <sched.h>
#include <sys/sysinfo.h>
#include <sys/wait.h>

enum { SMALL = 16 };

__attribute__((constructor)) static void refuse_other_kernels(void)
{
    require_pagelab();
}

static void small_job(void)
{
    CHECK(holds(map_filled(SMALL, 1), SMALL, 1));
}

static void expect_recovery(void)
{
    CHECK_EQUAL(outcome_of(small_job), 0);
}

/* Running out may be reported, or may cost the greedy process its life. */
static void expect_error_or_kill(void (*greedy)(void))
{
    int result = outcome_of(greedy);
    CHECK(result == 0 || result == -SIGKILL);
    expect_recovery();
}

static void take_all(char *(*map)(size_t pages))
{
    for (;;) {
        char *pages = map(TABLE_PAGES);
        for (int page = 0; page < TABLE_PAGES; page++)
            poke(pages + page * PAGE, 1);
    }
}

static void hog(void)
{
    take_all(map_private);
}

static void shared_hog(void)
{
    take_all(map_shared);
}

/* The parent keeps faulting too, so the request that finds memory full may be its own. */
static void outlive(void (*greedy)(void))
{
    char *kept = map_filled(SMALL, 1);
    pid_t child = spawn(greedy);
    int status;
    while (waitpid(child, &status, WNOHANG) == 0) {
        unmap(map_filled(4, 1), 4);
        usleep(1000);
    }
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
    CHECK(holds(kept, SMALL, 1));
    expect_recovery();
}

CASE(the_largest_process_is_killed)
{
    outlive(hog);
}

CASE(shared_memory_counts_too)
{
    outlive(shared_hog);
}

CASE(several_hogs_die_in_turn)
{
    const pid_t hogs[] = {spawn(hog), spawn(hog), spawn(hog)};
    for (int i = 0; i < 3; i++)
        CHECK_EQUAL(outcome(hogs[i]), -SIGKILL);
    expect_recovery();
}

static int processes(void)
{
    struct sysinfo system;
    CHECK(sysinfo(&system) == 0);
    return system.procs;
}

/* Every process forks until it cannot, or until the parent calls a halt. */
CASE(a_fork_bomb_fails_to_fork)
{
    struct baton alive = baton_create(), full = baton_create(), release = baton_create();
    char *halt = map_shared(1);
    int before = processes();
    char token;
    if (fork_or_exit() == 0) {
        close(release.ends[1]);
        while (!peek(halt) && fork() >= 0)
            continue;
        if (errno == EAGAIN || errno == ENOMEM)
            baton_pass(full);
        _exit(read(release.ends[0], &token, 1));
    }
    close(alive.ends[1]);
    baton_await(full);
    poke(halt, 1);
    close(release.ends[1]);
    CHECK_EQUAL(read(alive.ends[0], &token, 1), 0); /* they have all gone */
    wait(NULL);
    while (processes() > before) /* closing descriptors is not the last step of an exit */
        sched_yield();
    expect_recovery();
}

static void split_without_end(void)
{
    enum { PAGES = 1 << 18 };
    char *start = map_private(PAGES);
    int page = 1;
    while (page < PAGES && mprotect(start + page * PAGE, PAGE, PROT_READ) == 0)
        page += 2;
    CHECK(page < PAGES && errno == ENOMEM);
    unmap(start, PAGES);
    small_job();
}

CASE(too_many_areas)
{
    expect_error_or_kill(split_without_end);
}

CASE(too_many_descriptors)
{
    int ends[2];
    int last = -1;
    for (int file; (file = open(".", O_RDONLY)) >= 0;)
        last = file;
    CHECK_EQUAL(errno, EMFILE);
    CHECK_FAILS(dup(last), EMFILE);
    CHECK(close(last) == 0);
    CHECK_FAILS(pipe(ends), EMFILE);
    CHECK_EQUAL(dup(STDIN_FILENO), last);
    expect_recovery();
}

/* Page tables cannot be evicted, and these need 2 MiB of them in each generation. */
static void take_page_tables(void)
{
    enum { TABLES = 512 };
    char *start = map_fixed(FREE_ADDRESS, TABLES * TABLE_PAGES);
    for (size_t table = 0; table < TABLES; table++)
        poke(start + table * TABLE_PAGES * PAGE, 1);
    pid_t child;
    while ((child = fork()) == 0)
        continue;
    CHECK(child > 0 || errno == ENOMEM);
    int result = child > 0 ? outcome(child) : 0;
    CHECK(result == 0 || result == -SIGKILL);
}

CASE(too_many_page_tables)
{
    expect_error_or_kill(take_page_tables);
}

CASE(locking_everything_is_refused)
{
    enum { PAGES = 1 << 16 };
    char *start = map_private(PAGES);
    CHECK(mlock(start, PAGES * PAGE) == -1 && (errno == ENOMEM || errno == EAGAIN));
    int locked = 0;
    while (mlock(start + locked * PAGE, PAGE) == 0)
        locked++;
    CHECK(locked > 0 && (errno == ENOMEM || errno == EAGAIN));
    expect_recovery();
}

static void lock_and_fork(void)
{
    char *start = map_private(1 << 16);
    int locked = 0;
    while (mlock(start + locked * PAGE, PAGE) == 0)
        locked++;
    if (locked > 0)
        expect_error_or_kill(lock_and_fork);
}

CASE(many_processes_locking_leave_room_to_run)
{
    expect_error_or_kill(lock_and_fork);
}
