/* Starting and stopping the file system. Its parts, from the top:
 *
 *     file_table   a process's descriptors and working directory
 *     open         from a path to an open file
 *     file         something open: a disk file, a pipe, a device, a generated text
 *     file_link    the way back to one, through /proc/PID/fd
 *     lock         locks on files
 *     path, names  from a path to a node; making and removing names
 *     node         whatever has a name, on the disk (ext2/), in memory (shm), or in /dev, /proc
 * and /sys (virtual)
 *
 * The data of disk files moves only through the page cache of mm/file/cache.h.
 */
#pragma once

#include "drivers/disk.h"

/* Makes the partition the root, or logs why not and returns an error. What it allocates is
 * permanent, so call it between mm_init and mm_start. May sleep. */
int fs_mount(const struct partition *partition);
/* Writes every dirty page and all metadata to the disk. May sleep. */
int fs_sync(void);
/* Call when every file is closed and nothing is mapped. Writes everything, empties the caches and
 * marks the disk clean. Logs any error. May sleep. */
int fs_unmount(void);
