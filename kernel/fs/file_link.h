/* A link such as /proc/PID/fd/N leads to whatever a process has open, even if no path does.
 * Opening it makes a new open file, with flags and a position of its own. Nothing here sleeps. */
#pragma once

#include "kernel/fs/file.h"

/* Gives the node that the link leads to, retained. */
int file_link_follow(struct file *file, struct node **result);
/* What the link reads as, in the manner of a node's `read_link`. */
int file_link_read(struct file *file, char *buffer, uint32_t size);
