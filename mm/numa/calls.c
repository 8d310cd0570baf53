/* Linux's system calls for NUMA, with the errors that their manual pages give. */
#include "kernel/lib/errno.h"
#include "kernel/lib/system_call.h"
#include "kernel/sched/task.h"
#include "mm/calls/area_range.h"
#include "mm/calls/user_memory.h"
#include "mm/numa/migrate.h"
#include "mm/numa/placement.h"

enum { MPOL_F_NODE = 1, MPOL_F_ADDR = 2, MPOL_F_MEMS_ALLOWED = 4 };  /* for get_mempolicy */
enum { MPOL_MF_STRICT = 1, MPOL_MF_MOVE = 2, MPOL_MF_MOVE_ALL = 4 }; /* for mbind and move_pages */
enum { WORD_BITS = 32, MASK_BITS_MAX = PAGE_SIZE * 8 };

/* A null address means that the program does not want the answer. */
static int put_word(vaddr_t to, uint32_t word)
{
    return to ? copy_to_user(to, &word, sizeof word) : 0;
}

static int sys_getcpu(vaddr_t processor, vaddr_t node)
{
    int error = put_word(processor, 0);
    return error ? error : put_word(node, home_of(current_task->space)->node);
}
SYSCALL(318, sys_getcpu);

/* A mask has `limit` - 1 bits. Nodes that do not exist are ignored, if it names one that does. */
static int get_placement(struct placement *placement, uint32_t mode, vaddr_t mask, uint32_t limit)
{
    uint32_t bits = mask && limit ? limit - 1 : 0, named = 0;
    node_set_t nodes = 0;
    if (mode > MPOL_LOCAL || bits > MASK_BITS_MAX)
        return -EINVAL;
    for (uint32_t first = 0, word; first < bits; first += WORD_BITS) {
        if (copy_from_user(&word, mask + first / 8, sizeof word) != 0)
            return -EFAULT;
        if (bits - first < WORD_BITS)
            word &= (1u << (bits - first)) - 1;
        named |= word;
        nodes |= first == 0 ? word & all_nodes() : 0;
    }
    if (mode == MPOL_PREFERRED && !named)
        mode = MPOL_LOCAL;
    if (mode == MPOL_DEFAULT || mode == MPOL_LOCAL ? named != 0 : nodes == 0)
        return -EINVAL;
    if (mode == MPOL_PREFERRED)
        nodes &= -nodes; /* only the first */
    *placement = (struct placement){mode, nodes};
    return 0;
}

static int sys_set_mempolicy(uint32_t mode, vaddr_t mask, uint32_t limit)
{
    return get_placement(&home_of(current_task->space)->placement, mode, mask, limit);
}
SYSCALL(276, sys_set_mempolicy);

static int put_answer(vaddr_t to, uint32_t answer, vaddr_t mask, uint32_t limit, node_set_t nodes)
{
    if (mask && (limit < topology.nodes || limit - 1 > MASK_BITS_MAX))
        return -EINVAL;
    int error = put_word(to, answer);
    for (uint32_t first = 0; !error && mask && first < limit - 1; first += WORD_BITS)
        error = put_word(mask + first / 8, first == 0 ? nodes : 0);
    return error;
}

static int sys_get_mempolicy(vaddr_t to, vaddr_t mask, uint32_t limit, vaddr_t address,
                             uint32_t flags)
{
    struct space *space = current_task->space;
    if (flags == MPOL_F_MEMS_ALLOWED)
        return put_answer(to, 0, mask, limit, all_nodes());
    if (flags == 0 && address == 0)
        return put_answer(to, home_of(space)->placement.mode, mask, limit,
                          home_of(space)->placement.nodes);
    if ((flags & ~MPOL_F_NODE) != MPOL_F_ADDR)
        return -EINVAL;

    const struct area *area = area_find(space, address);
    if (!area)
        return -EFAULT;
    struct placement placement = area_placement(area);
    if (!(flags & MPOL_F_NODE))
        return put_answer(to, placement.mode, mask, limit, placement.nodes);
    const void *byte = user_page(space, address, false);
    if (!byte)
        return -EFAULT;
    return put_answer(to, node_of(pointer_to_paddr(byte)), mask, limit, placement.nodes);
}
SYSCALL(275, sys_get_mempolicy);

/* Returns whether every page of the range is now on one of the placement's nodes. */
static bool conform(struct space *space, vaddr_t start, vaddr_t end, struct placement placement,
                    bool move)
{
    node_set_t allowed = placement.nodes ? placement.nodes : 1 << home_of(space)->node;
    bool all = true;
    page_table_for_each (pte, at, space->directory, start, end) {
        if (!pte_has(*pte, PTE_PRESENT) || node_is_in(node_of(pte_address(*pte)), allowed))
            continue;
        unsigned node = placement_wanted_node(space, at, placement);
        all &= move && migrate_page(frame_of_pte(*pte), node) == 0;
    }
    return all;
}

static int sys_mbind(vaddr_t start, uint32_t size, uint32_t mode, vaddr_t mask, uint32_t limit,
                     uint32_t flags)
{
    struct space *space = current_task->space;
    struct placement placement;
    vaddr_t end;
    int error = get_placement(&placement, mode, mask, limit);
    if (error)
        return error;
    if (page_offset(start) != 0 || flags & ~(MPOL_MF_STRICT | MPOL_MF_MOVE | MPOL_MF_MOVE_ALL))
        return -EINVAL;
    if (size == 0)
        return 0;
    if (!area_range_end(start, size, &end) || !area_range_is_mapped(space, start, end))
        return -EFAULT;
    if ((error = area_split_range(space, start, end)))
        return error;
    area_for_each (area, space, start, end)
        area_set_placement(area, placement);
    area_merge_range(space, start, end);

    bool all = !flags || conform(space, start, end, placement, flags & ~MPOL_MF_STRICT);
    /* Shared pages cannot be moved here, so to ask for all pages is to be told if any has stayed.
     */
    return all || !(flags & (MPOL_MF_STRICT | MPOL_MF_MOVE_ALL)) || mode == MPOL_DEFAULT ? 0 : -EIO;
}
SYSCALL(274, sys_mbind);

static struct space *space_of_process(int pid)
{
    if (pid == 0)
        return current_task->space;
    list_for_each (space, &all_spaces, struct space, link)
        if (space->task && space->task->pid == pid && space->task->space == space)
            return space;
    return NULL;
}

/* The node that the page is on, after moving it unless `target` is NULL; or an error. */
static int page_status(struct space *space, vaddr_t address, const uint32_t *target)
{
    if (!area_find(space, address))
        return -EFAULT;
    const pte_t *pte = page_table_walk(space->directory, address);
    if (!pte || !pte_has(*pte, PTE_PRESENT))
        return -ENOENT;
    int error = target ? migrate_page(frame_of_pte(*pte), *target) : 0;
    return error ? error : (int)node_of(pte_address(*pte));
}

/* Another process may be asleep in a fault, so its pages can be asked about but not moved. */
static int sys_move_pages(int pid, uint32_t count, vaddr_t pages, vaddr_t targets, vaddr_t statuses,
                          uint32_t flags)
{
    if (flags & ~(MPOL_MF_MOVE | MPOL_MF_MOVE_ALL))
        return -EINVAL;
    for (uint32_t i = 0; i < count && !current_task->killed; i++) {
        uint32_t offset = i * sizeof(uint32_t), address, target = 0;
        task_breathe();
        if (copy_from_user(&address, pages + offset, sizeof address) != 0 ||
            (targets && copy_from_user(&target, targets + offset, sizeof target) != 0))
            return -EFAULT;
        if (target >= topology.nodes)
            return -ENODEV;
        struct space *space = space_of_process(pid); /* afresh, since we may have slept */
        if (!space)
            return -ESRCH;
        if (targets && space != current_task->space)
            return -EPERM;
        int status = page_status(space, address, targets ? &target : NULL);
        if (copy_to_user(statuses + offset, &status, sizeof status) != 0)
            return -EFAULT;
    }
    return 0;
}
SYSCALL(317, sys_move_pages);
