/* Tasks and round-robin scheduling. User code is preempted. Kernel code gives up the processor only
 * where it sleeps, so the one rule is: after a sleep, check again. */
#pragma once

#include "kernel/cpu/context.h"
#include "kernel/lib/address.h"
#include "kernel/lib/list.h"

enum task_state { TASK_RUNNABLE, TASK_SLEEPING, TASK_SLEEPING_INTERRUPTIBLY, TASK_DEAD };

/* For getrusage. */
struct task_counts {
    uint32_t sleeps, preemptions;
    uint32_t pages_read, pages_written; /* that it has asked of the disk */
};

struct task {
    struct list link; /* in the run queue or a wait queue */
    enum task_state state;
    void *stack_top;
    void *saved_stack_pointer;
    uint64_t cpu_us;       /* virtual time up to the last switch; see task_cpu_time */
    uint64_t slice_end_us; /* the virtual time at which its turn is over */
    struct task_counts counts;

    /* Set by the layers above. */
    int pid;                   /* 0 for a kernel task */
    int nice;                  /* -20 to 19; it weighs frame quotas, not the processor */
    bool interrupted;          /* a signal is waiting: interruptible sleeps end at once */
    bool killed;               /* it will never return to user mode: give up what can be given up */
    paddr_t directory;         /* 0 borrows whichever is loaded, which saves a TLB flush */
    struct space *space;       /* NULL for a kernel task */
    uint64_t announced;        /* the key of the page that the policy knows it to be waiting for */
    struct user_context *user; /* NULL for a kernel task. Stale while the task runs */
};

extern struct task *current_task;

/* Makes a zeroed task runnable. It starts in entry(argument), which must not return. The top
 * sizeof(struct trap_frame) bytes of the stack are left alone, for its user registers. */
void task_start(struct task *task, void *stack_top, void (*entry)(void *), void *argument);
/* Another task may free this one's stack as soon as it runs. */
_Noreturn void task_exit(void);
/* Lets the other runnable tasks go first. Sleeps. */
void task_yield(void);
/* Yields if the time slice is over, or a task has woken that deserves to run. Sleeps. */
void task_preempt(void);
/* In long kernel loops: lets pending interrupts in, then task_preempt. Sleeps. */
void task_breathe(void);
/* Sets `interrupted` and ends an interruptible sleep. */
void task_interrupt(struct task *task);
/* Has the layer above end a process: it sets `killed`, calls task_interrupt, and never sleeps. */
extern void (*task_kill)(struct task *task);

/* Microseconds that the task has run, in user and kernel mode; waiting does not count. */
uint64_t task_cpu_time(const struct task *task);
/* Counts a page that is asked of the disk, unless the current task is only a bystander. */
void task_count_transfer(bool write);
/* Microseconds in which no task was runnable. */
uint64_t task_idle_time(void);
/* Whether the disk must keep its result for now: under `lockstep`, while any task can run. */
bool task_defers_transfers(void);
/* Called while no task is runnable, until it returns false. It does one short job, never sleeping.
 */
void task_set_idle_work(bool (*work)(void));
/* Called when a task is about to start a new time slice. It must not sleep. */
void task_set_slice_hook(void (*hook)(struct task *task));

/* Opens every function whose contract says "may sleep". Asserts that this is no interrupt handler,
 * idle work or policy hook. With the setting `chaos`, it really sleeps now and then. */
void task_may_sleep(void);
extern uint32_t task_chaos_seed; /* that setting; 0 is off */
/* While above 0, task_may_sleep panics. */
extern unsigned task_sleep_forbidden;
/* Something more for `chaos` to do there, given a random number. It may sleep. */
void task_set_chaos_hook(void (*hook)(uint32_t random));

/* For wait.c: gives up the processor until task_wake, which takes `link` off any wait queue. */
void task_block(enum task_state state);
void task_wake(struct task *task);
/* The handler of the timer interrupt: serves the clock, then checks the time slice. */
void task_tick(void);
