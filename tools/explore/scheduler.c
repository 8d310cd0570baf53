#include "tools/explore/scheduler.h"

#include "kernel/cpu/mmu.h"
#include "kernel/lib/log.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/event.h"
#include "kernel/sched/nap.h"
#include "tools/explore/journal.h"
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

/* Only the top of a stack is part of the state. The rest is for printing. */
enum { STACK_SIZE = 64 * PAGE_SIZE, KEPT_SIZE = 2 * PAGE_SIZE };

struct task tasks[PROCESSES_MAX], *current_task;
uint32_t event_mask;

static struct context {
    char *kept;       /* the bottom of that part */
    char *unused_end; /* and where the live frames begin */
    jmp_buf entry, sleep;
    bool in_kernel;
} contexts[PROCESSES_MAX];
static jmp_buf *scheduler;
static void (*task_body)(void);

__attribute__((noinline)) static void leave_task(void)
{
    contexts[current_task - tasks].unused_end = __builtin_frame_address(0);
    _longjmp(*scheduler, 1);
}

static void task_main(void)
{
    if (_setjmp(contexts[current_task - tasks].entry)) {
        step_begins();
        task_body();
    }
    leave_task();
}

void scheduler_init(unsigned count, void (*body)(void))
{
    scheduler = malloc(sizeof *scheduler);
    task_body = body;
    for (current_task = tasks; current_task < tasks + count; current_task++) {
        char *stack = memset(aligned_alloc(PAGE_SIZE, STACK_SIZE), 0, STACK_SIZE);
        ucontext_t start;
        getcontext(&start);
        start.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_SIZE};
        start.uc_link = NULL;
        makecontext(&start, task_main, 0);
        contexts[current_task - tasks].kept = stack + STACK_SIZE - KEPT_SIZE;
        if (!_setjmp(*scheduler))
            setcontext(&start);
        journal_track(contexts[current_task - tasks].kept, KEPT_SIZE);
    }
    current_task = NULL;
}

void task_run(struct task *task)
{
    struct context *context = &contexts[task - tasks];
    current_task = task;
    if (task->directory && task->directory != mmu_directory)
        mmu_load_directory(task->directory);
    if (!_setjmp(*scheduler))
        _longjmp(context->in_kernel ? context->sleep : context->entry, 1);
    current_task = NULL;

    /* What calls have left behind would make equal states look different. */
    memset(context->kept, 0, context->unused_end - context->kept);
    if (!context->in_kernel)
        memset(context->sleep, 0, sizeof context->sleep);
}

bool task_is_in_kernel(const struct task *task)
{
    return contexts[task - tasks].in_kernel;
}

void task_may_sleep(void)
{
    if (!current_task)
        panic("a function that may sleep was called from an interrupt handler");
}

void task_block(enum task_state state)
{
    task_may_sleep();
    struct context *context = &contexts[current_task - tasks];
    if ((char *)&context < context->kept + PAGE_SIZE / 8)
        panic("the kernel's stack, of %d KiB, has overflowed", KEPT_SIZE / 1024);
    tell_here("sleeps");
    current_task->state = state;
    context->in_kernel = true;
    if (!_setjmp(context->sleep))
        leave_task();
    contexts[current_task - tasks].in_kernel = false;
    tell_here("P%d wakes", current_task->pid);
    step_begins();
}

void task_wake(struct task *task)
{
    list_remove(&task->link);
    task->state = TASK_RUNNABLE;
}

/* Time stands still, and a nap can end at any moment. */

void nap(void)
{
    task_block(TASK_RUNNABLE);
}

uint64_t clock_now_us(void)
{
    return 1;
}

uint64_t task_cpu_time(const struct task *task)
{
    return 0;
}

void event_emit(struct event event)
{
}
