/* The fake scheduler. Each task has a stack of its own, and runs only when the search says so. */
#pragma once

#include "kernel/sched/task.h"
#include "tools/explore/run.h"

extern struct task tasks[PROCESSES_MAX];

/* Each time that a task is run and is not asleep in the kernel, it calls `body` afresh. */
void scheduler_init(unsigned count, void (*body)(void));
/* Returns when the task sleeps, or `body` returns. */
void task_run(struct task *task);
bool task_is_in_kernel(const struct task *task);
