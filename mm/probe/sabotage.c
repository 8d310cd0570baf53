/* Trouble on request, so that error paths and races can be run at will. */
#include "kernel/sched/task.h"
#include "mm/alloc/slab.h"
#include "mm/page_io.h"
#include "mm/probe/check.h"
#include "mm/reclaim.h"
#include "mm/setup/settings.h"
#include "mm/setup/wiring.h"

static uint32_t first_failure, period;

SETTING(fail_alloc, .value = &first_failure, .help = "fail the Nth kernel allocation");
SETTING(fail_every, .value = &period, .help = "fail every Nth kernel allocation");

/* Failures start after boot, where there is a process to report them to. */
bool sabotage_allocation(void)
{
    uint32_t first = first_failure ? first_failure : period;
    if (first == 0 || !mm_running || allocations.count < first)
        return false;
    return period ? (allocations.count - first) % period == 0 : allocations.count == first;
}

/* For the setting `chaos`: what any other process might do while this one sleeps. */
void sabotage_stir(uint32_t random)
{
    if (!mm_running || !global_pool)
        return;
    for (uint32_t victims = random % 4; victims > 0 && !memory_is_exhausted(); victims--) {
        struct frame *victim = choose_victim(global_pool);
        if (victim)
            release_frame(victim, VICTIM_CHOSEN);
    }
    disk_batch_start();
    check_if_due();
}

static bool start(void)
{
    return first_failure || period || task_chaos_seed;
}

const struct refinement sabotage_refinement = {.start = start};
