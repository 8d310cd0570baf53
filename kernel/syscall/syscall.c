/* From `int 0x80` to a handler and back. */
#include "kernel/syscall/syscall.h"

#include "kernel/abi/pagelab.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/proc/exception.h"
#include "kernel/proc/process.h"
#include "mm/kernel_memory.h"

enum { SYSCALL_LIMIT = SYS_PAGELAB_SEGMENT + 1, INT_INSTRUCTION_SIZE = 2 };

typedef int handler_t(uint32_t, uint32_t, uint32_t, uint32_t, uint32_t, uint32_t);

static const struct syscall *by_number[SYSCALL_LIMIT];

COUNTER(system_calls);

static int report_missing(uint32_t number)
{
    static bool reported[SYSCALL_LIMIT + 1]; /* the last stands for all higher numbers */
    uint32_t index = MIN(number, SYSCALL_LIMIT);
    if (!reported[index])
        log_message("%s (pid %d): system call %u is not implemented", current_process()->name,
                    current_task->pid, number);
    reported[index] = true;
    return -ENOSYS;
}

static void on_syscall(struct trap_frame *frame)
{
    uint32_t number = frame->eax;
    const struct syscall *call = number < SYSCALL_LIMIT ? by_number[number] : NULL;
    system_calls++;
    if (!call) {
        frame->eax = report_missing(number);
        return;
    }

    kernel_memory_top_up();
    handler_t *handler = (handler_t *)call->handler;
    int result = handler(frame->ebx, frame->ecx, frame->edx, frame->esi, frame->edi, frame->ebp);

    /* To restart, leave the number in eax and back up: the signal handler returns to the `int`. */
    if (result == -EINTR && call->restartable && signal_wants_restart())
        frame->eip -= INT_INSTRUCTION_SIZE;
    else
        frame->eax = result == -EINTR_NO_RESTART && call->restartable ? -EINTR : result;
}

static void kill_for_memory(struct task *task)
{
    signal_kill(container_of(task, struct process, task), SIGKILL);
}

void syscall_init(void)
{
    for (const struct syscall *call = syscalls_start; call < syscalls_end; call++) {
        ASSERT(call->number < SYSCALL_LIMIT && !by_number[call->number]);
        by_number[call->number] = call;
    }
    trap_set_handler(TRAP_SYSCALL, on_syscall);
    exception_init();
    task_kill = kill_for_memory;
}
