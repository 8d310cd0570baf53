/* Round robin, with one exception: a task that an interrupt wakes goes first, for what is left of
 * its slice. So a process that pages keeps the disk busy beside one that computes. A new slice is
 * only to be had at the back of the ordinary queue, so nobody starves.
 *
 * There is no idle task. The last one to sleep waits for interrupts on its own stack, and if it is
 * also the first to wake, nothing has to be switched at all. */
#include "kernel/sched/task.h"
#include "kernel/cpu/cpu.h"
#include "kernel/cpu/mmu.h"
#include "kernel/cpu/segment.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/log.h"
#include "kernel/lib/random.h"
#include "kernel/lib/setting.h"
#include "kernel/sched/clock.h"

/* What task_switch_stack pops; for a new task, followed by a call of its entry function. */
struct switch_frame {
    uint32_t edi, esi, ebx, ebp;
    void (*entry)(void *);
    void *return_address, *argument;
};

void task_switch_stack(void **save_stack_pointer, void *load_stack_pointer);

static struct task boot_task;
struct task *current_task = &boot_task;
unsigned task_sleep_forbidden;
uint32_t task_chaos_seed;
void (*task_kill)(struct task *task);

static struct list ready = LIST_INIT(ready), urgent = LIST_INIT(urgent);
static bool preempt_wanted;
static bool running_urgent; /* then another urgent task waits for the next tick */
static bool idling;
static uint64_t charged_until_us, idle_us;
static struct task *fpu_owner; /* whose user context is in the processor */
static bool (*idle_work)(void);
static void (*slice_hook)(struct task *task);
static void (*chaos_hook)(uint32_t random);

static uint32_t slice_us = 10000, lockstep;
SETTING(slice, .value = &slice_us, .min = 1000, .help = "time slice, in microseconds");
SETTING(lockstep, .value = &lockstep, .max = 1,
        .help = "transfers end only when no task can run, so the disk's speed changes no order");
SETTING(chaos, .value = &task_chaos_seed,
        .help = "seed for forced switches and evictions wherever the kernel may sleep; 0 is off");
COUNTER(context_switches);
COUNTER(idle_ms);

static uint64_t uncharged_time(void)
{
    return clock_now_us() - charged_until_us;
}

static void charge_time(uint64_t *account)
{
    uint64_t elapsed = uncharged_time();
    *account += elapsed;
    charged_until_us += elapsed;
}

uint64_t task_cpu_time(const struct task *task)
{
    return task->cpu_us + (task == current_task && !idling ? uncharged_time() : 0);
}

uint64_t task_idle_time(void)
{
    return idle_us + (idling ? uncharged_time() : 0);
}

void task_count_transfer(bool write)
{
    if (trap_in_irq || idling)
        return;
    current_task->counts.pages_written += write;
    current_task->counts.pages_read += !write;
}

static bool has_slice_left(const struct task *task)
{
    return task_cpu_time(task) < task->slice_end_us;
}

static bool nothing_to_run(void)
{
    return list_is_empty(&urgent) && list_is_empty(&ready);
}

bool task_defers_transfers(void)
{
    return lockstep && !(idling && nothing_to_run());
}

static void idle(void)
{
    idling = true;
    task_sleep_forbidden++;
    while (nothing_to_run()) {
        if (idle_work && idle_work())
            cpu_take_pending_interrupts();
        else if (nothing_to_run())
            cpu_wait_for_interrupt();
    }
    task_sleep_forbidden--;
    idling = false;
    charge_time(&idle_us);
}

/* A kernel task has no user state, so it leaves the last process's in place. */
static void load_user_state(struct task *task)
{
    if (task->directory && task->directory != mmu_directory)
        mmu_load_directory(task->directory);
    if (task->user && task != fpu_owner) {
        if (fpu_owner && fpu_owner->user)
            context_save(fpu_owner->user);
        context_load(task->user);
        fpu_owner = task;
    }
    segment_set_kernel_stack(task->stack_top);
}

/* Runs other tasks. The caller has put the current one in whichever queue will bring it back. */
static void schedule(void)
{
    struct task *previous = current_task;
    ASSERT(!trap_in_irq && !task_sleep_forbidden);
    charge_time(&previous->cpu_us);
    if (nothing_to_run())
        idle();

    running_urgent = !list_is_empty(&urgent);
    struct list *queue = running_urgent ? &urgent : &ready;
    struct task *next = container_of(queue->next, struct task, link);
    list_remove(&next->link);
    if (!running_urgent && next->cpu_us >= next->slice_end_us) {
        next->slice_end_us = next->cpu_us + slice_us;
        if (slice_hook)
            slice_hook(next);
    }
    preempt_wanted = false;
    if (next == previous)
        return;

    context_switches++;
    previous->counts.preemptions += previous->state == TASK_RUNNABLE;
    current_task = next;
    load_user_state(next);
    task_switch_stack(&previous->saved_stack_pointer, next->saved_stack_pointer);
}

void task_start(struct task *task, void *stack_top, void (*entry)(void *), void *argument)
{
    struct switch_frame *frame = (struct switch_frame *)((struct trap_frame *)stack_top - 1) - 1;
    *frame = (struct switch_frame){.entry = entry, .argument = argument};
    task->stack_top = stack_top;
    task->saved_stack_pointer = frame;
    task->state = TASK_RUNNABLE;
    list_push_back(&ready, &task->link);
}

void task_exit(void)
{
    if (fpu_owner == current_task)
        fpu_owner = NULL;
    task_block(TASK_DEAD);
    panic("a dead task was scheduled");
}

void task_block(enum task_state state)
{
    current_task->state = state;
    current_task->counts.sleeps++;
    schedule();
}

void task_wake(struct task *task)
{
    list_remove(&task->link);
    task->state = TASK_RUNNABLE;
    if (trap_in_irq && has_slice_left(task) && !lockstep) {
        list_push_back(&urgent, &task->link);
        preempt_wanted |= !running_urgent;
    } else {
        list_push_back(&ready, &task->link);
    }
}

void task_interrupt(struct task *task)
{
    task->interrupted = true;
    if (task->state == TASK_SLEEPING_INTERRUPTIBLY)
        task_wake(task);
}

void task_yield(void)
{
    list_push_back(&ready, &current_task->link);
    schedule();
}

void task_tick(void)
{
    clock_interrupt();
    idle_ms = (uint32_t)(task_idle_time() / 1000);
    preempt_wanted |= !list_is_empty(&urgent) || !has_slice_left(current_task);
}

void task_preempt(void)
{
    if (!preempt_wanted)
        return;
    if (has_slice_left(current_task))
        list_push_front(&ready, &current_task->link);
    else
        list_push_back(&ready, &current_task->link);
    schedule();
}

void task_breathe(void)
{
    task_may_sleep();
    cpu_take_pending_interrupts();
    task_preempt();
}

void task_set_idle_work(bool (*work)(void))
{
    idle_work = work;
}

void task_set_slice_hook(void (*hook)(struct task *task))
{
    slice_hook = hook;
}

void task_set_chaos_hook(void (*hook)(uint32_t random))
{
    chaos_hook = hook;
}

/* Does what a real sleep might: lets interrupts in, runs other tasks, and loses pages. */
static void cause_chaos(void)
{
    enum { ONE_IN = 8 };
    static uint64_t state;
    static bool in_hook;

    if (!state)
        state = task_chaos_seed;
    if (random_below(&state, ONE_IN) == 0) {
        cpu_take_pending_interrupts();
        task_yield();
    }
    if (chaos_hook && !in_hook && random_below(&state, ONE_IN) == 0) {
        in_hook = true;
        chaos_hook(random_next(&state));
        in_hook = false;
    }
}

void task_may_sleep(void)
{
    if (trap_in_irq || task_sleep_forbidden)
        panic("a function that may sleep was called from %s",
              trap_in_irq ? "an interrupt handler" : "idle work or a policy hook");
    if (task_chaos_seed)
        cause_chaos();
}
