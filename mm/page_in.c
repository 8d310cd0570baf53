#include "mm/page_in.h"

#include "kernel/lib/counter.h"
#include "kernel/sched/task.h"
#include "mm/page_io.h"
#include "mm/reclaim.h"

static uint32_t faults_by_kind[FAULT_SOFT + 1];

COUNTER(faults);
COUNTER_AS(faults_zero, faults_by_kind[FAULT_ZERO]);
COUNTER_AS(faults_file, faults_by_kind[FAULT_FILE]);
COUNTER_AS(faults_swap, faults_by_kind[FAULT_SWAP]);
COUNTER_AS(faults_cow, faults_by_kind[FAULT_COW]);
COUNTER_AS(faults_reuse, faults_by_kind[FAULT_REUSE]);
COUNTER_AS(faults_soft, faults_by_kind[FAULT_SOFT]);

bool make_room(struct pool *pool, vaddr_t page, page_key_t key)
{
    task_may_sleep();
    if (this_policy.fault)
        pool_announce_fault(pool, key);
    /* While we sleep, another process may take the frame that we freed. So check again. */
    while (!pool_has_room(pool) ||
           (decisions.lacks_place && decisions.lacks_place(current_task->space, page)))
        if (current_task->killed || !(reclaim_step(pool, page) || reclaim_last_resort(pool)))
            return false;
    return true;
}

struct frame *frame_obtain(const struct fault *fault, bool zeroed)
{
    page_key_t key = anonymous_key(fault->space, fault->page);
    if (!make_room(fault->pool, fault->page, key))
        return NULL;
    struct frame *frame = frame_alloc(fault->space, fault->page, zeroed);
    frame->key = key;
    return frame;
}

void page_map(const struct fault *fault, struct frame *frame, enum fault_kind kind)
{
    uint32_t flags = page_rights(fault->area, frame) | PTE_WAS_USED;
    frame_map(frame, fault->space, fault->page, fault->pte, flags);
    fault_count(fault, frame, kind);
    pool_insert(fault->pool, frame, true);
    hold_page(fault->space, frame); /* so that it is still there when the instruction restarts */
}

bool page_map_shared(const struct fault *fault, struct frame *frame, enum fault_kind kind)
{
    if (!frame_map(frame, fault->space, fault->page, fault->pte, PTE_USER | PTE_WAS_USED))
        return false;
    fault_count(fault, frame, kind);
    hold_page(fault->space, frame);
    return true;
}

enum fault_result allow_access(const struct fault *fault, struct frame *frame)
{
    if (decisions.allow_access)
        return decisions.allow_access(fault, frame);
    uint32_t rights = PTE_USER | (fault->write ? PTE_WRITABLE : 0);
    pte_update(fault->space->directory, fault->page, fault->pte, 0, rights | PTE_WAS_USED);
    fault_count(fault, frame, fault->write ? FAULT_REUSE : FAULT_SOFT);
    return FAULT_HANDLED;
}

bool page_await(struct space *space, struct pool *pool, struct frame *frame)
{
    if (frame->state == FRAME_INCOMING) {
        hold_page(space, frame);
        for (page_key_t key = frame->key; frame->state == FRAME_INCOMING && frame->key == key;)
            page_io_wait(frame);
        return false;
    }
    if (decisions.take_back && decisions.take_back(frame, pool))
        return true;
    evict_finish(frame); /* it must go all the way out, and then come back */
    return false;
}

void fault_count(const struct fault *fault, const struct frame *frame, enum fault_kind kind)
{
    bool major = frame->state == FRAME_INCOMING && kind != FAULT_SOFT;
    faults++;
    faults_by_kind[kind]++;
    current_task->announced = 0; /* it is waiting no longer */
    fault->space->faults++;
    fault->space->major_faults += major;
    if (event_wanted(EVENT_FAULT)) {
        bool read_only = !pte_has(*fault->pte, PTE_WRITABLE);
        event_emit((struct event){.type = EVENT_FAULT,
                                  .detail = kind,
                                  .pid = fault->space->pid,
                                  .address = fault->page,
                                  .frame = frame_number(frame),
                                  .value = fault->write * FAULT_WAS_WRITE |
                                           major * FAULT_WAS_MAJOR |
                                           read_only * FAULT_LEFT_READ_ONLY});
    }
}
