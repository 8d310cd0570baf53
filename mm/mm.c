#include "mm/mm.h"

#include "kernel/lib/format.h"
#include "kernel/lib/log.h"
#include "kernel/sched/task.h"
#include "mm/allocation.h"
#include "mm/buddy.h"
#include "mm/check.h"
#include "mm/kernel_memory.h"
#include "mm/leaks.h"
#include "mm/load_control.h"
#include "mm/page_copy.h"
#include "mm/page_daemon.h"
#include "mm/pageout.h"
#include "mm/prefetcher.h"
#include "mm/prezero.h"
#include "mm/reclaim.h"
#include "mm/rmap.h"
#include "mm/sabotage.h"
#include "mm/slab.h"
#include "mm/swap.h"
#include "mm/virtual_time.h"
#include "mm/wired.h"

static uint32_t replaying, total_pages;

SETTING(replay, .value = &replaying, .max = 1, .help = "evict only the pages of a replay's arena");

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
    prefetcher_list_choices();
    if (!replay)
        mm_each_parameter(use_program_default, NULL);
}

static const char *policy_problem(void)
{
    if (!this_policy.insert || !this_policy.remove || !this_policy.victim)
        return "broke a rule: insert, remove and victim are required";
    if (this_policy.page_size > POLICY_PAGE_MAX || this_policy.state_size > POLICY_ALLOC_MAX)
        return "broke a rule: page_size must be at most 128, and state_size at most 2048";
    if (this_policy.offline && !replaying)
        return "is offline: it needs the future, so it runs in sim and replay only";
    return NULL;
}

const char *mm_check_settings(void)
{
    static char message[160];
    const struct prefetcher *prefetcher = prefetcher_chosen();
    if (policy_problem())
        format(message, sizeof message, "policy %s %s", this_policy.name, policy_problem());
    else if (prefetcher && prefetcher->offline && !replaying)
        format(message, sizeof message, "prefetcher %s is offline: it runs in sim and replay only",
               prefetcher->name);
    return message[0] ? message : NULL;
}

void mm_init(const struct memory_range *ranges, unsigned count)
{
    in_replay = replaying;
    const struct memory_range *largest = ranges;
    for (const struct memory_range *range = ranges; range < ranges + count; range++)
        if (range->end - range->start > largest->end - largest->start)
            largest = range;

    /* The allocators' own tables come off the top of the largest range. */
    uint32_t pages = ranges[count - 1].end / PAGE_SIZE;
    uint32_t frame_table_bytes = page_round_up(frame_table_size(pages));
    uint32_t table_bytes = frame_table_bytes + page_round_up(pages * sizeof(struct buddy_page));
    if (table_bytes >= largest->end - largest->start)
        panic("RAM is too small, or in too many pieces, to hold the frame table");
    char *tables = paddr_to_pointer(largest->end - table_bytes);
    for (uint32_t done = 0; done < table_bytes; done += PAGE_SIZE)
        page_fill(tables + done, 0);
    frame_init(tables, pages);
    buddy_init(paddr_to_pointer(0), pages, (void *)(tables + frame_table_bytes));

    for (const struct memory_range *range = ranges; range < ranges + count; range++) {
        uint32_t bytes = range->end - range->start - (range == largest ? table_bytes : 0);
        buddy_add_pages(range->start / PAGE_SIZE, bytes / PAGE_SIZE);
    }
    total_pages = buddy_free_pages();
    kernel_memory_init();
}

void mm_use_swap(const struct partition *partition)
{
    swap_attach(partition);
}

/* What any other process might do while this one sleeps. */
static void stir(uint32_t random)
{
    for (uint32_t victims = random % 4; victims > 0 && reclaim_evict_one(); victims--)
        continue;
    pageout_flush();
    pageout_free_standby();
    check_if_due();
}

void mm_start(void)
{
    page_daemon_start();
    virtual_time_init();
    leaks_take_baseline();
    allocation_init(page_daemon_high_watermark());
    load_control_start();
    task_set_chaos_hook(stir);
    sabotage_start();
}

void mm_stop(void)
{
    task_set_chaos_hook(NULL);
    load_control_stop();
    page_daemon_stop();
    pageout_drain();
    check_if_enabled();
    allocation_stop();
    rmap_shrink();
    leaks_count();
}

void mm_before_user_mode(void)
{
    struct space *space = current_task->space;
    virtual_time_run_ticks(space);
    if (space->suspended)
        load_control_wait_for_turn(space);
}

struct memory_summary mm_summary(void)
{
    struct memory_summary summary = {.total = total_pages,
                                     .free = buddy_free_pages() + prezero_count,
                                     .slab = slab_pages(),
                                     .frame_limit = frames_capacity(),
                                     .locked = wired_count(),
                                     .swap_total = swap_total_slots(),
                                     .swap_free = swap_free_slots()};
    list_for_each (space, &all_spaces, struct space, link)
        summary.page_tables += space->table_pages;
    for (uint32_t number = 0; number < frame_table.count; number++)
        summary.file += !frame_uses_swap(frame_numbered(number));
    summary.anonymous = frame_table.in_use - summary.file;
    return summary;
}
