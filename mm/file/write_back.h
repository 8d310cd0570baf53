/* Saving one file's pages, as msync, fsync and munmap do. */
#pragma once

#include "mm/file/cache.h"

/* Returns once every store that was made to the file before the call is on the disk, or its write
 * has failed. The pages stay in the cache. May sleep. */
void write_back_file(struct backing *backing);
