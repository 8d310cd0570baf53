/* A process frees nearly everything itself, memory first, since it may be dying for lack of it. It
 * cannot free the stack that it is running on, so it stays as a zombie until its parent waits. */
#include "kernel/proc/exit.h"

#include "kernel/cpu/mmu.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/sched/event.h"

/* Wait statuses that are no end. The second has the signal above it. */
enum { STATUS_CONTINUED = 0xffff, STATUS_STOPPED = 0x7f };

struct signal_cause status_as_cause(int pid, int wait_status)
{
    int signal = wait_status & 0x7f;
    if (wait_status == STATUS_CONTINUED)
        return (struct signal_cause){CLD_CONTINUED, pid, SIGCONT};
    if (signal == STATUS_STOPPED)
        return (struct signal_cause){CLD_STOPPED, pid, wait_status >> 8};
    return (struct signal_cause){.code = signal ? CLD_KILLED : CLD_EXITED,
                                 .source = pid,
                                 .status = signal ? signal : wait_status >> 8};
}

static void give_to_kernel(struct process *process)
{
    process->parent = &kernel_family;
    list_move_to_back(&kernel_family.children, &process->sibling);
    if (process->zombie)
        wait_wake_all(&kernel_family.child_ended);
}

static void tell_parent(struct process *process)
{
    wait_wake_all(&process->parent->child_ended);
    if (process->parent == &kernel_family)
        return;

    struct process *parent = container_of(process->parent, struct process, family);
    const struct signal_action *action = &parent->signals.actions[SIGCHLD];
    if (action->handler == SIG_IGN || action->flags & SA_NOCLDWAIT)
        give_to_kernel(process);
    if (action->handler != SIG_IGN)
        signal_send_with_cause(parent, SIGCHLD,
                               status_as_cause(process->task.pid, process->wait_status));
}

/* A process cannot free the tables that it runs on. The kernel's would do, but the parent is likely
 * to run next, and on its tables the TLB is emptied once instead of twice. */
static void move_to_parents_tables(const struct process *process)
{
    if (process->parent == &kernel_family)
        return;
    paddr_t directory = container_of(process->parent, struct process, family)->task.directory;
    if (directory)
        mmu_load_directory(directory);
}

_Noreturn void process_exit(int wait_status)
{
    struct process *process = current_process();
    process->exiting = true;
    timer_stop(&process->alarm);
    move_to_parents_tables(process);
    process_replace_space(NULL);

    struct file *program = process->program;
    process->program = NULL;
    file_release(program);
    file_table_destroy(process->files);
    process->files = NULL;

    /* No more sleeping: once it is a zombie, the next task to run may free it. */
    process->wait_status = wait_status;
    process->zombie = true;
    list_for_each_safe (child, &process->family.children, struct process, sibling) {
        give_to_kernel(child);
        if (child->orphan_signal)
            signal_send(child, child->orphan_signal);
    }
    tell_parent(process);
    event_emit((struct event){.type = EVENT_EXIT, .pid = process->task.pid, .value = wait_status});
    task_exit();
}

static void add_usage(struct usage *total, struct usage more)
{
    total->cpu_us += more.cpu_us;
    total->faults += more.faults;
    total->major_faults += more.major_faults;
    total->counts.sleeps += more.counts.sleeps;
    total->counts.preemptions += more.counts.preemptions;
    total->counts.pages_read += more.counts.pages_read;
    total->counts.pages_written += more.counts.pages_written;
    total->peak_pages = MAX(total->peak_pages, more.peak_pages);
}

static int collect(struct process *child, struct wait_request *request)
{
    int pid = child->task.pid;
    request->wait_status = child->wait_status;
    request->usage = process_usage(child);
    add_usage(&request->usage, child->family.usage);
    if (!request->no_reap) {
        add_usage(&child->parent->usage, request->usage);
        process_free(child);
    }
    return pid;
}

static int collect_news(struct process *child, struct wait_request *request)
{
    struct signal_state *signals = &child->signals;
    request->wait_status =
        signals->stopped ? signals->news << 8 | STATUS_STOPPED : STATUS_CONTINUED;
    request->usage = process_usage(child);
    if (!request->no_reap)
        signals->news = 0;
    return child->task.pid;
}

/* Returns 0 if the children that count are all still running. */
static int try_wait(struct family *family, struct wait_request *request)
{
    int result = -ECHILD;
    list_for_each (child, &family->children, struct process, sibling) {
        if ((request->pid && child->task.pid != request->pid) ||
            (request->group && child->group != request->group))
            continue;
        if (child->zombie && !request->no_ends)
            return collect(child, request);
        if (child->signals.news && !child->task.killed && !child->exiting &&
            (child->signals.stopped ? request->stops : request->continues))
            return collect_news(child, request);
        if (!child->zombie)
            result = 0;
    }
    return result;
}

int process_wait(struct family *family, struct wait_request *request)
{
    for (;;) {
        int result = try_wait(family, request);
        if (result != 0 || request->no_hang)
            return result;
        /* A child's death comes before the SIGCHLD that it sends, so look first. */
        if (current_task->interrupted)
            return -EINTR;
        wait_sleep_interruptibly(&family->child_ended);
    }
}
