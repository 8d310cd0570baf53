/* A hang is found by a timer that counts CPU time, so a busy host or a debugger cannot fake one. */
#include "tools/sim/guard.h"
#include "tools/sim/state.h"

#include <dlfcn.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { HANG_SECONDS = 2, FRAMES_FOR_EXTRA_SECOND = 200000 };

struct guard guard;

/* The sanitizers report first, and then abort into on_crash. */
const char *__asan_default_options(void)
{
    return "abort_on_error=1:detect_leaks=0:print_legend=0:verify_asan_link_order=0";
}

const char *__ubsan_default_options(void)
{
    return "abort_on_error=1";
}

void __asan_init(void) __attribute__((weak));

void rule_broken(const char *format, ...)
{
    fflush(stdout);
    fprintf(stderr, "pagelab: policy %s", guard.policy);
    if (guard.hook)
        fprintf(stderr, ", in `%s` at reference %llu with %u frames", guard.hook,
                (unsigned long long)machine.counts.references, setup.capacity);
    fputs(": ", stderr);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    _exit(EXIT_FAILED);
}

bool guard_in(const char *hook)
{
    return guard.hook && strcmp(guard.hook, hook) == 0;
}

void guard_forbid_in_display(const char *function)
{
    if (guard.strict && (guard_in("next") || guard_in("hand") || guard_in("score")))
        rule_broken("it called %s, but this hook must change nothing", function);
}

/* These two use stdio only on their way to _exit. */
static void on_crash(int number)
{
    rule_broken("it crashed (%s)",
                guard.sanitized && number == SIGABRT ? "see the report above" : strsignal(number));
}

static void on_second(int number)
{
    static uint64_t work_seen;
    static uint32_t seconds;
    const struct counts *counts = &machine.counts;
    uint64_t work = counts->references + counts->reads + counts->ticks + machine.resident;
    seconds = guard.hook && work == work_seen ? seconds + 1 : 0;
    work_seen = work;
    if (seconds >= HANG_SECONDS + machine.resident / FRAMES_FOR_EXTRA_SECOND)
        rule_broken("the hook never returns (stopped after %u seconds)", seconds);
}

static void handle(int number, void (*handler)(int))
{
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

void guard_start(void)
{
    guard.strict = guard.sanitized = __asan_init != NULL;
    handle(SIGABRT, on_crash);
    if (!guard.sanitized) {
        handle(SIGSEGV, on_crash);
        handle(SIGFPE, on_crash);
    }
    handle(SIGVTALRM, on_second);
    const struct itimerval each_second = {{.tv_sec = 1}, {.tv_sec = 1}};
    if (setitimer(ITIMER_VIRTUAL, &each_second, NULL) != 0) { /* the web page's guest lacks it */
        handle(SIGALRM, on_second);
        setitimer(ITIMER_REAL, &each_second, NULL);
    }
}

const struct policy *guard_load_policy(const char *path, const char *name)
{
    guard.policy = name;
    void *object = dlopen(path, RTLD_NOW);
    if (!object)
        rule_broken("it cannot be loaded: %s", dlerror());
    const struct policy *policy = dlsym(object, "this_policy");
    if (!policy)
        rule_broken("it must define `const struct policy this_policy`");
    if (!policy->name)
        rule_broken("this_policy must have a .name");
    if (!policy->insert || !policy->remove || !policy->victim)
        rule_broken("the required hook `%s` is missing", !policy->insert   ? "insert"
                                                         : !policy->remove ? "remove"
                                                                           : "victim");
    if (policy->page_size > POLICY_PAGE_MAX)
        rule_broken("struct page has %zu bytes, and the limit is %d", policy->page_size,
                    POLICY_PAGE_MAX);
    for (const struct setting *setting = policy->parameters; setting && setting->name; setting++)
        if (!setting->value)
            rule_broken("the parameter `%s` has no .value", setting->name);
    return policy;
}
