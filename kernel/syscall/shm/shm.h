/* Files that live in memory and swap: those of /dev/shm, where shm_open and sem_open keep theirs,
 * and those of memfd_create, which have no name. Each is one object of mm/file/shared_memory.h.
 * Functions that return an int may sleep, and give Linux's errors. */
#pragma once

#include "kernel/fs/file.h"

/* What may no longer be done to a file: see memfd_create(2). */
enum {
    SEAL_SEAL = 1,
    SEAL_SHRINK = 2,
    SEAL_GROW = 4,
    SEAL_WRITE = 8,
    SEAL_FUTURE_WRITE = 16, /* except through the mappings that it has already */
    SEALS_ON_WRITING = SEAL_WRITE | SEAL_FUTURE_WRITE,
};

int shm_open_nameless(const char *label, unsigned seals, struct file **result);
/* -EINVAL if it is no such file. */
int shm_seals(const struct file *open);
int shm_add_seals(struct file *open, unsigned seals);
/* fallocate, with Linux's FALLOC_FL_ modes. */
int shm_allocate(struct file *open, unsigned mode, uint64_t offset, uint64_t size);
/* How many more names /dev/shm can hold. Never sleeps. */
uint32_t shm_names_left(void);
/* At power-off, when no file is open. May sleep. */
void shm_remove_all(void);
