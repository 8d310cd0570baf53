/* From a vector to its handler (Intel SDM volume 3, "Interrupt and Exception Handling"). */
#include "kernel/cpu/trap.h"
#include "kernel/cpu/mmu.h"
#include "kernel/cpu/panic.h"
#include "kernel/cpu/pic.h"
#include "kernel/cpu/segment.h"

/* A program chooses the arithmetic flags and TF, DF, NT, RF, AC and ID, but not IF, IOPL or VM. */
enum { EFLAGS_OF_USER = 0x254dd5, EFLAGS_INTERRUPTS_ON = 0x202 };

/* trap_entry.asm calls these. */
void trap_prepare_user_mode(struct trap_frame *frame);
void trap_dispatch(struct trap_frame *frame);

bool trap_in_irq;

static trap_handler_t *handlers[TRAP_SYSCALL + 1], *return_hook;
static void (*irq_handlers[PIC_LINES])(void);

void trap_set_handler(unsigned vector, trap_handler_t *handler)
{
    ASSERT(vector < ARRAY_LENGTH(handlers));
    handlers[vector] = handler;
}

void trap_set_irq_handler(unsigned irq, void (*handler)(void))
{
    ASSERT(irq < PIC_LINES && !irq_handlers[irq]);
    irq_handlers[irq] = handler;
    pic_unmask(irq);
}

void trap_set_return_hook(trap_handler_t *hook)
{
    return_hook = hook;
}

const char *trap_name(unsigned vector)
{
    static const char *const names[] = {
        [0] = "divide error",
        [1] = "debug trap",
        [2] = "non-maskable interrupt",
        [3] = "breakpoint",
        [4] = "overflow",
        [5] = "bound range exceeded",
        [6] = "invalid opcode",
        [7] = "FPU not available",
        [8] = "double fault",
        [10] = "invalid task-state segment",
        [11] = "segment not present",
        [12] = "stack-segment fault",
        [13] = "general protection fault",
        [14] = "page fault",
        [16] = "x87 floating-point error",
        [17] = "alignment check",
        [18] = "machine check",
        [19] = "SIMD floating-point error",
    };
    if (vector == TRAP_SYSCALL)
        return "system call";
    if (vector >= TRAP_IRQ_BASE)
        return "interrupt";
    return vector < ARRAY_LENGTH(names) && names[vector] ? names[vector] : "reserved exception";
}

static void handle_irq(unsigned irq)
{
    trap_in_irq = true;
    if (irq_handlers[irq]) /* a spurious interrupt has none */
        irq_handlers[irq]();
    trap_in_irq = false;
    pic_finish(irq);
}

static _Noreturn void handle_kernel_exception(const struct trap_frame *frame)
{
    struct trap_frame registers = *frame;
    if (!trap_from_user(frame))
        registers.esp = (uintptr_t)&frame->esp;
    panic_blame(&registers);
    if (frame->vector == TRAP_PAGE_FAULT)
        panic("page fault in the kernel: %s 0x%08x, which is %s",
              frame->error & PAGE_FAULT_WRITE ? "write to" : "read of", mmu_fault_address(),
              frame->error & PAGE_FAULT_PRESENT ? "protected" : "not mapped");
    panic("%s in the kernel (error code 0x%x)", trap_name(frame->vector), frame->error);
}

/* Whatever a program or a signal frame put in these registers, `iret` must not fault on it. */
void trap_prepare_user_mode(struct trap_frame *frame)
{
    if (return_hook)
        return_hook(frame);
    segment_make_safe(frame);
    frame->eflags = (frame->eflags & EFLAGS_OF_USER) | EFLAGS_INTERRUPTS_ON;
}

void trap_dispatch(struct trap_frame *frame)
{
    unsigned vector = frame->vector;
    bool from_user = trap_from_user(frame);

    /* A program's single step can be delivered late, just inside the kernel. */
    if (vector == TRAP_NMI || (vector == TRAP_DEBUG && !from_user))
        return;

    if (vector >= TRAP_IRQ_BASE && vector < TRAP_IRQ_BASE + PIC_LINES)
        handle_irq(vector - TRAP_IRQ_BASE);
    else if (from_user && handlers[vector])
        handlers[vector](frame);
    else
        handle_kernel_exception(frame);

    if (from_user)
        trap_prepare_user_mode(frame);
}
