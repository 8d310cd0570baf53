#include "mm/setup/settings.h"

#include "kernel/lib/format.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "mm/pool.h"

enum { PREFETCHERS_MAX = 30 };
/* A tick may visit every frame, so by default its length grows with memory. */
enum { TICK_MIN = 1000, TICK_US_PER_FRAME = 4 };

/* All that are linked in, gathered by the linker. */
extern const struct prefetcher *const prefetchers_start[], *const prefetchers_end[];

bool mm_replaying, mm_running;
uint32_t mm_replays, frames_kept_free, prefetcher_choice;
const char *prefetcher_names[PREFETCHERS_MAX + 2] = {"none"};

SETTING(tick, .value = &tick_length,
        .help = "virtual time between policy ticks; 0 suits the memory");

uint32_t mm_suitable_tick(void)
{
    return MAX(TICK_MIN, frames_capacity() * TICK_US_PER_FRAME);
}

void mm_settle_tick(void)
{
    if (tick_length == 0)
        tick_length = mm_replaying ? TICK_MIN : mm_suitable_tick();
}

const struct prefetcher *prefetcher_chosen(void)
{
    return prefetcher_choice ? prefetchers_start[prefetcher_choice - 1] : NULL;
}

void mm_each_parameter(void (*visit)(const struct setting *setting, void *context), void *context)
{
    for (const struct setting *setting = this_policy.parameters; setting && setting->name;
         setting++)
        visit(setting, context);
    for (const struct prefetcher *const *each = prefetchers_start; each < prefetchers_end; each++)
        for (const struct setting *setting = (*each)->parameters; setting && setting->name;
             setting++)
            visit(setting, context);
}

static void use_program_default(const struct setting *setting, void *unused)
{
    if (setting->program_default)
        *setting->value = setting->program_default;
}

void mm_prepare_settings(bool replay)
{
    mm_replaying = replay;
    for (int i = 0; i < prefetchers_end - prefetchers_start; i++) {
        ASSERT(i < PREFETCHERS_MAX);
        prefetcher_names[i + 1] = prefetchers_start[i]->name;
    }
    if (!replay)
        mm_each_parameter(use_program_default, NULL);
}

static bool has_setting(const char *name)
{
    for (const struct setting *setting = settings_start; setting < settings_end; setting++)
        if (strcmp(setting->name, name) == 0)
            return true;
    return false;
}

static const char *policy_problem(void)
{
    if (!this_policy.insert || !this_policy.remove || !this_policy.victim)
        return "broke a rule: insert, remove and victim are required";
    if (this_policy.page_size > POLICY_PAGE_MAX || this_policy.state_size > POLICY_ALLOC_MAX)
        return "broke a rule: page_size must be at most 128, and state_size at most 2048";
    if (this_policy.offline && !mm_replaying)
        return "is offline: it needs the future, so it runs in sim and replay only";
    if (this_policy.per_process && !mm_replaying && !has_setting("alloc"))
        return "wants an instance for each process, and this kernel has no mm/thrashing/";
    return NULL;
}

const char *mm_check_settings(void)
{
    static char message[160];
    const struct prefetcher *prefetcher = prefetcher_chosen();
    if (policy_problem())
        format(message, sizeof message, "policy %s %s", this_policy.name, policy_problem());
    else if (prefetcher && prefetcher->offline && !mm_replaying)
        format(message, sizeof message, "prefetcher %s is offline: it runs in sim and replay only",
               prefetcher->name);
    return message[0] ? message : NULL;
}
