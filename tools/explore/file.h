/* A fake file, with as much of a page cache as the core needs: mm/file/ in small. */
#pragma once

#include "mm/area.h"

enum file_state { FILE_WHOLE, FILE_BEING_TRUNCATED, FILE_EMPTY };

extern struct backing {
    enum file_state state;
    struct frame *frames[8]; /* by the scenario's pages */
} file;

/* What a page of the file holds at first. */
static inline uint32_t file_first_value(unsigned page)
{
    return 1000 + page;
}

void file_init(void);
/* Cuts the file to nothing, which takes private copies of its pages away too. May sleep. */
void file_truncate(void);
/* Frees the cached pages, but gives one that must be waited for, if there is any. */
struct frame *file_drop_cache(void);
