/* What the disk's file system offers beyond struct node_ops.
 * Functions that return an int may sleep, and give 0 or Linux's error: -EIO on finding damage, and
 * -EROFS for every change after that. */
#pragma once

#include "kernel/fs/node.h"

/* Takes any node, or NULL. */
bool ext2_owns(const struct node *node);
/* Writes the file's dirty pages and all metadata, and waits until the disk holds them. */
int ext2_sync(struct node *node);

struct ext2_usage {
    uint32_t blocks, free_blocks, inodes, free_inodes;
    bool read_only;
};

struct ext2_usage ext2_usage(void);
