/* The list of processes, and what fork, exec and exit have in common. */
#include "kernel/proc/process.h"

#include "kernel/lib/format.h"
#include "kernel/lib/random.h"
#include "kernel/lib/string.h"
#include "kernel/sched/event.h"
#include "mm/area.h"
#include "mm/calls/kernel_stack.h"
#include "mm/kernel_memory.h"

_Static_assert(sizeof(struct process) <= PAGE_SIZE, "a process takes one page");

struct list all_processes = LIST_INIT(all_processes);
uint32_t process_count;
struct family kernel_family = {.pid = KERNEL_PID, .children = LIST_INIT(kernel_family.children)};

struct process *process_alloc(void)
{
    struct process *process = kernel_page_alloc();
    if (!process)
        return NULL;
    process->kernel_stack = kernel_stack_alloc();
    if (!process->kernel_stack) {
        kernel_page_free(process);
        return NULL;
    }
    process->task.user = &process->context;
    list_init(&process->link);
    list_init(&process->sibling);
    list_init(&process->family.children);
    process_count++;
    return process;
}

void process_free(struct process *process)
{
    process_count--;
    list_remove(&process->link);
    list_remove(&process->sibling);
    kernel_stack_free(process->kernel_stack);
    kernel_page_free(process);
}

static bool pid_is_in_use(int pid)
{
    list_for_each (process, &all_processes, struct process, link) {
        if (process->task.pid == pid || process->group == pid || process->session == pid)
            return true;
    }
    return false;
}

/* There are far more pids than kernel stacks, so one is always free. */
static int next_pid(void)
{
    static int last = KERNEL_PID;
    do {
        last = last == PID_MAX ? KERNEL_PID + 1 : last + 1;
    } while (pid_is_in_use(last));
    return last;
}

void process_start(struct process *process, struct family *parent, void (*entry)(void *),
                   void *argument)
{
    process->task.pid = process->family.pid = next_pid();
    process->parent = parent;
    process->start_us = clock_now_us();
    list_push_back(&all_processes, &process->link);
    list_push_back(&parent->children, &process->sibling);
    event_emit((struct event){.type = EVENT_FORK, .pid = process->task.pid, .value = parent->pid});
    event_emit_name(EVENT_NAME, process->task.pid, process->name);
    task_start(&process->task, process->kernel_stack, entry, argument);
}

struct process *process_find(int pid)
{
    list_for_each (process, &all_processes, struct process, link) {
        if (process->task.pid == pid)
            return process;
    }
    return NULL;
}

struct process *process_find_or_current(int pid)
{
    return pid == 0 ? current_process() : process_find(pid);
}

void process_set_name(struct process *process, const char *name)
{
    memset(process->name, 0, sizeof process->name);
    format(process->name, sizeof process->name, "%s", name);
    /* The name goes into messages and /proc files, which are read line by line. */
    for (char *letter = process->name; *letter; letter++) {
        if ((unsigned char)*letter < ' ')
            *letter = '?';
    }
    event_emit_name(EVENT_NAME, process->task.pid, process->name);
}

struct usage process_usage(const struct process *process)
{
    struct usage usage = process->usage;
    const struct space *space = process->task.space;
    usage.cpu_us = task_cpu_time(&process->task);
    usage.counts = process->task.counts;
    if (space) {
        usage.faults += space->faults;
        usage.major_faults += space->major_faults;
        usage.peak_pages = MAX(usage.peak_pages, space->resident_pages);
    }
    return usage;
}

uint32_t process_random(void)
{
    static uint64_t state;
    return random_next(&state);
}

void process_assign_space(struct process *process, struct space *space)
{
    struct task *task = &process->task;
    if (task->space && task->space->task == task)
        task->space->task = NULL;
    task->space = space;
    task->directory = space ? pointer_to_paddr(space->directory) : 0;
    if (!space)
        return;
    space->task = task;
    space->pid = task->pid;
    space->charged_until = task_cpu_time(task);
    if (task == current_task && task->directory != mmu_directory)
        mmu_load_directory(task->directory);
}

void process_replace_space(struct space *space)
{
    struct process *process = current_process();
    struct space *old = process->task.space;
    process->usage = process_usage(process);
    process_assign_space(process, space);

    if (process->lender) {
        process_assign_space(process->lender, old);
        wait_wake_all(&process->lender->space_returned);
        process->lender = NULL;
    }
    if (old)
        space_release(old);
}
