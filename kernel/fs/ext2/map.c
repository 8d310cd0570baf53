/* From a page of a file to its block. Each of an inode's pointers is the root of a tree, much like
 * a page table: twelve of height 0, which are data blocks, then one each of heights 1, 2 and 3.
 * A zero pointer at any height is a hole. */
#include "kernel/fs/ext2/private.h"
#include "kernel/lib/errno.h"
#include "kernel/sched/task.h"

/* A pointer on the way down to a page. */
struct descent {
    uint32_t *pointer;
    struct buffer *holder; /* where it lies; NULL for the inode itself */
    unsigned height;       /* of the tree that it points to */
    uint32_t index;        /* of the page within that tree */
};

static uint32_t tree_pages(unsigned height)
{
    uint32_t pages = 1;
    while (height-- > 0)
        pages *= EXT2_POINTERS_PER_BLOCK;
    return pages;
}

static unsigned root_height(unsigned root)
{
    return root < EXT2_DIRECT_POINTERS ? 0 : root - EXT2_DIRECT_POINTERS + 1;
}

static void step_into(struct descent *descent, struct buffer *table)
{
    uint32_t child_pages = tree_pages(--descent->height);
    descent->holder = table;
    descent->pointer = (uint32_t *)table->data + descent->index / child_pages;
    descent->index %= child_pages;
}

/* Goes down until it meets the page's own pointer, or a hole. */
static int descend(struct inode *inode, uint32_t index, struct descent *descent)
{
    unsigned root = 0;
    while (index >= tree_pages(root_height(root))) {
        index -= tree_pages(root_height(root));
        if (++root == ARRAY_LENGTH(inode->disk.pointers))
            return -EFBIG;
    }
    *descent = (struct descent){&inode->disk.pointers[root], NULL, root_height(root), index};
    while (*descent->pointer != 0) {
        int error = block_check(*descent->pointer);
        if (error || descent->height == 0)
            return error;
        struct buffer *table = buffer_read(*descent->pointer);
        if (!table)
            return -EIO;
        step_into(descent, table);
    }
    return 0;
}

int map_find(struct inode *inode, uint32_t index, uint32_t *block)
{
    struct descent descent;
    int error = descend(inode, index, &descent);
    *block = error ? 0 : *descent.pointer;
    return error;
}

/* Gives the hole that `descent` has met a block. */
static int plug(struct inode *inode, struct descent *descent, uint32_t *block)
{
    uint32_t holder_number = descent->holder ? descent->holder->number : 0;
    size_t slot = descent->holder ? descent->pointer - (uint32_t *)descent->holder->data : 0;
    int error = block_allocate(inode->next_block, block);
    if (error)
        return error;
    if (descent->holder) { /* the search through the bitmaps may have pushed it out */
        struct buffer *holder = buffer_read(holder_number);
        if (!holder)
            return -EIO;
        buffer_modify(holder);
        descent->pointer = (uint32_t *)holder->data + slot;
    }
    *descent->pointer = *block;
    inode->disk.sectors += EXT2_SECTORS_PER_BLOCK;
    inode->next_block = *block + 1;
    return 0;
}

int map_fill(struct inode *inode, uint32_t index, uint32_t *block)
{
    struct descent descent;
    int error = descend(inode, index, &descent);
    if (error)
        return error;
    /* All or nothing, so that a full disk leaves no empty tables behind. */
    if (ext2.super->free_blocks <= descent.height)
        return -ENOSPC;
    for (;;) {
        error = plug(inode, &descent, block);
        if (error || descent.height == 0)
            return error;
        struct buffer *table = buffer_new(*block);
        if (!table)
            return -EIO;
        step_into(&descent, table);
    }
}

/* Frees all but the first `keep` pages of a tree, and its root too if `keep` is 0. */
// NOLINTNEXTLINE(misc-no-recursion): a tree is at most three tables high
static int trim_tree(struct inode *inode, uint32_t root, unsigned height, uint32_t keep)
{
    int error = block_check(root);
    uint32_t child_pages = height > 0 ? tree_pages(height - 1) : 0;
    for (uint32_t slot = 0; !error && height > 0 && slot < EXT2_POINTERS_PER_BLOCK; slot++) {
        uint32_t child_keep = keep - MIN(keep, slot * child_pages);
        if (child_keep >= child_pages)
            continue;
        struct buffer *table = buffer_read(root); /* each time, since freeing reads others */
        if (!table)
            return -EIO;
        uint32_t *pointer = (uint32_t *)table->data + slot, child = *pointer;
        if (child == 0)
            continue;
        if (child_keep == 0) {
            buffer_modify(table);
            *pointer = 0;
        }
        error = trim_tree(inode, child, height - 1, child_keep);
    }
    if (height > 0)
        task_breathe();
    if (error || keep > 0)
        return error;
    inode->disk.sectors -= EXT2_SECTORS_PER_BLOCK;
    return block_free(root);
}

int map_trim(struct inode *inode)
{
    uint32_t keep = (uint32_t)DIVIDE_ROUND_UP(inode->backing.size, EXT2_BLOCK_SIZE);
    int error = 0;
    for (unsigned root = 0; !error && root < ARRAY_LENGTH(inode->disk.pointers); root++) {
        uint32_t block = inode->disk.pointers[root], pages = tree_pages(root_height(root));
        if (keep == 0)
            inode->disk.pointers[root] = 0;
        if (block != 0 && keep < pages) {
            error = trim_tree(inode, block, root_height(root), keep);
            inode->next_block = 0;
        }
        keep -= MIN(keep, pages);
    }
    return error;
}
