/* Runs the code under test so that nothing it does is fatal, and prints the story's raw lines. */
#include "tools/explore/run.h"

#include "kernel/lib/log.h"
#include <execinfo.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>

/* A step takes microseconds. The watch counts processor time, so a busy host does not matter. */
enum { WATCH_US = 250000, PHRASES_MAX = 24, CALLS_MAX = 32, SIGNAL_STACK_SIZE = 1 << 18 };

static struct run {
    jmp_buf escape;
    bool telling, is_last, inexact;
    volatile sig_atomic_t running, watched;
    move_t answers;
    unsigned choices, counts[CHOICES_MAX], phrases;
} *run;

static void print_line(const char *kind, bool with_calls, const char *pattern, va_list arguments)
{
    void *calls[CALLS_MAX];
    int count = with_calls ? backtrace(calls, CALLS_MAX) : 0;
    printf("\n%s\t", kind);
    for (int i = 0; i < count; i++)
        printf("%p ", calls[i]);
    printf("\t");
    vprintf(pattern, arguments);
    printf("\n");
}

#define PRINT_IF(wanted, kind, with_calls)                                                         \
    do {                                                                                           \
        if (!run->telling || !(wanted))                                                            \
            break;                                                                                 \
        va_list arguments;                                                                         \
        va_start(arguments, pattern);                                                              \
        print_line(kind, with_calls, pattern, arguments);                                          \
        va_end(arguments);                                                                         \
    } while (0)

void tell(const char *pattern, ...)
{
    PRINT_IF(run->phrases++ < PHRASES_MAX, "say", false);
}

void tell_here(const char *pattern, ...)
{
    PRINT_IF(run->phrases++ < PHRASES_MAX, "say", true);
}

void log_message(const char *pattern, ...)
{
    PRINT_IF(run->phrases++ < PHRASES_MAX, "log", false);
}

static _Noreturn void escape(void)
{
    if (!run->running) {
        fputs("the core failed while the machine was being set up\n", stderr);
        exit(EXIT_FAILURE);
    }
    _longjmp(run->escape, 1);
}

void fail(const char *pattern, ...)
{
    PRINT_IF(true, "fail", true);
    escape();
}

void panic(const char *pattern, ...)
{
    PRINT_IF(true, "panic", true);
    escape();
}

static void on_signal(int number)
{
    if (number != SIGVTALRM)
        fail("The kernel crashes with %s", number == SIGFPE ? "a division by 0" : "a bad pointer");
    if (run->running && run->watched++ > 0)
        fail("The kernel goes round in a loop for ever, with no sleep");
}

void run_init(bool telling)
{
    run = calloc(1, sizeof *run);
    run->telling = telling;
    void *first_call[1];
    backtrace(first_call, 1); /* loads the unwinder, which a signal handler cannot */

    sigaltstack(&(stack_t){.ss_sp = malloc(SIGNAL_STACK_SIZE), .ss_size = SIGNAL_STACK_SIZE}, NULL);
    struct sigaction action = {.sa_handler = on_signal,
                               .sa_flags = SA_ONSTACK | SA_NODEFER | SA_RESTART};
    const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGTRAP, SIGFPE, SIGVTALRM};
    for (unsigned i = 0; i < ARRAY_LENGTH(signals); i++)
        sigaction(signals[i], &action, NULL);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){{0, WATCH_US}, {0, WATCH_US}}, NULL);
}

/* The machine moves as `actor`, or is checked if that is ACTORS. */
static bool guarded(unsigned actor)
{
    run->watched = 0;
    if (_setjmp(run->escape)) {
        run->running = false;
        return false;
    }
    run->running = true;
    if (actor < ACTORS)
        machine_move(actor);
    else
        machine_check();
    run->running = false;
    return true;
}

bool run_move(move_t move, bool is_last)
{
    run->answers = move >> DIGIT_BITS;
    run->choices = run->phrases = 0;
    run->is_last = is_last;
    bool right = guarded(move % ACTORS);
    run->inexact |= run->answers != 0;
    return right;
}

bool run_check(void)
{
    return guarded(ACTORS);
}

/* `pagelab explore --gdb` stops here. */
__attribute__((noinline)) static void last_step_begins(void)
{
    __asm__ volatile("");
}

void step_begins(void)
{
    if (run->is_last)
        last_step_begins();
}

unsigned choose(unsigned count)
{
    if (count < 2)
        return 0;
    unsigned answer = run->answers % ACTORS;
    run->answers >>= DIGIT_BITS;
    run->inexact |= run->choices == CHOICES_MAX || answer >= count;
    if (run->choices < CHOICES_MAX)
        run->counts[run->choices++] = count;
    return answer % count;
}

/* Counts as an odometer does, with the last choice turning fastest. */
bool next_answers(move_t *move)
{
    for (unsigned choice = run->choices; choice-- > 0;) {
        unsigned shift = (choice + 1) * DIGIT_BITS, answer = (*move >> shift) % ACTORS;
        *move &= (1u << shift) - 1;
        if (answer + 1 < run->counts[choice]) {
            *move |= (answer + 1) << shift;
            return true;
        }
    }
    return false;
}

bool run_was_inexact(void)
{
    return run->inexact;
}
