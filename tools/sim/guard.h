/* Knows which hook is running, so that a crash, a hang or a broken rule can be laid at its door. */
#pragma once

#include "mm/policy.h"
#include "tools/sim/support.h"

struct guard {
    const char *policy;        /* what messages call it */
    const char *volatile hook; /* NULL outside the policy */
    bool sanitized;
    uint32_t strict; /* also check the rules that are slow to check */
};

extern struct guard guard;

/* Starts watching for crashes and hangs. */
void guard_start(void);
/* Loads a policy from a shared object, and checks its declaration. */
const struct policy *guard_load_policy(const char *path, const char *name);
/* Says which rule was broken, and where, and exits. */
_Noreturn void rule_broken(const char *format, ...) PRINTF_LIKE(1);
bool guard_in(const char *hook);
/* `function` changes something, which the hooks for display must not. */
void guard_forbid_in_display(const char *function);

/* Returns what to pass to guard_leave: `remove` can run inside another hook. */
static inline const char *guard_enter(const char *hook)
{
    const char *outer = guard.hook;
    guard.hook = hook;
    return outer;
}

static inline void guard_leave(const char *outer)
{
    guard.hook = outer;
}

/* Calls a hook that returns nothing, if the policy has it. */
#define CALL_HOOK(name, ...)                                                                       \
    do {                                                                                           \
        if (setup.policy->name) {                                                                  \
            const char *outer_hook = guard_enter(#name);                                           \
            setup.policy->name(machine.state, ##__VA_ARGS__);                                      \
            guard_leave(outer_hook);                                                               \
        }                                                                                          \
    } while (0)
