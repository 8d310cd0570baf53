/* What the parts of ext2 share.
 *
 * One mutex guards all metadata. Page faults take it, through find_block, so its holder must never
 * touch user memory or call the page cache. Unless a contract says otherwise, the functions here
 * need that mutex, may sleep, and return 0 or an error.
 *
 * Nothing read from the disk is trusted. The first damage or disk error stops all writing for
 * good, which is why a change that fails with -EIO half way is not undone.
 */
#pragma once

#include "kernel/fs/ext2/ext2.h"
#include "kernel/fs/ext2/format.h"
#include "kernel/fs/file.h"
#include "kernel/lib/macros.h"

/* A block of metadata in memory. Its number, like all below, counts from the partition's start. */
struct buffer {
    struct list link;
    uint32_t number;
    void *data;
    bool valid, dirty;
    bool checked; /* by its user, since it was read */
    struct disk_request request;
};

enum { EXT2_TABLE_BLOCKS_MAX = 8 }; /* enough groups for 128 GiB */

struct ext2_volume {
    struct mutex lock;
    struct partition partition;
    /* Always in memory: the superblock's block, then the table of groups. */
    struct buffer *summary[1 + EXT2_TABLE_BLOCKS_MAX];
    struct ext2_superblock *super;
    uint32_t groups, table_blocks;
    uint32_t inode_blocks; /* in each group */
    bool read_only;        /* not clean when mounted, or `failed` */
    bool failed;           /* damage or a disk error has been met */
};

extern struct ext2_volume ext2;

struct inode {
    struct node node;
    struct backing backing; /* `id` is the inode's number, and `size` the true size */
    struct list link;       /* in a hash chain */
    struct mutex size_lock; /* over cache_write and cache_resize; taken before ext2.lock */
    uint32_t next_block;    /* the one to allocate next if it is free; 0 for no wish */
    struct ext2_inode disk;
};

static inline struct inode *inode_of(struct node *node)
{
    return container_of(node, struct inode, node);
}

static inline uint64_t inode_stored_size(const struct ext2_inode *disk)
{
    return (uint64_t)disk->size_high << 32 | disk->size;
}

/* ---- buffer.c ---- */

/* Allocates the buffers. */
int buffers_init(void);
/* The block, or NULL after a disk error. It stays put while at most three others are fetched. */
struct buffer *buffer_read(uint32_t number);
/* The same for a block that was free: it comes zeroed and dirty. */
struct buffer *buffer_new(uint32_t number);
/* Reads a block into a buffer of its own that stays for ever, or gives NULL. For mounting. */
struct buffer *buffer_read_permanent(uint32_t number);
/* Call before changing the data. The first call marks the disk as not clean. */
void buffer_modify(struct buffer *buffer);
/* The block is free now, so a copy must not be written over its next owner's data. */
void buffer_forget(uint32_t number);
/* Writes every dirty buffer, and waits until the disk holds them. It follows the writing of file
 * data, whose error, if any, it passes on. Takes the mutex itself. */
int buffers_sync(int data_error);
/* Logs what is wrong, stops all writing and returns -EIO. Never sleeps. */
int ext2_damaged(const char *pattern, ...) PRINTF_LIKE(1);

/* ---- group.c ---- */

/* These three never sleep. */
struct ext2_group *group_at(uint32_t index);
/* Whether the group's description is possible. */
bool group_is_valid(uint32_t index);
/* -EIO unless a file may own this block. */
int block_check(uint32_t block);

/* Takes `wanted` if it is free, and otherwise a block with room to go on. */
int block_allocate(uint32_t wanted, uint32_t *block);
int block_free(uint32_t block);
int inode_number_allocate(bool directory, uint32_t *number);
int inode_number_free(bool directory, uint32_t number);

/* ---- map.c: the caller saves the inode ---- */

/* The block that holds page `index` of the file, or 0 for a hole. */
int map_find(struct inode *inode, uint32_t index, uint32_t *block);
/* Gives a hole its block, whose content is left as it was. */
int map_fill(struct inode *inode, uint32_t index, uint32_t *block);
/* Frees every block past the inode's size. */
int map_trim(struct inode *inode);

/* ---- inode.c ---- */

/* Reads an inode that some directory names, and checks it. */
int inode_read(uint32_t number, struct ext2_inode *disk);
/* Takes a free inode on the disk, and wipes what its last owner left. */
int inode_claim_number(bool directory, uint32_t *number);
/* Copies it to its buffer. Call after every change. */
int inode_save(struct inode *inode);
/* Stamps it as modified now, and saves it. */
int inode_touch(struct inode *inode);
/* The largest size of a file. Needs no mutex and never sleeps. */
uint64_t inode_size_limit(void);

/* ---- symlink.c ---- */

/* Never sleeps. */
bool symlink_has_block(const struct inode *inode);
/* For a new link; the caller saves it. */
int symlink_set_target(struct inode *inode, const char *target);

/* ---- directory.c ---- */

/* Gives a new directory its "." and "..". */
int directory_init(struct inode *directory, struct inode *parent);
/* The number of the inode that has this name, or -ENOENT. */
int directory_find(struct inode *directory, const char *name, uint32_t *number);
int directory_add(struct inode *directory, const char *name, struct inode *inode);
/* Makes an existing entry name `inode`. */
int directory_replace(struct inode *directory, const char *name, struct inode *inode);
int directory_remove(struct inode *directory, const char *name);
/* -ENOTEMPTY if it holds more than "." and "..". */
int directory_check_empty(struct inode *directory);

/* ---- links.c ---- */

int links_check_can_add(const struct inode *directory, bool subdirectory);
/* Gives a new inode its content, if it is a directory or a link to `target`, and its first name. */
int links_fill_and_name(struct inode *directory, const char *name, const char *target,
                        struct inode *inode);

/* ---- node.c ---- */

/* Reads the root, which stays for ever. */
int inodes_init(void);

/* ---- Parts of node_ops and backing_ops, which take the mutex themselves ---- */

int directory_next_entry(struct node *node, uint64_t *position, struct directory_entry *result);
int symlink_read(struct node *node, char *buffer, uint32_t size);
int ext2_link(struct node *directory, const char *name, struct node *node);
int ext2_unlink(struct node *directory, const char *name, struct node *node);
int ext2_rename(struct node_name from, struct node_name to);
int ext2_set_status(struct node *node, const struct node_status *status, unsigned fields);
/* The pages get their `name` here. */
struct backing *ext2_backing(struct node *node);
int ext2_resize(struct node *node, uint64_t size);
int regular_open(struct node *node, struct file *file);
void regular_touch(struct backing *backing);
int regular_find_block(struct backing *backing, uint32_t index, enum block_lookup how,
                       block_t *block);
