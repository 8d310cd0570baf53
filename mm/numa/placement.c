#include "mm/numa/placement.h"

#include "kernel/cpu/page_copy.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/log.h"
#include "kernel/lib/random.h"
#include "kernel/sched/task.h"
#include "mm/numa/free_lists.h"
#include "mm/reclaim.h"
#include "mm/setup/wiring.h"

enum { POLICY_LOCAL, POLICY_INTERLEAVE, POLICY_BLIND };

static const char *const policy_names[] = {"local", "interleave", "blind", NULL};
static uint32_t policy;
static node_set_t full_nodes; /* where a bound page has just found no place */
static uint32_t hand;         /* a frame's number */

SETTING(numa_policy, .value = &policy, .choices = policy_names,
        .help = "which node a frame comes from, unless the program has chosen");
COUNTER(numa_local);
COUNTER(numa_remote);

/* Neighbouring pages go to the set's nodes in turn. A page that read() wants has no address. */
static unsigned interleaved_node(vaddr_t address, node_set_t nodes)
{
    static uint32_t unmapped_pages;
    uint8_t members[NODES_MAX] = {0};
    unsigned count = 0;
    for (unsigned node = 0; node < topology.nodes; node++)
        if (node_is_in(node, nodes))
            members[count++] = node;
    return members[(address ? address >> PAGE_SHIFT : unmapped_pages++) % MAX(count, 1)];
}

/* Any free page is as likely as any other, as on a single free list that long use has shuffled. */
static unsigned blind_node(void)
{
    static uint64_t dice = 1;
    uint32_t chosen = random_below(&dice, MAX(free_pages_on(all_nodes()), 1));
    unsigned node = 0;
    for (; node + 1 < topology.nodes && chosen >= free_pages_on(1 << node); node++)
        chosen -= free_pages_on(1 << node);
    return node;
}

unsigned placement_wanted_node(struct space *space, vaddr_t address, struct placement placement)
{
    unsigned own = home_of(space)->node;
    if (placement.mode == MPOL_INTERLEAVE)
        return interleaved_node(address, placement.nodes);
    if (placement.mode == MPOL_PREFERRED || placement.mode == MPOL_BIND)
        return node_nearest(own, placement.nodes);
    if (placement.mode == MPOL_LOCAL || policy == POLICY_LOCAL)
        return own;
    return policy == POLICY_INTERLEAVE ? interleaved_node(address, all_nodes()) : blind_node();
}

/* The wanted node, or else the nearest that has a free page. -1 if none has. */
static int choose_node(struct space *space, vaddr_t address)
{
    struct placement placement = placement_at(space, address);
    node_set_t candidates = nodes_with_free_pages();
    if (placement.mode == MPOL_BIND && candidates & placement.nodes)
        candidates &= placement.nodes;
    return node_nearest(placement_wanted_node(space, address, placement), candidates);
}

void *take_page_from_node(struct space *space, vaddr_t address, bool zeroed)
{
    int node = space ? choose_node(space, address) : node_nearest(0, nodes_with_free_pages());
    ASSERT(node >= 0);
    void *page = free_page_take(node);
    if (zeroed)
        page_fill(page, 0);
    if (!space)
        return page;

    bool remote = node != home_of(space)->node;
    numa_local += !remote;
    numa_remote += remote;
    event_emit((struct event){.type = EVENT_PLACE,
                              .detail = remote,
                              .pid = address ? space->pid : 0,
                              .address = address,
                              .frame = pointer_to_paddr(page) >> PAGE_SHIFT,
                              .value = node});
    return page;
}

/* The kernel's own pages come from the buddy allocator, so it gets one back. */
bool give_back_node_page(struct pool *pool, vaddr_t wanted)
{
    if (pool || buddy.free_pages > KERNEL_RESERVE_PAGES || !nodes_with_free_pages())
        return false;
    unsigned own = current_task->space ? home_of(current_task->space)->node : 0;
    buddy_free(free_page_take(node_nearest(own, nodes_with_free_pages())), 0);
    return true;
}

/* The policy cannot be asked for a victim on certain nodes, so a hand goes round their frames. That
 * is close to first in, first out. NULL if no page there can go. */
static struct frame *move_hand_to_victim(node_set_t nodes)
{
    for (uint32_t tried = 0; global_pool && tried < frame_table.count; tried++) {
        struct frame *frame = frame_numbered(hand);
        bool can_go = frame->state == FRAME_OUTGOING || (frame->pool && frame->pins == 0);
        if (can_go && node_is_in(node_of(frame->io.page), nodes))
            return frame;
        hand = (hand + 1) % frame_table.count;
    }
    return NULL;
}

/* If nothing on its nodes can be evicted, a bound page goes elsewhere rather than nowhere. */
bool bound_nodes_are_full(struct space *space, vaddr_t address)
{
    struct placement placement = space ? placement_at(space, address) : (struct placement){0};
    bool full = placement.mode == MPOL_BIND && free_pages_on(placement.nodes) == 0 &&
                move_hand_to_victim(placement.nodes);
    full_nodes = full ? placement.nodes : 0;
    return full;
}

bool evict_on_full_nodes(struct pool *pool, vaddr_t wanted)
{
    struct frame *victim = full_nodes ? move_hand_to_victim(full_nodes) : NULL;
    full_nodes = 0;
    if (!victim)
        return false;
    hand = (hand + 1) % frame_table.count;
    if (victim->pool)
        release_frame(victim, VICTIM_NODE_FULL);
    if (victim->state == FRAME_OUTGOING)
        evict_finish(victim); /* may sleep */
    return true;
}
