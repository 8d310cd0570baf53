/* Non-uniform memory access: memory is divided into nodes, each with its processors, and another
 * node's memory is slower to reach. docs/book/09-numa.md walks through this folder. */
#include "mm/numa/affinity.h"
#include "mm/numa/free_lists.h"
#include "mm/numa/home.h"
#include "mm/numa/sampling.h"
#include "mm/pool.h"
#include "mm/setup/wiring.h"

static uint32_t enabled;

SETTING(numa, .value = &enabled, .max = 1,
        .help = "learn the nodes from the firmware's tables, as --numa has it do");

static bool start(void)
{
    if (enabled)
        topology_read();
    if (topology.nodes == 1)
        return false;
    free_lists_init();
    return true;
}

const struct refinement numa_refinement = {
    .start = start, .page_outcome = sample_note_use, .before_user_mode = sample_if_due};

/* A placement is kept across exec as well as fork, which is how numactl works. */
static void inherit(struct space *space, const struct space *parent, bool *failed)
{
    struct space *old = current_task->space;
    if (!old)
        return;
    home_of(space)->placement = home_of(old)->placement;
    if (topology.nodes > 1)
        home_of(space)->node = affinity_first_node(space, old);
}

/* On even with one node, since a program can still state a placement and read it back. */
const struct refinement home_refinement = {.space_created = inherit};
