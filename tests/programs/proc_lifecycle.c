/* fork, vfork, exec, wait, preemption, clocks and limits. */
#include "tests/programs/lib/cases.h"

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>

enum { LONG_ARGUMENT = 100000, MANY = 100 };

static char self[PATH_MAX];

static void write_file(const char *path, const char *content, mode_t mode)
{
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
    CHECK(write(file, content, strlen(content)) == (ssize_t)strlen(content) && close(file) == 0);
}

/* Runs a program, and checks all that it prints. */
static void expect_output(const char *path, char *const arguments[], const char *expected)
{
    char output[PATH_MAX] = {0};
    char *const environment[] = {"A=1", "", "B=two words", NULL};
    int channel[2];
    CHECK(pipe(channel) == 0);
    pid_t child = fork();
    if (child == 0) {
        dup2(channel[1], STDOUT_FILENO);
        execve(path, arguments, environment);
        _exit(errno);
    }
    CHECK(outcome(child) == 0 && read(channel[0], output, sizeof output - 1) > 0);
    CHECK(strcmp(output, expected) == 0);
}

static int print_strings(char **strings)
{
    for (; *strings; strings++) {
        if (strlen(*strings) == LONG_ARGUMENT)
            printf("[long]");
        else
            printf("[%s]", *strings);
    }
    return 0;
}

static void sleep_forever(void)
{
    pause();
}

static void exit_with_7(void)
{
    _exit(7);
}

CASE(wait_picks_children)
{
    siginfo_t info;
    CHECK_FAILS(wait(NULL), ECHILD);
    pid_t sleeper = spawn(sleep_forever);
    pid_t quitter = spawn(exit_with_7);
    CHECK(waitid(P_ALL, 0, &info, WEXITED | WNOWAIT) == 0);
    CHECK(info.si_pid == quitter && info.si_code == CLD_EXITED && info.si_status == 7);
    CHECK(waitpid(sleeper, NULL, WNOHANG) == 0 && outcome(quitter) == 7);
    CHECK_FAILS(waitpid(quitter, NULL, 0), ECHILD);
    CHECK_FAILS(waitpid(-1, NULL, 0x100), EINVAL);
    CHECK(kill(sleeper, SIGKILL) == 0 && outcome(sleeper) == -SIGKILL);
}

CASE(orphans_are_adopted)
{
    int channel[2];
    char byte;
    CHECK(pipe(channel) == 0);
    pid_t child = fork();
    if (child == 0) {
        pid_t first_parent = getpid();
        if (fork() != 0)
            _exit(0);
        while (getppid() == first_parent)
            sched_yield();
        _exit(write(channel[1], "x", 1) != 1);
    }
    close(channel[1]);
    CHECK(outcome(child) == 0 && read(channel[0], &byte, 1) == 1);
    CHECK_FAILS(wait(NULL), ECHILD);
}

// NOLINTBEGIN(clang-analyzer-unix.Vfork): sharing more than POSIX promises is the point
CASE(vfork_borrows_the_space)
{
    static char *volatile mapped;
    pid_t child = vfork();
    if (child == 0) {
        sched_yield(); /* to a parent that should be waiting */
        mapped = map_private(1);
        mapped[0] = 'x';
        _exit(3);
    }
    CHECK(mapped && mapped[0] == 'x' && outcome(child) == 3);
}
// NOLINTEND(clang-analyzer-unix.Vfork)

CASE(posix_spawn_reports_errors)
{
    pid_t child;
    char *const arguments[] = {"name", "exit-7", NULL};
    CHECK(posix_spawn(&child, self, NULL, NULL, arguments, NULL) == 0 && outcome(child) == 7);
    CHECK(posix_spawn(&child, "/no/such/file", NULL, NULL, arguments, NULL) == ENOENT);
}

CASE(exec_passes_strings)
{
    char *long_one = memset(calloc(LONG_ARGUMENT + 1, 1), 'x', LONG_ARGUMENT);
    expect_output(self, (char *[]){"name", "print it", "", long_one, "a b", long_one, NULL},
                  "[print it][][long][a b][long][A=1][][B=two words]");
    free(long_one);
}

CASE(scripts_name_their_interpreter)
{
    CHECK(symlink(self, "printer") == 0);
    write_file("inner", "#! ./printer  print it \t\nignored", 0755);
    write_file("outer", "#!./inner", 0755);
    expect_output("./outer", (char *[]){"lost", "kept", NULL},
                  "[print it][./inner][./outer][kept][A=1][][B=two words]");
}

CASE(failed_exec_changes_nothing)
{
    char *arguments[MANY + 1] = {"name"};
    write_file("text", "hello\n", 0755);
    write_file("forbidden", "#!/bin/sh\n", 0644);
    write_file("dangling", "#!/no/such/file\n", 0755);
    write_file("loop", "#!./loop\n", 0755);
    CHECK_FAILS(execv("missing", arguments), ENOENT);
    CHECK_FAILS(execv("text", arguments), ENOEXEC);
    CHECK_FAILS(execv("text/x", arguments), ENOTDIR);
    CHECK_FAILS(execv("forbidden", arguments), EACCES);
    CHECK_FAILS(execv("/", arguments), EACCES);
    CHECK_FAILS(execv("dangling", arguments), ENOENT);
    CHECK_FAILS(execv("loop", arguments), ELOOP);
    arguments[1] = (char *)PAGE;
    CHECK_FAILS(execv(self, arguments), EFAULT);

    char *long_one = memset(calloc(LONG_ARGUMENT + 1, 1), 'x', LONG_ARGUMENT);
    for (unsigned i = 1; i < MANY; i++)
        arguments[i] = long_one;
    CHECK_FAILS(execv(self, arguments), E2BIG);
    free(long_one);
}

CASE(exec_resets_what_it_should)
{
    signal(SIGUSR1, _exit);
    signal(SIGUSR2, SIG_IGN);
    CHECK(dup2(STDERR_FILENO, 20) == 20 && dup3(STDERR_FILENO, 21, O_CLOEXEC) == 21);
    execl(self, "name", "inspect", NULL);
    _exit(1);
}

static int inspect_after_exec(void)
{
    CHECK(signal(SIGUSR1, SIG_DFL) == SIG_DFL && signal(SIGUSR2, SIG_DFL) == SIG_IGN);
    CHECK(close(20) == 0 && close(21) == -1);
    CHECK(getauxval(AT_PAGESZ) == PAGE && strcmp((char *)getauxval(AT_EXECFN), self) == 0);
    return 0;
}

/* Neither process makes a system call, so only the timer can switch between them. */
CASE(spinners_take_turns)
{
    volatile int *turn = (volatile int *)map_shared(1);
    pid_t child = fork();
    for (int mine = child == 0; mine < 6; mine += 2) {
        while (*turn != mine)
            continue;
        *turn = mine + 1;
    }
    CHECK(child == 0 || outcome(child) == 0);
}

static long long read_us(clockid_t clock)
{
    struct timespec now;
    CHECK(clock_gettime(clock, &now) == 0);
    return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

CASE(sleeping_uses_no_processor_time)
{
    long long cpu = read_us(CLOCK_PROCESS_CPUTIME_ID);
    long long start = read_us(CLOCK_MONOTONIC);
    CHECK(usleep(100000) == 0);
    cpu = read_us(CLOCK_PROCESS_CPUTIME_ID) - cpu;
    CHECK(read_us(CLOCK_MONOTONIC) - start >= 100000);
    CHECK(read_us(CLOCK_MONOTONIC) - start - cpu >= 50000);
    CHECK(llabs(read_us(CLOCK_REALTIME) / 1000000 - time(NULL)) < 60);
    CHECK_FAILS(nanosleep(&(struct timespec){0, 1000000000}, NULL), EINVAL);
    CHECK(alarm(100) == 0 && alarm(0) > 50 && alarm(0) == 0);
}

static void use_256_stack_pages(void)
{
    volatile char area[256 * PAGE];
    for (size_t offset = sizeof area; offset > 0; offset -= PAGE)
        area[offset - 1] = 1;
}

CASE(usage_and_limits)
{
    struct rusage usage;
    CHECK(outcome_of(use_256_stack_pages) == 0);
    CHECK(getrusage(RUSAGE_CHILDREN, &usage) == 0);
    CHECK(usage.ru_minflt >= 200 && usage.ru_maxrss > 0);

    CHECK(setrlimit(RLIMIT_STACK, &(struct rlimit){128 * PAGE, 128 * PAGE}) == 0);
    CHECK(outcome_of(use_256_stack_pages) == -SIGSEGV);
    CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){64 << 20, 64 << 20}) == 0);
    CHECK(mmap(NULL, 65 << 20, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED);
    CHECK(nice(100) == 19 && getpriority(PRIO_PROCESS, 0) == 19);
}

/* The cases execute this same program, and give it a part to play instead of running cases. */
__attribute__((constructor)) static void play_part(int argc, char **argv)
{
    const char *part = argc > 1 ? argv[1] : "";
    CHECK(readlink("/proc/self/exe", self, sizeof self - 1) > 0);
    if (strcmp(part, "exit-7") == 0)
        exit_with_7();
    if (strcmp(part, "inspect") == 0)
        exit(inspect_after_exec());
    if (strcmp(part, "print it") == 0)
        exit(print_strings(argv + 1) + print_strings(environ));
}
