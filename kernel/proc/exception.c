/* A page fault goes to the memory system. If that cannot resolve it, it becomes a signal like any
 * other exception: the program's handler runs, or the program dies with a line that says why. */
#include "kernel/proc/exception.h"

#include "kernel/cpu/mmu.h"
#include "kernel/lib/log.h"
#include "kernel/proc/process.h"
#include "kernel/proc/signal_delivery.h"
#include "kernel/sched/event.h"
#include "mm/fault.h"
#include "mm/seams.h"

/* Values of siginfo's si_code. */
enum { SEGV_MAPERR = 1, SEGV_ACCERR = 2, BUS_ADRALN = 1, BUS_ADRERR = 2 };
enum { FPE_INTDIV = 1, FPE_FLTUNK = 14, ILL_ILLOPN = 2, TRAP_TRACE = 2 };

/* By vector: Intel SDM volume 3, table 6-1. */
static const struct {
    int signal, code;
} exceptions[] = {
    [0] = {SIGFPE, FPE_INTDIV},  /* divide error */
    [1] = {SIGTRAP, TRAP_TRACE}, /* single step */
    [3] = {SIGTRAP, SI_KERNEL},  /* breakpoint */
    [4] = {SIGSEGV, SI_KERNEL},  /* overflow */
    [5] = {SIGSEGV, SI_KERNEL},  /* bound range */
    [6] = {SIGILL, ILL_ILLOPN},  /* invalid opcode */
    [10] = {SIGSEGV, SI_KERNEL}, /* invalid TSS */
    [11] = {SIGBUS, SI_KERNEL},  /* segment not present */
    [12] = {SIGBUS, SI_KERNEL},  /* stack segment */
    [13] = {SIGSEGV, SI_KERNEL}, /* general protection */
    [16] = {SIGFPE, FPE_FLTUNK}, /* x87 */
    [17] = {SIGBUS, BUS_ADRALN}, /* alignment check */
    [19] = {SIGFPE, FPE_FLTUNK}, /* SSE */
};

static const char *const signal_names[] = {
    [SIGILL] = "SIGILL", [SIGTRAP] = "SIGTRAP", [SIGBUS] = "SIGBUS",
    [SIGFPE] = "SIGFPE", [SIGSEGV] = "SIGSEGV",
};

/* Returns whether the signal is what kills the process. */
static bool raise_signal(struct trap_frame *frame, int signal, int code, vaddr_t address)
{
    struct signal_cause cause = {.code = code, .source = code == SI_KERNEL ? 0 : address};
    if (signal_catch_fault(frame, signal, cause) || current_task->killed)
        return false;
    signal_kill(current_process(), signal);
    return true;
}

static void on_exception(struct trap_frame *frame)
{
    int signal = exceptions[frame->vector].signal;
    if (raise_signal(frame, signal, exceptions[frame->vector].code, frame->eip))
        log_message("%s (pid %d) killed by %s: %s at eip 0x%08x", current_process()->name,
                    current_task->pid, signal_names[signal], trap_name(frame->vector), frame->eip);
}

/* Two-level page tables have no execute bit, so the processor reports a fetch as a read. */
static const char *access_name(const struct trap_frame *frame, vaddr_t address)
{
    if (frame->error & PAGE_FAULT_WRITE)
        return "write";
    return address == frame->eip ? "execute" : "read";
}

static const char *fault_result_text(enum fault_result result)
{
    static const char *const texts[] = {
        [FAULT_UNMAPPED] = "no area is mapped there",
        [FAULT_STACK_OVERFLOW] = "stack overflow: the stack may grow no further",
        [FAULT_FORBIDDEN] = "the area's protection forbids it",
        [FAULT_PAST_END] = "the page lies past the end of its file",
        [FAULT_DISK_ERROR] = "the disk failed to read or write the page",
        [FAULT_DISK_FULL] = "the disk or shared memory has no room for the page",
    };
    return texts[result];
}

static void announce_refusal(const struct trap_frame *frame, vaddr_t address,
                             enum fault_result result)
{
    static const uint8_t refusals[] = {
        [FAULT_UNMAPPED] = REFUSED_UNMAPPED,     [FAULT_STACK_OVERFLOW] = REFUSED_STACK_OVERFLOW,
        [FAULT_FORBIDDEN] = REFUSED_FORBIDDEN,   [FAULT_PAST_END] = REFUSED_PAST_END,
        [FAULT_DISK_ERROR] = REFUSED_DISK_ERROR, [FAULT_DISK_FULL] = REFUSED_DISK_FULL,
    };
    event_emit((struct event){.type = EVENT_REFUSED,
                              .detail = refusals[result],
                              .pid = current_task->pid,
                              .address = address,
                              .frame = EVENT_NO_FRAME,
                              .value = frame->error & PAGE_FAULT_WRITE ? FAULT_WAS_WRITE : 0});
}

static void reject_access(struct trap_frame *frame, vaddr_t address, enum fault_result result)
{
    announce_refusal(frame, address, result);
    int signal = SIGBUS;
    int code = BUS_ADRERR;
    if (result == FAULT_UNMAPPED || result == FAULT_STACK_OVERFLOW || result == FAULT_FORBIDDEN) {
        signal = SIGSEGV;
        code = result == FAULT_FORBIDDEN ? SEGV_ACCERR : SEGV_MAPERR;
    }
    if (raise_signal(frame, signal, code, address))
        log_message("%s (pid %d) killed by %s: %s at 0x%08x (eip 0x%08x): %s",
                    current_process()->name, current_task->pid, signal_names[signal],
                    access_name(frame, address), address, frame->eip, fault_result_text(result));
}

static void on_page_fault(struct trap_frame *frame)
{
    vaddr_t address = mmu_fault_address();
    bool write = frame->error & PAGE_FAULT_WRITE;
    enum fault_result result = handle_page_fault(current_task->space, address, write);
    if (result == FAULT_OUT_OF_MEMORY)
        oom_kill_and_wait(); /* if we survive, the instruction faults again */
    else if (result != FAULT_HANDLED)
        reject_access(frame, address, result);
}

static void on_trap(struct trap_frame *frame)
{
    if (decisions.take_exception && decisions.take_exception(frame))
        return;
    if (frame->vector == TRAP_PAGE_FAULT)
        on_page_fault(frame);
    else
        on_exception(frame);
}

static void before_user_mode(struct trap_frame *frame)
{
    struct usage *usage = &current_process()->usage;
    usage->peak_pages = MAX(usage->peak_pages, current_task->space->resident_pages);

    mm_before_user_mode();
    task_preempt();
    if (current_task->interrupted || current_process()->signals.stopped)
        signal_deliver(frame);
    NOTIFY(entering_user_mode, frame);
}

void exception_init(void)
{
    for (unsigned vector = 0; vector < ARRAY_LENGTH(exceptions); vector++) {
        if (exceptions[vector].signal)
            trap_set_handler(vector, on_trap);
    }
    trap_set_handler(TRAP_PAGE_FAULT, on_trap);
    trap_set_return_hook(before_user_mode);
}
