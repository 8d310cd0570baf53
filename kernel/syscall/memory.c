/* The memory calls. These check flags and descriptors, in Linux's order; mm/ checks addresses and
 * sizes, and does the work. */
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sizes.h"
#include "kernel/sched/event.h"
#include "kernel/syscall/shm/shm.h"
#include "kernel/syscall/syscall.h"
#include "mm/calls/advice.h"
#include "mm/calls/area_range.h"
#include "mm/calls/lock.h"
#include "mm/calls/mapping.h"
#include "mm/calls/user_memory.h"

enum {
    MAP_SHARED = 1,
    MAP_PRIVATE = 2,
    MAP_SHARED_VALIDATE = 3,
    MAP_TYPE = 0xf,
    MAP_FIXED = 0x10,
    MAP_ANONYMOUS = 0x20,
    MAP_GROWSDOWN = 0x100,
    MAP_LOCKED = 0x2000,
    MAP_POPULATE = 0x8000,
    MAP_HUGETLB = 0x40000,
    MAP_FIXED_NOREPLACE = 0x100000,
    MAP_VALIDATED_FLAGS = 0x407f973, /* those that MAP_SHARED_VALIDATE accepts */
};

enum { PROT_ALL = PROT_READ | PROT_WRITE | PROT_EXEC, PROT_SEM = 8, PROT_GROWSDOWN = 0x1000000 };

static int32_t pages_in(uint32_t size)
{
    return (int32_t)DIVIDE_ROUND_UP((uint64_t)size, PAGE_SIZE);
}

static int sys_brk(vaddr_t wanted)
{
    struct space *space = current_task->space;
    int32_t more = pages_in(wanted) - pages_in(space->heap_end);
    if (sizes_may_grow(more, more))
        space_set_break(space, wanted);
    sizes_peak(space);
    event_emit_area(USE_HEAP, space->heap_start, space->heap_end, NULL);
    return (int)space->heap_end;
}
SYSCALL(45, sys_brk);

static int choose_backing(struct map_request *request, struct file *file, uint32_t flags)
{
    if ((flags & MAP_TYPE) == MAP_SHARED_VALIDATE && flags & ~MAP_VALIDATED_FLAGS)
        return -EOPNOTSUPP;
    bool sealed = MAX(shm_seals(file), 0) & SEALS_ON_WRITING;
    if (request->flags & AREA_SHARED && (sealed || !file_is_writable(file))) {
        if (request->protection & PROT_WRITE)
            return file_is_writable(file) ? -EPERM : -EACCES;
        request->flags |= AREA_NEVER_WRITE;
    }
    return file_backing_to_map(file, &request->backing);
}

static bool map_type_is_valid(uint32_t flags)
{
    uint32_t type = flags & MAP_TYPE;
    return type == MAP_SHARED || type == MAP_PRIVATE ||
           (type == MAP_SHARED_VALIDATE && !(flags & MAP_ANONYMOUS));
}

static enum placement placement_of(uint32_t flags)
{
    if (flags & MAP_FIXED_NOREPLACE)
        return PLACE_IF_FREE;
    return flags & MAP_FIXED ? PLACE_REPLACING : PLACE_ANYWHERE;
}

static unsigned area_flags_of(uint32_t flags)
{
    return (flags & MAP_SHARED ? AREA_SHARED : 0) | (flags & MAP_GROWSDOWN ? AREA_STACK : 0) |
           (flags & MAP_LOCKED ? AREA_LOCKED : 0);
}

static int sys_mmap2(vaddr_t address, uint32_t size, uint32_t protection, uint32_t flags,
                     uint32_t descriptor, uint32_t first_index)
{
    struct space *space = current_task->space;
    bool anonymous = flags & MAP_ANONYMOUS;
    struct file *file = anonymous ? NULL : file_table_get(current_process()->files, descriptor);
    if (!anonymous && (!file || file->flags & O_PATH))
        return -EBADF;
    if (size == 0 || !map_type_is_valid(flags))
        return -EINVAL;
    if (!anonymous && first_index > UINT32_MAX - pages_in(size))
        return -EOVERFLOW;
    if (flags & MAP_HUGETLB)
        return anonymous ? -ENOMEM : -EINVAL;

    struct map_request request = {
        .address = address,
        .size = size,
        .placement = placement_of(flags),
        .protection = protection & PROT_ALL,
        .flags = area_flags_of(flags),
        .first_index = anonymous ? 0 : first_index,
    };
    int error = file ? choose_backing(&request, file, flags) : 0;
    if (error)
        return error;
    if (flags & MAP_GROWSDOWN && (file || flags & MAP_SHARED))
        return -EINVAL;
    error = sizes_map(&request);
    if (error)
        return error;

    event_emit_area(file ? USE_FILE : USE_ANONYMOUS, request.address, request.address + size,
                    file && file->node ? file->node->name : NULL);
    if (flags & MAP_POPULATE)
        space_populate(space, request.address, page_round_up(request.address + size), false);
    return (int)request.address;
}
SYSCALL(192, sys_mmap2);

static int sys_old_mmap(vaddr_t arguments)
{
    struct {
        uint32_t address, size, protection, flags, descriptor, offset;
    } call;
    if (copy_from_user(&call, arguments, sizeof call) < 0)
        return -EFAULT;
    if (page_offset(call.offset) != 0)
        return -EINVAL;
    return sys_mmap2(call.address, call.size, call.protection, call.flags, call.descriptor,
                     call.offset / PAGE_SIZE);
}
SYSCALL(90, sys_old_mmap);

static int sys_munmap(vaddr_t start, uint32_t size)
{
    return space_unmap(current_task->space, start, size);
}
SYSCALL(91, sys_munmap);

static bool may_become_writable(vaddr_t start, uint32_t size)
{
    int32_t data = 0;
    vaddr_t end;
    if (area_range_end(start, size, &end))
        area_for_each (area, current_task->space, start, end)
            if (!(area->protection & PROT_WRITE) && area_is_data(PROT_WRITE, area->flags))
                data += pages_in(MIN(end, area->end) - MAX(start, area->start));
    return sizes_may_grow(0, data);
}

static int sys_mprotect(vaddr_t start, uint32_t size, uint32_t protection)
{
    struct space *space = current_task->space;
    if (page_offset(start) != 0 || protection & ~(PROT_ALL | PROT_SEM | PROT_GROWSDOWN))
        return -EINVAL;
    /* The dynamic linker uses this flag to reach the bottom of the stack, wherever that is. */
    if (protection & PROT_GROWSDOWN && size != 0) {
        const struct area *area = area_find(space, start);
        if (!area || size > KERNEL_BASE - start)
            return -ENOMEM;
        if (!(area->flags & AREA_STACK))
            return -EINVAL;
        size += start - area->start;
        start = area->start;
    }
    if (protection & PROT_WRITE && !may_become_writable(start, size))
        return -ENOMEM;
    return space_protect(space, start, size, protection & PROT_ALL);
}
SYSCALL(125, sys_mprotect);

static int sys_mremap(vaddr_t start, uint32_t old_size, uint32_t new_size, uint32_t flags,
                      vaddr_t target)
{
    if (flags & ~(MREMAP_MAYMOVE | MREMAP_FIXED) || flags == MREMAP_FIXED)
        return -EINVAL;
    struct space *space = current_task->space;
    const struct area *area = area_find(space, start);
    int32_t more = pages_in(new_size) - pages_in(old_size);
    if (area && !sizes_may_grow(more, area_is_data(area->protection, area->flags) ? more : 0))
        return -ENOMEM;
    int error = space_remap(space, start, old_size, new_size, flags, &target);
    sizes_peak(space);
    if (error)
        return error;
    event_emit((struct event){.type = EVENT_AREA,
                              .detail = USE_MOVED,
                              .pid = current_task->pid,
                              .address = target,
                              .frame = target + new_size,
                              .value = start});
    return (int)target;
}
SYSCALL(163, sys_mremap);

static int sys_msync(vaddr_t start, uint32_t size, uint32_t flags)
{
    return space_sync(current_task->space, start, size, flags);
}
SYSCALL(144, sys_msync);

static int sys_mlock2(vaddr_t start, uint32_t size, uint32_t flags)
{
    enum { MLOCK_ONFAULT = 1 };
    if (flags & ~MLOCK_ONFAULT)
        return -EINVAL;
    return space_lock(current_task->space, start, size, flags ? AREA_LOCK_FLAGS : AREA_LOCKED);
}
SYSCALL(376, sys_mlock2);

static int sys_mlock(vaddr_t start, uint32_t size)
{
    return sys_mlock2(start, size, 0);
}
SYSCALL(150, sys_mlock);

static int sys_munlock(vaddr_t start, uint32_t size)
{
    return space_lock(current_task->space, start, size, 0);
}
SYSCALL(151, sys_munlock);

static int sys_mlockall(uint32_t flags)
{
    enum { MCL_CURRENT = 1, MCL_FUTURE = 2, MCL_ONFAULT = 4 };
    if (flags & ~(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) || !(flags & ~MCL_ONFAULT))
        return -EINVAL;
    unsigned lock = flags & MCL_ONFAULT ? AREA_LOCK_FLAGS : AREA_LOCKED;
    int error = flags & MCL_CURRENT ? space_lock_all(current_task->space, lock) : 0;
    if (!error)
        *space_future_lock(current_task->space) = flags & MCL_FUTURE ? lock : 0;
    return error;
}
SYSCALL(152, sys_mlockall);

static int sys_munlockall(void)
{
    *space_future_lock(current_task->space) = 0;
    return space_lock_all(current_task->space, 0);
}
SYSCALL(153, sys_munlockall);

static int sys_mincore(vaddr_t start, uint32_t size, vaddr_t vector)
{
    return space_residency(current_task->space, start, size, vector);
}
SYSCALL(218, sys_mincore);

static int sys_madvise(vaddr_t start, uint32_t size, int advice)
{
    return space_advise(current_task->space, start, size, advice);
}
SYSCALL(219, sys_madvise);
