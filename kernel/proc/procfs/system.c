/* The files of /proc and /sys about the processor and the system as a whole, as proc(5) has them.
 */
#include "kernel/fs/ext2/ext2.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/publish.h"
#include "kernel/proc/census.h"
#include "kernel/proc/process.h"

static void print_uptime(struct text *text, int unused)
{
    uint64_t up = clock_now_us() / US_PER_TICK;
    uint64_t idle = task_idle_time() / US_PER_TICK;
    text_print(text, "%llu.%02llu %llu.%02llu\n", up / USER_HZ, up % USER_HZ, idle / USER_HZ,
               idle % USER_HZ);
}

static void print_stat(struct text *text, int unused)
{
    uint64_t idle = task_idle_time() / US_PER_TICK, busy = clock_now_us() / US_PER_TICK - idle;
    struct census census = census_now();
    text_print(text, "cpu  %llu 0 0 %llu 0 0 0 0 0 0\n", busy, idle);
    text_print(text, "cpu0 %llu 0 0 %llu 0 0 0 0 0 0\n", busy, idle);
    text_print(text, "intr %u\nctxt %u\nbtime %llu\nprocesses %u\n",
               counter_value("timer_interrupts") + counter_value("disk_requests"),
               counter_value("context_switches"), clock_boot_time_us() / US_PER_SECOND,
               counter_value("forks") + counter_value("vforks"));
    text_print(text, "procs_running %u\nprocs_blocked %u\n", census.running, census.blocked);
}

static void print_loadavg(struct text *text, int unused)
{
    for (int i = 0; i < LOAD_AVERAGES; i++)
        text_print(text, "%d.%02d ", load_averages[i] / LOAD_ONE,
                   load_averages[i] % LOAD_ONE * 100 / LOAD_ONE);
    const struct process *newest = container_of(all_processes.prev, struct process, link);
    text_print(text, "%u/%u %d\n", census_now().running, process_count, newest->task.pid);
}

static void print_cpuinfo(struct text *text, int unused)
{
    text_print(text, "processor\t: 0\nmodel name\t: i686\nphysical id\t: 0\ncore id\t\t: 0\n"
                     "cpu cores\t: 1\naddress sizes\t: 32 bits physical, 32 bits virtual\n\n");
}

static void print_mounts(struct text *text, int unused)
{
    text_print(text, "/dev/hda1 / ext2 %s,noatime 0 0\n", ext2_usage().read_only ? "ro" : "rw");
    text_print(
        text,
        "proc /proc proc rw 0 0\nsysfs /sys sysfs rw 0 0\ntmpfs /dev/shm tmpfs rw,noatime 0 0\n");
}

static void print_release(struct text *text, int unused)
{
    text_print(text, LINUX_RELEASE "\n");
}

static void print_pid_limit(struct text *text, int unused)
{
    text_print(text, "%d\n", PID_MAX + 1);
}

static void print_processors(struct text *text, int unused)
{
    text_print(text, "0\n");
}

PUBLISH(system_files, {"/proc/cpuinfo", .print = print_cpuinfo},
        {"/proc/loadavg", .print = print_loadavg}, {"/proc/mounts", .print = print_mounts},
        {"/proc/#/mounts", .print = print_mounts}, {"/proc/stat", .print = print_stat},
        {"/proc/uptime", .print = print_uptime}, {"/proc/sys", .kind = PUBLISHED_DIRECTORY},
        {"/proc/sys/kernel", .kind = PUBLISHED_DIRECTORY},
        {"/proc/sys/kernel/osrelease", .print = print_release},
        {"/proc/sys/kernel/pid_max", .print = print_pid_limit},
        {"/sys/devices/system/cpu", .kind = PUBLISHED_DIRECTORY},
        {"/sys/devices/system/cpu/online", .print = print_processors},
        {"/sys/devices/system/cpu/possible", .print = print_processors},
        {"/sys/devices/system/cpu/present", .print = print_processors});
