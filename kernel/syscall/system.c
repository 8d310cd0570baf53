/* Questions about the machine, and what a C library expects of a kernel that has threads. */
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/proc/census.h"
#include "kernel/proc/process.h"
#include "kernel/syscall/syscall.h"
#include "kernel/syscall/time_formats.h"
#include "mm/calls/user_memory.h"
#include "mm/setup/summary.h"

enum { LOAD_UNIT = LOAD_ONE >> 16 /* of sysinfo */ };
enum { GETRANDOM_FLAGS = 7, GETRANDOM_MAX = 1 << 20 };

static int sys_uname(vaddr_t to)
{
    static const char names[6][65] = {"Linux", "pagelab", LINUX_RELEASE, "#1", "i686", "(none)"};
    return copy_to_user(to, names, sizeof names);
}
SYSCALL(122, sys_uname);

static int sys_sysinfo(vaddr_t to)
{
    struct memory_summary memory = mm_summary();
    struct {
        uint32_t uptime, loads[3];
        uint32_t total, free, shared, buffers, swap_total, swap_free;
        uint32_t processes, high_total, high_free, unit, padding[2];
    } info = {
        .uptime = clock_now_us() / US_PER_SECOND,
        .loads = {load_averages[0] / LOAD_UNIT, load_averages[1] / LOAD_UNIT,
                  load_averages[2] / LOAD_UNIT},
        .total = memory.total,
        .free = memory.free,
        .shared = memory.shared,
        .swap_total = memory.swap_total,
        .swap_free = memory.swap_free,
        .processes = process_count,
        .unit = PAGE_SIZE,
    };
    return copy_to_user(to, &info, sizeof info);
}
SYSCALL(116, sys_sysinfo);

static int sys_getrandom(vaddr_t to, uint32_t size, uint32_t flags)
{
    if (flags & ~GETRANDOM_FLAGS)
        return -EINVAL;
    size = MIN(size, GETRANDOM_MAX);
    for (uint32_t done = 0; done < size; done += sizeof(uint32_t)) {
        uint32_t word = process_random();
        if (copy_to_user(to + done, &word, MIN(size - done, sizeof word)) < 0)
            return done ? (int)done : -EFAULT;
    }
    return (int)size;
}
SYSCALL(355, sys_getrandom);

static int sys_sched_yield(void)
{
    task_yield();
    return 0;
}
SYSCALL(158, sys_sched_yield);

static int sys_sched_getaffinity(int pid, uint32_t size, vaddr_t to)
{
    uint32_t processors = 1;
    if (size == 0 || size % sizeof processors != 0)
        return -EINVAL;
    if (!process_find_or_current(pid))
        return -ESRCH;
    return copy_to_user(to, &processors, sizeof processors) < 0 ? -EFAULT : (int)sizeof processors;
}
SYSCALL(242, sys_sched_getaffinity);

static int sys_sched_setaffinity(int pid, uint32_t size, vaddr_t from)
{
    uint8_t processors = 0;
    if (size > 0 && copy_from_user(&processors, from, sizeof processors) < 0)
        return -EFAULT;
    if (!process_find_or_current(pid))
        return -ESRCH;
    return processors & 1 ? 0 : -EINVAL;
}
SYSCALL(241, sys_sched_setaffinity);

/* Programs try these as a matter of course and do without, so a message would only be noise. */
static int sys_quietly_absent(void)
{
    return -ENOSYS;
}
SYSCALL(102, sys_quietly_absent); /* socketcall: getpwuid looks for a name service daemon */
SYSCALL(259, sys_quietly_absent); /* timer_create */
SYSCALL(311, sys_quietly_absent); /* set_robust_list */
SYSCALL(359, sys_quietly_absent); /* socket */
SYSCALL(384, sys_quietly_absent); /* arch_prctl */
SYSCALL(386, sys_quietly_absent); /* rseq */
SYSCALL(435, sys_quietly_absent); /* clone3 */
