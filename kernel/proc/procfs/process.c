/* The files of /proc about a process as a whole, as proc(5) has them, for ps and top. */
#include "kernel/proc/process.h"
#include "kernel/lib/publish.h"
#include "kernel/lib/string.h"
#include "kernel/proc/sizes.h"
#include "mm/setup/summary.h"

static void print_own_pid(struct text *text, int unused)
{
    text_print(text, "%d", current_task->pid);
}

static const char *state_of(const struct process *process)
{
    if (process->zombie)
        return "Z (zombie)";
    if (process->signals.stopped)
        return "T (stopped)";
    if (process->task.state == TASK_RUNNABLE)
        return "R (running)";
    return process->task.state == TASK_SLEEPING ? "D (disk sleep)" : "S (sleeping)";
}

static void print_size(struct text *text, const char *label, uint32_t pages)
{
    text_print(text, "%s:\t%8u kB\n", label, pages * (PAGE_SIZE / 1024));
}

/* The pages of code that are the program's own, and not a library's. */
static uint32_t program_code(const struct process *process)
{
    struct space *space = process->task.space;
    uint32_t pages = 0;
    if (space && process->program)
        list_for_each (area, &space->areas, struct area, link)
            if (area->backing == file_backing(process->program))
                pages += sizes_of_areas(space, area->start, area->end).code;
    return pages;
}

static void print_status(struct text *text, int pid)
{
    const struct process *process = process_find(pid);
    if (!process)
        return;
    struct space *space = process->task.space;
    struct usage usage = process_usage(process);
    struct area_sizes areas = sizes_of_areas(space, 0, KERNEL_BASE);
    struct page_counts pages = sizes_of_pages(space, 0, KERNEL_BASE);
    struct space_summary summary = space_summary(space);
    text_print(text, "Name:\t%s\nState:\t%s\nTgid:\t%d\nPid:\t%d\nPPid:\t%d\n", process->name,
               state_of(process), pid, pid, process->parent->pid);
    text_print(text, "Uid:\t0\t0\t0\t0\nGid:\t0\t0\t0\t0\n");
    print_size(text, "VmPeak", space ? sizes_peak(space) : 0);
    print_size(text, "VmSize", areas.total);
    print_size(text, "VmLck", areas.locked);
    print_size(text, "VmPin", 0);
    print_size(text, "VmHWM", usage.peak_pages);
    print_size(text, "VmRSS", pages.resident);
    print_size(text, "RssAnon", pages.anonymous);
    print_size(text, "RssFile", pages.resident - pages.anonymous - pages.shared_memory);
    print_size(text, "RssShmem", pages.shared_memory);
    print_size(text, "VmData", areas.data);
    print_size(text, "VmStk", areas.stack);
    print_size(text, "VmExe", program_code(process));
    print_size(text, "VmLib", areas.code - program_code(process));
    print_size(text, "VmPTE", summary.tables);
    print_size(text, "VmSwap", summary.swapped);
    text_print(text, "Threads:\t1\nvoluntary_ctxt_switches:\t%u\nnonvoluntary_ctxt_switches:\t%u\n",
               usage.counts.sleeps, usage.counts.preemptions);
    print_size(text, "WorkingSet", summary.working_set);
    text_print(text, "Faults:\t%u\nMajorFaults:\t%u\nFaultRate:\t%u\n", usage.faults,
               usage.major_faults, summary.fault_rate);
    text_print(text, "VirtualTime:\t%llu us\nSuspended:\t%d\n", usage.cpu_us, summary.suspended);
    text_print(text, "Suspensions:\t%u\n", summary.suspensions);
}

static void print_stat(struct text *text, int pid)
{
    enum { FIELDS_PRINTED = 25, FIELDS = 52 };
    const struct process *process = process_find(pid);
    if (!process)
        return;
    struct space *space = process->task.space;
    struct usage own = process_usage(process);
    struct usage children = process->family.usage;
    text_print(text, "%d (%s) %c %d %d %d 0 -1 0 ", pid, process->name, state_of(process)[0],
               process->parent->pid, process->group, process->session);
    text_print(text, "%u %u %u %u %llu 0 %llu 0 ", own.faults - own.major_faults,
               children.faults - children.major_faults, own.major_faults, children.major_faults,
               own.cpu_us / US_PER_TICK, children.cpu_us / US_PER_TICK);
    text_print(text, "%d %d 1 0 %llu %u %u %u", 20 + process->task.nice, process->task.nice,
               process->start_us / US_PER_TICK,
               sizes_of_areas(space, 0, KERNEL_BASE).total * PAGE_SIZE,
               space ? space->resident_pages : 0, RLIMIT_INFINITY);
    for (int field = FIELDS_PRINTED; field < FIELDS; field++)
        text_print(text, " 0");
    text_print(text, "\n");
}

static void print_statm(struct text *text, int pid)
{
    const struct process *process = process_find(pid);
    if (!process)
        return;
    struct area_sizes areas = sizes_of_areas(process->task.space, 0, KERNEL_BASE);
    struct page_counts pages = sizes_of_pages(process->task.space, 0, KERNEL_BASE);
    text_print(text, "%u %u %u %u 0 %u 0\n", areas.total, pages.resident,
               pages.resident - pages.anonymous, program_code(process), areas.data + areas.stack);
}

static void print_cmdline(struct text *text, int pid)
{
    const struct process *process = process_find(pid);
    if (process && !process->zombie)
        text_append(text, process->command_line, process->command_line_size);
}

static void print_comm(struct text *text, int pid)
{
    const struct process *process = process_find(pid);
    if (process)
        text_print(text, "%s\n", process->name);
}

static struct file *program_of(int pid, int unused)
{
    const struct process *process = process_find(pid);
    return process ? process->program : NULL;
}

static struct file *file_of_descriptor(int pid, int descriptor)
{
    const struct process *process = process_find(pid);
    return process && process->files ? file_table_get(process->files, descriptor) : NULL;
}

static int lowest_pid_from(int from)
{
    int lowest = -1;
    list_for_each (process, &all_processes, struct process, link) {
        int pid = process->task.pid;
        if (pid >= from && (lowest < 0 || pid < lowest))
            lowest = pid;
    }
    return lowest;
}

static struct space *space_of_pid(int pid)
{
    const struct process *process = process_find(pid);
    return process ? process->task.space : NULL;
}

PUBLISH(process_files, {"/proc/self", PUBLISHED_LINK, .print = print_own_pid},
        {"/proc/#", PUBLISHED_DIRECTORY, .next_number = lowest_pid_from, .space_of = space_of_pid},
        {"/proc/#/cmdline", .print = print_cmdline}, {"/proc/#/comm", .print = print_comm},
        {"/proc/#/exe", PUBLISHED_LINK, .file_of = program_of},
        {"/proc/#/fd", .kind = PUBLISHED_DIRECTORY},
        {"/proc/#/fd/#", PUBLISHED_LINK, .file_of = file_of_descriptor},
        {"/proc/#/stat", .print = print_stat}, {"/proc/#/statm", .print = print_statm},
        {"/proc/#/status", .print = print_status});
