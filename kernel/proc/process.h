/* A process: a task, with an address space, open files, signals and a place in a family tree.
 *
 *     process    this structure, and the list of them all
 *     fork       a new process
 *     exec       a new program, by way of loader, elf and initial_stack
 *     exit       the end of a process, and its parent's wait
 *     signal     what a signal does; signal_delivery and signal_frame run a handler
 *     exception  faults in user code
 *     census     load averages, and limits on processor time
 *     sizes      how much memory it has, and may have
 *     procfs/    the files of /proc
 *     init       the first process
 */
#pragma once

#include "kernel/fs/file_table.h"
#include "kernel/proc/signal.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/task.h"

enum {
    KERNEL_PID = 1, /* the parent of the first process and of orphans */
    PID_MAX = 32767,
    PROCESS_NAME_SIZE = 16,
    COMMAND_LINE_SIZE = 512,
    USER_HZ = 100, /* the unit of times() and /proc/PID/stat */
    US_PER_TICK = 1000000 / USER_HZ,
};

/* glibc and build scripts decide what they may use from this. */
#define LINUX_RELEASE "6.1.0-pagelab"

enum {
    RLIMIT_CPU = 0,
    RLIMIT_FSIZE = 1,
    RLIMIT_DATA = 2,
    RLIMIT_STACK = 3,
    RLIMIT_CORE = 4,
    RLIMIT_NPROC = 6,
    RLIMIT_NOFILE = 7,
    RLIMIT_AS = 9,
    RLIMIT_SIGPENDING = 11,
    RLIMIT_COUNT = 16,
};
#define RLIMIT_INFINITY UINT32_MAX

struct limit {
    uint32_t soft, hard;
};

struct usage {
    uint64_t cpu_us;
    uint32_t faults, major_faults;
    uint32_t peak_pages;
    struct task_counts counts;
};

/* What a process knows of its children. */
struct family {
    int pid;
    struct list children;
    struct wait_queue child_ended;
    struct usage usage; /* of the children it has waited for */
};

struct process {
    struct task task;
    struct user_context context;
    struct list link; /* in all_processes */
    void *kernel_stack;
    int group, session;

    struct family family;
    struct family *parent;
    struct list sibling;    /* in the parent's children */
    struct process *lender; /* after vfork: the parent, asleep until it has its space back */
    struct wait_queue space_returned;
    vaddr_t pid_address; /* CLONE_CHILD_SETTID */

    struct file_table *files;
    struct file *program;
    char name[PROCESS_NAME_SIZE];
    char command_line[COMMAND_LINE_SIZE]; /* a copy, so that ps never faults pages in */
    uint32_t command_line_size;

    struct signal_state signals;
    int orphan_signal; /* if not 0: sent to it when its parent ends */
    struct timer alarm;
    bool alarm_running;
    uint64_t alarm_interval_us;

    struct limit limits[RLIMIT_COUNT];
    struct usage usage; /* see process_usage */
    uint64_t start_us;

    bool exiting;
    bool zombie; /* all that is left is this structure and the kernel stack */
    int wait_status;
};

extern struct list all_processes;
extern uint32_t process_count;
/* The children of KERNEL_PID. */
extern struct family kernel_family;

static inline struct process *current_process(void)
{
    return container_of(current_task, struct process, task);
}

/* The user's registers, while the process is in the kernel. */
static inline struct trap_frame *process_registers(const struct process *process)
{
    return (struct trap_frame *)process->kernel_stack - 1;
}

/* A blank process with a kernel stack, known to nobody; or NULL. May sleep. */
struct process *process_alloc(void);
/* Frees one that never started, or a zombie. Never sleeps. */
void process_free(struct process *process);
/* Gives it a pid, makes it a child of `parent`, and lets it run entry(argument). Never sleeps. */
void process_start(struct process *process, struct family *parent, void (*entry)(void *),
                   void *argument);

/* The functions below never sleep. */

/* NULL if there is none. Zombies count. */
struct process *process_find(int pid);
/* The same, with 0 for the current process. */
struct process *process_find_or_current(int pid);
void process_set_name(struct process *process, const char *name);
/* Everything it has used so far, not counting its children. */
struct usage process_usage(const struct process *process);
/* For AT_RANDOM and getrandom: the same sequence at every boot, so that runs repeat. */
uint32_t process_random(void);

/* Makes a process run in the space; NULL takes it out of any. Never sleeps. */
void process_assign_space(struct process *process, struct space *space);
/* Moves the current process to another space, or to none. The old one is released, or goes back to
 * the parent that lent it. May sleep. */
void process_replace_space(struct space *space);
