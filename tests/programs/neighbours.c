/* Processes that compete for frames, for the tests of allocation and load control. Each prints what
 * it saw as "name=number" words. */
#include "tests/programs/lib/check.h"
#include "tests/programs/lib/children.h"
#include "user/lib/arena.h"
#include "user/lib/options.h"
#include "user/lib/random.h"

#include <err.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

enum { ROUNDS = 6, SLEEP_US = 200000 };

static uint32_t small, large;

static long faults_so_far(void)
{
    struct rusage usage;
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    return usage.ru_minflt + usage.ru_majflt;
}

/* A child that sweeps its pages each time it is asked to, and then says so. */
struct sweeper {
    pid_t pid;
    struct baton go, done;
};

static struct sweeper start_sweeper(uint32_t pages, int niceness)
{
    struct sweeper sweeper = {.go = baton_create(), .done = baton_create()};
    if ((sweeper.pid = fork_or_exit()) != 0)
        return sweeper;
    CHECK(setpriority(PRIO_PROCESS, 0, niceness) == 0);
    struct arena arena = arena_create(pages, pages);
    for (;;) {
        baton_await(sweeper.go);
        arena_sweep(&arena, 0, pages, arena_update);
        baton_pass(sweeper.done);
    }
}

static void sweep_once(struct sweeper sweeper)
{
    baton_pass(sweeper.go);
    baton_await(sweeper.done);
}

/* Takes turns with a neighbour that thrashes, and counts its own faults once it has warmed up. */
static void run_quiet(void)
{
    struct sweeper neighbour = start_sweeper(large, 0);
    struct arena arena = arena_create(small, 1);
    long warm = 0;
    for (int round = 0; round < ROUNDS; round++) {
        long faults = faults_so_far();
        warm = round == 2 ? faults : warm;
        arena_sweep(&arena, 0, small, arena_update);
        sweep_once(neighbour);
    }
    long faults = faults_so_far() - warm;
    kill_and_reap(neighbour.pid);
    printf("faults=%ld\n", faults);
}

static long long resident_pages(pid_t pid)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/status", pid);
    return proc_number(path, "VmRSS") / (PAGE / 1024);
}

/* Two that want more than they can have: the second is larger, and nicer. */
static void run_shares(void)
{
    struct sweeper first = start_sweeper(small, -10), second = start_sweeper(large, 10);
    for (int round = 0; round < 2; round++) {
        sweep_once(first);
        sweep_once(second);
    }
    printf("first=%lld second=%lld\n", resident_pages(first.pid), resident_pages(second.pid));
    kill_and_reap(first.pid);
    kill_and_reap(second.pid);
}

/* Both ends of a pipe are busy and large, so one gets suspended while the other needs it. */
static void run_pipe(void)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    pid_t writer = fork_or_exit();
    struct arena arena = arena_create(large, 1);
    uint32_t seed = 1, chunk[PAGE / sizeof(uint32_t)] = {0};
    for (uint32_t number = 0; number < small; number++) {
        for (uint32_t touch = 0; touch < large / 4; touch++)
            arena_update(&arena, random_below(&seed, large));
        chunk[0] = writer == 0 ? number : ~number;
        if (writer == 0)
            CHECK(write(ends[1], chunk, sizeof chunk) == sizeof chunk);
        else
            CHECK(read(ends[0], chunk, sizeof chunk) == sizeof chunk && chunk[0] == number);
    }
    if (writer == 0)
        _exit(0);
    wait_for_children();
    printf("chunks=%u\n", small);
}

/* Dirties pages, rests, and then needs their frames for others. */
static void run_rest(void)
{
    struct arena before = arena_create(small, 1), after = arena_create(large, 2);
    arena_sweep(&before, 0, small, arena_write);
    /* Until the writes die down. Looking dirties a few pages of stack, so they never quite stop. */
    for (long long last = -100, now; (now = proc_number("/proc/vmstat", "swap_out")) > last + 10;) {
        last = now;
        usleep(200000);
    }
    long long writes = proc_number("/proc/vmstat", "swap_out");
    arena_sweep(&after, 0, large, arena_check);
    writes = proc_number("/proc/vmstat", "swap_out") - writes;
    arena_sweep(&before, 0, small, arena_check);
    printf("writes=%lld\n", writes);
}

static long long own_status(const char *key)
{
    return proc_number("/proc/self/status", key);
}

/* Leaves many pages behind for a few, and reports what the kernel makes of that. */
static void run_measures(void)
{
    struct arena current = arena_create(small, 2);
    long long busy_rate = 0;
    while (busy_rate == 0) { /* until a tick has seen some faults */
        struct arena old = arena_create(large, 1);
        arena_sweep(&old, 0, large, arena_write);
        busy_rate = own_status("FaultRate");
    }
    for (long long start = own_status("VirtualTime"); own_status("VirtualTime") < start + 100000;)
        arena_sweep(&current, 0, small, arena_update);
    long long rate = own_status("FaultRate"), working_set = own_status("WorkingSet") / 4;

    uint64_t began = now_us();
    long long before_sleep = own_status("VirtualTime");
    usleep(SLEEP_US);
    long long counted = own_status("VirtualTime") - before_sleep;
    /* However slow the host is, only what passed beyond the sleep can have been counted. */
    bool sleep_counted = counted > (long long)(now_us() - began) - SLEEP_US * 3 / 4;
    printf("working_set=%lld resident=%lld fault_rate=%lld busy_fault_rate=%lld sleep_counted=%d\n",
           working_set, own_status("VmRSS") / 4, rate, busy_rate, sleep_counted);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } scenes[] = {{"quiet", run_quiet},
                  {"shares", run_shares},
                  {"pipe", run_pipe},
                  {"rest", run_rest},
                  {"measures", run_measures}};

    for (size_t i = 0; argc == 4 && i < sizeof scenes / sizeof *scenes; i++) {
        if (strcmp(argv[1], scenes[i].name) != 0)
            continue;
        small = options_number("SMALL", argv[2], 1, ARENA_MAX_PAGES);
        large = options_number("LARGE", argv[3], 1, ARENA_MAX_PAGES);
        scenes[i].run();
        return 0;
    }
    errx(EXIT_USAGE, "usage: neighbours quiet|shares|pipe|rest|measures SMALL LARGE");
}
