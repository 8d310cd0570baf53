/* An emulator's nodes are all equally fast, so the cost of an access is a model: each page whose
 * accessed bit is found set counts as one access, and costs the distance to its node. */
#include "mm/numa/sampling.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/extension.h"
#include "mm/numa/home.h"
#include "mm/numa/migrate.h"
#include "mm/pool.h"

/* A sample visits every page, so a large process is sampled less often. */
enum { SAMPLE_PERIOD_US = 2000, SAMPLE_US_PER_PAGE = 2 };

static uint32_t migrating;
static bool seen_by_others EXTENDS(frame); /* the policy, say, has taken an A bit since we looked */

SETTING(numa_migrate, .value = &migrating, .max = 1,
        .help = "move pages that are in use on a remote node to their process");
COUNTER(numa_accesses_local);
COUNTER(numa_accesses_remote);
COUNTER(numa_accesses_distance); /* added up over both kinds */

void sample_note_use(struct frame *frame, bool used)
{
    *frame_extension(frame, seen_by_others) |= used;
}

/* Clears the entry's A bit, without hiding the use from the policy. */
static bool was_used(struct space *space, vaddr_t address, pte_t *pte)
{
    struct frame *frame = frame_of_pte(*pte);
    bool *seen = frame_extension(frame, seen_by_others);
    bool used = *seen && !frame_is_shared(frame);
    if (pte_has(*pte, PTE_ACCESSED)) {
        pte_update(space->directory, address, pte, PTE_ACCESSED, PTE_WAS_USED);
        frame_mark_used(frame);
        used = true;
    }
    *seen = false;
    return used;
}

/* A page stays where it is if the program has named nodes for it. */
static void sample(struct space *space, bool migrate)
{
    unsigned own = home_of(space)->node;
    page_table_for_each (pte, at, space->directory, 0, KERNEL_BASE) {
        if (!pte_has(*pte, PTE_PRESENT) || !was_used(space, at, pte))
            continue;
        unsigned node = node_of(pte_address(*pte));
        numa_accesses_local += node == own;
        numa_accesses_remote += node != own;
        numa_accesses_distance += topology.distance[own][node];
        if (migrate && node != own && !placement_at(space, at).nodes)
            migrate_page(frame_of_pte(*pte), own);
    }
}

void sample_accesses(struct space *space)
{
    sample(space, false);
}

void sample_if_due(struct space *space)
{
    struct home *home = home_of(space);
    if ((int32_t)((uint32_t)space->virtual_time - home->sample_due) < 0)
        return;
    sample(space, migrating);
    pool_charge_time();
    home->sample_due =
        space->virtual_time + MAX(SAMPLE_PERIOD_US, space->resident_pages * SAMPLE_US_PER_PAGE);
}
