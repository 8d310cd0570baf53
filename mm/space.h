/* An address space is a process's memory: areas, which say what may be there, and page tables,
 * which say what is there now.
 *
 * A process has one thread, and only it changes its areas or fills its entries. So while it sleeps
 * in a fault, its areas stay put and nobody else gives it a page. Others can only take pages away,
 * by evicting them or by truncating their file. */
#pragma once

#include "mm/hold.h"
#include "mm/page_table.h"

struct space {
    struct list link; /* in all_spaces */
    uint32_t id;
    int pid;           /* of its latest task, for events and messages */
    struct task *task; /* the one that runs in it now */
    unsigned users;    /* more than one during vfork */

    struct page_directory *directory;
    struct list areas;
    uint32_t area_count;
    struct area *last_found; /* NULL only if there are none */
    vaddr_t heap_start, heap_end;
    uint32_t stack_limit; /* in bytes */

    struct pool *pool; /* the frames among which its victims are chosen */
    struct holds holds;
    uint32_t resident_pages, faults, major_faults;
    uint64_t virtual_time;   /* microseconds for which it has had the processor */
    uint64_t charged_until;  /* the task's CPU time, as far as virtual_time has it */
    uint64_t dying_since_us; /* see oom.c */

    uint64_t extensions[32]; /* see kernel/lib/extension.h */
};

extern struct list all_spaces;

/* A space with one user, for `task` to run in. It is empty if `parent` is NULL, and otherwise has
 * the parent's areas and pages: that is a fork. NULL if memory is short. May sleep. */
struct space *space_create(struct task *task, struct space *parent);
/* Drops a user. The last frees everything, and no task may be assigned then. May sleep. */
void space_release(struct space *space);
