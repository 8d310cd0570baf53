/* What requests.c needs of an allocator. Sizes and places are in units of the caller's choosing. */
#pragma once

#include <stdint.h>

struct block {
    uint32_t start, size;
    void *handle; /* the allocator's own; NULL if the request was refused */
};

/* Takes the program's arguments, which end in NULL. */
void memory_init(char **arguments);
struct block memory_take(uint32_t size);
void memory_give_back(struct block block);
/* Prints " START SIZE" for each free block. */
void memory_print_free(void);
