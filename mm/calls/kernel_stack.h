/* Stacks for tasks in the kernel, each above a guard page. */
#pragma once

enum { KERNEL_STACK_PAGES = 2, KERNEL_STACKS_MAX = 1024 };

void kernel_stacks_init(void);
/* The top of a stack, or NULL. May sleep. */
void *kernel_stack_alloc(void);
/* Accepts NULL. */
void kernel_stack_free(void *top);
