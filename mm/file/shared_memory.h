/* Shared memory: a backing with no file. Its evicted pages are swap entries in a page
 * table of its own, which the processor never sees, so all sharers find the one copy. */
#pragma once

#include "mm/file/cache.h"
#include "mm/swap.h"

#define SHARED_MEMORY_SIZE_MAX KERNEL_BASE

/* A backing that has been retained once, or NULL. May sleep. */
struct backing *shared_memory_create(uint32_t size);
/* The same for one that may outlive its areas. Killing a process need not free such objects, so
 * their number, their pages and their tables are limited: past any, the error is -ENOSPC. */
int shared_memory_create_named(const char *name, uint32_t size, struct backing **result);

/* The rest never sleep. */

/* Of the named objects. */
struct shared_memory_usage {
    uint32_t objects, objects_max, pages, pages_max, tables, tables_max;
};

/* Call just before the first process starts. The limits never change after that. */
void shared_memory_set_limits(void);
struct shared_memory_usage shared_memory_usage(void);
/* The directories and tables of all objects, named or not. */
uint32_t shared_memory_table_pages(void);
/* Each area is a user. */
uint32_t shared_memory_users(struct backing *backing);
/* Asks for a call, which may sleep, whenever a user has gone and was not the last. */
void shared_memory_watch(struct backing *backing, void (*on_release)(struct backing *backing));
/* How many of `count` pages, from `first` on, are on swap. */
uint32_t shared_memory_swapped_pages(struct backing *backing, uint32_t first, uint32_t count);
/* Visits the slot of every evicted page. */
void shared_memory_each_slot(void (*visit)(swap_slot_t slot));
