/* Where the rest of the kernel comes in: the system call, fork and exit, and the traps. */
#include "kernel/abi/pagelab.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/lib/system_call.h"
#include "kernel/sched/task.h"
#include "mm/alloc/kmalloc.h"
#include "mm/kernel_memory.h"
#include "mm/pool.h"
#include "mm/segments/descriptors.h"
#include "mm/segments/holes.h"
#include "mm/segments/operands.h"
#include "mm/segments/segment_fault.h"
#include "mm/segments/store.h"
#include "mm/setup/wiring.h"

static struct list all_segments = LIST_INIT(all_segments);
/* One for them all, since bringing a segment in sleeps, and may move or evict any other. */
static struct mutex lock;
static uint32_t wanted_memory;

SETTING(segment_memory, .value = &wanted_memory, .max = SEGMENT_MEMORY_MAX,
        .help = "bytes of memory to set aside for segments; 0 is none");

static struct segment *find(const struct space *space, int index)
{
    list_for_each (segment, &all_segments, struct segment, link)
        if (segment->owner == space && (int)segment->index == index)
            return segment;
    return NULL;
}

static void destroy(struct segment *segment)
{
    if (descriptor_is_present(segment))
        segment_drop(segment, SEGMENT_DESTROYED);
    descriptor_erase(segment);
    store_release(segment);
    list_remove(&segment->link);
    kfree(segment);
}

/* An absent segment that holds what `original` does, or zeros if that is NULL. May sleep. */
static int create(struct space *space, uint32_t index, uint32_t size, struct segment *original)
{
    struct segment *segment = kernel_memory_top_up() ? kmalloc(sizeof *segment) : NULL;
    if (!segment)
        return -ENOMEM;
    *segment = (struct segment){.owner = space, .index = index, .size = size};
    list_push_back(&all_segments, &segment->link);
    descriptor_set(segment, false);

    int error = store_reserve(segment);
    if (!error && original && !descriptor_is_present(original))
        error = store_copy(segment, original);
    else if (!error)
        error = store_write(segment, original ? segment_contents(original) : NULL);
    if (error)
        destroy(segment);
    return error;
}

static int create_for_program(struct space *space, uint32_t size)
{
    if (size == 0)
        return -EINVAL;
    if (size > segment_memory.size)
        return -E2BIG;
    if (!descriptors_create(space))
        return -ENOMEM;
    int index = descriptor_unused(space);
    int error = index < 0 ? -EMFILE : create(space, index, size, NULL);
    return error ? error : (int)selector_for(index);
}

static int destroy_for_program(struct space *space, uint32_t selector)
{
    struct segment *segment = find(space, descriptor_named(space, selector));
    if (!segment)
        return -EINVAL;
    destroy(segment);
    return 0;
}

static int sys_segment(uint32_t operation, uint32_t argument)
{
    if (segment_memory.size == 0)
        return -EPERM;
    int result = -EINVAL;
    mutex_lock(&lock);
    if (operation == SEGMENT_CREATE)
        result = create_for_program(current_task->space, argument);
    else if (operation == SEGMENT_DESTROY)
        result = destroy_for_program(current_task->space, argument);
    mutex_unlock(&lock);
    return result;
}
SYSCALL(SYS_PAGELAB_SEGMENT, sys_segment);

/* A child gets copies at once, under the same selectors. After exec there are none. */
static void copy_for_child(struct space *child, const struct space *parent, bool *failed)
{
    if (!parent || !descriptors_exist(current_task->space))
        return;
    bool complete = descriptors_create(child);
    mutex_lock(&lock);
    list_for_each (original, &all_segments, struct segment, link)
        if (complete && original->owner == parent)
            complete = create(child, original->index, original->size, original) == 0;
    mutex_unlock(&lock);
    *failed |= !complete;
}

static void destroy_all(struct space *space)
{
    if (!descriptors_exist(space))
        return;
    mutex_lock(&lock);
    list_for_each_safe (segment, &all_segments, struct segment, link)
        if (segment->owner == space)
            destroy(segment);
    descriptors_destroy(space);
    mutex_unlock(&lock);
}

/* The other segment that the instruction needs, or NULL. */
static struct segment *partner_of(const struct segment *segment, struct operands operands)
{
    struct space *space = segment->owner;
    struct segment *source = find(space, descriptor_named(space, operands.source));
    struct segment *other =
        source == segment ? find(space, descriptor_named(space, operands.destination)) : source;
    return other == segment ? NULL : other;
}

/* The segment that the program wanted, or -1 if the exception has another cause. */
static int segment_wanted(struct trap_frame *frame)
{
    if (frame->vector == TRAP_NOT_PRESENT) /* the error code is the selector */
        return descriptor_named(current_task->space, frame->error);
    if (frame->vector == TRAP_PAGE_FAULT)
        return descriptor_behind_decoy(current_task->space, frame, mmu_fault_address());
    return -1;
}

/* Afterwards the instruction restarts; or else the process gets SIGBUS. */
bool take_segment_fault(struct trap_frame *frame)
{
    int index = segment_wanted(frame);
    if (index < 0)
        return false;
    struct operands operands = operands_of(frame);
    mutex_lock(&lock);
    struct segment *segment = find(current_task->space, index);
    struct segment *partner = partner_of(segment, operands);
    int error = segment_bring_in(segment, partner);
    mutex_unlock(&lock);
    if (error == -E2BIG)
        log_message("process %d: one instruction needs segments 0x%x and 0x%x at once, but "
                    "their %u bytes do not fit in a segment_memory of %u",
                    current_task->pid, selector_for(index), selector_for(partner->index),
                    segment->size + partner->size, segment_memory.size);
    else if (error)
        log_message("process %d: the disk failed, so segment 0x%x cannot be brought in",
                    current_task->pid, selector_for(index));
    if (error)
        frame->vector = TRAP_NOT_PRESENT;
    return !error;
}

/* Not before the last sleep, during which segments may move or go. */
static void load_descriptors(struct trap_frame *frame)
{
    descriptors_load(current_task->space, frame);
}

static void each_slot(void (*visit)(swap_slot_t))
{
    list_for_each (segment, &all_segments, struct segment, link)
        store_each_slot(segment, visit);
}

static bool start(void)
{
    if (wanted_memory == 0)
        return false;
    char *bytes = buddy_alloc(buddy_order_for(wanted_memory));
    if (!bytes || !store_init() || !descriptors_init(pointer_to_paddr(bytes), wanted_memory)) {
        log_message("segments: there are not %u bytes of RAM in one piece; give the machine more",
                    wanted_memory);
        if (bytes)
            buddy_free(bytes, buddy_order_for(wanted_memory));
        return false;
    }
    memset(bytes, 0, page_round_up(wanted_memory)); /* programs can see the holes too */
    segment_memory.bytes = bytes;
    segment_memory.size = wanted_memory;
    return true;
}

const struct refinement segments_refinement = {.start = start,
                                               .space_created = copy_for_child,
                                               .space_destroyed = destroy_all,
                                               .entering_user_mode = load_descriptors,
                                               .each_slot = each_slot};
