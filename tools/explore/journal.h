/* Going back to earlier states of the machine, and telling states apart. A step changes a few
 * pieces of memory among many, so only those are saved and hashed. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Adds memory to the state, as it is now. It must be made of whole pages. Call before any commit.
 */
void journal_track(void *start, size_t size);
/* Adds this program's global variables. */
void journal_track_globals(void);
/* Notes what has changed since the last commit. */
void journal_commit(void);
/* These are of the last commit. */
uint64_t journal_hash(void);
size_t journal_position(void);
void journal_go_back(size_t position);
/* Like realloc, but exits if the host has no memory. */
void *grown(void *array, size_t count, size_t size);
