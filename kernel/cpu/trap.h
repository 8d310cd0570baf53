/* Exceptions, interrupts and system calls. The kernel runs with interrupts off, except while it is
 * idle. So a handler never lands in the middle of other kernel code, and may touch anything. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { TRAP_DEBUG = 1, TRAP_NMI = 2, TRAP_BREAKPOINT = 3, TRAP_OVERFLOW = 4, TRAP_DOUBLE = 8 };
enum { TRAP_NOT_PRESENT = 11, TRAP_PAGE_FAULT = 14 };
enum { TRAP_EXCEPTIONS = 32, TRAP_IRQ_BASE = 32, TRAP_SYSCALL = 0x80 };

/* The error code of a page fault (Intel SDM volume 3, section 4.7). */
enum { PAGE_FAULT_PRESENT = 1, PAGE_FAULT_WRITE = 2, PAGE_FAULT_USER = 4 };

/* The interrupted registers, as the processor and trap_entry.asm push them. */
struct trap_frame {
    uint32_t edi, esi, ebp, unused_esp, ebx, edx, ecx, eax;
    uint32_t gs, fs, es, ds;
    uint32_t vector, error;
    uint32_t eip, cs, eflags;
    uint32_t esp, ss; /* only on a trap from user mode */
};

typedef void trap_handler_t(struct trap_frame *frame);

static inline bool trap_from_user(const struct trap_frame *frame)
{
    return (frame->cs & 3) != 0;
}

/* Handles a vector when user code raises it. An exception in kernel code is always a panic. */
void trap_set_handler(unsigned vector, trap_handler_t *handler);
/* Handles and unmasks an interrupt line. The handler must not sleep. */
void trap_set_irq_handler(unsigned irq, void (*handler)(void));
/* Runs at the end of every trap from user mode; it may sleep. */
void trap_set_return_hook(trap_handler_t *hook);
/* Enters user mode with these registers, by way of the return hook. */
_Noreturn void trap_return(struct trap_frame *frame);
const char *trap_name(unsigned vector);

/* True while an interrupt line's handler runs. */
extern bool trap_in_irq;
