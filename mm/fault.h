/* The ways into the core from a trap: fault.c, oom.c and upkeep.c. Each may sleep. */
#pragma once

#include "mm/space.h"

enum fault_result {
    FAULT_HANDLED,        /* try the access again; now and then it needs a second fault */
    FAULT_UNMAPPED,       /* SIGSEGV: no area holds the address */
    FAULT_STACK_OVERFLOW, /* SIGSEGV: the stack may grow no further */
    FAULT_FORBIDDEN,      /* SIGSEGV: the area does not allow this access */
    FAULT_PAST_END,       /* SIGBUS: the page lies past the end of its file */
    FAULT_DISK_ERROR,     /* SIGBUS: the page cannot be read */
    FAULT_DISK_FULL,      /* SIGBUS: a hole in a shared file cannot be given a block */
    FAULT_OUT_OF_MEMORY,  /* some process must be killed, unless this one has been already */
};

/* Makes the access possible, or says why not. */
enum fault_result handle_page_fault(struct space *space, vaddr_t address, bool write);
/* Answers FAULT_OUT_OF_MEMORY: kills the largest process, unless one is still dying of this, and
 * waits a little. True if the caller should try again, and false if it has been killed. */
bool oom_kill_and_wait(void);
/* Call on every return to user mode. Among other things, it runs the policy's tick. */
void mm_before_user_mode(void);
