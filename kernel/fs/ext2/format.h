/* ext2 as it lies on the disk: revision 1, 4 KiB blocks, little-endian. The partition is cut into
 * groups, each laid out like this, where only some groups have the first two parts:
 *
 *     | superblock | table of groups | block bitmap | inode bitmap | inodes | data ... |
 *
 * See Documentation/filesystems/ext4/ in Linux, of whose format this is a subset.
 */
#pragma once

#include <stdint.h>

enum {
    EXT2_BLOCK_SIZE = 4096,
    EXT2_SUPERBLOCK_OFFSET = 1024,
    EXT2_MAGIC = 0xef53,
    EXT2_STATE_CLEAN = 1,
    EXT2_ROOT_INODE = 2,
    EXT2_FIRST_FREE_INODE = 11,
    EXT2_SECTORS_PER_BLOCK = EXT2_BLOCK_SIZE / 512,
    EXT2_LINKS_MAX = 32000,
};

/* A driver may ignore an unknown feature of the first set, and only read with one of the last. */
enum { EXT2_COMPATIBLE, EXT2_INCOMPATIBLE, EXT2_READ_ONLY, EXT2_FEATURE_SETS };
enum { EXT2_EXT_ATTR = 0x8, EXT2_RESIZE_INODE = 0x10, EXT2_DIR_INDEX = 0x20 }; /* compatible */
enum { EXT2_FILETYPE = 0x2 };                                                  /* incompatible */
enum { EXT2_SPARSE_SUPER = 0x1, EXT2_LARGE_FILE = 0x2 };                       /* read-only */

struct ext2_superblock {
    uint32_t inodes, blocks, reserved_blocks, free_blocks, free_inodes;
    uint32_t first_data_block;
    uint32_t log_block_size, log_fragment_size; /* of the size in KiB */
    uint32_t blocks_per_group, fragments_per_group, inodes_per_group;
    uint32_t mount_time, write_time;
    uint16_t mounts, mounts_max, magic, state, on_error, minor_revision;
    uint32_t check_time, check_interval, creator, revision;
    uint16_t reserved_user, reserved_group;
    uint32_t first_inode;
    uint16_t inode_size, own_group;
    uint32_t features[EXT2_FEATURE_SETS];
    uint8_t uuid[16];
    char label[16], last_mounted[64];
    uint32_t compression;
    uint8_t preallocate_blocks, preallocate_directory_blocks;
    uint16_t reserved_table_blocks; /* after the table of groups, so that it can grow */
};

struct ext2_group {
    uint32_t block_bitmap, inode_bitmap, inode_table;
    uint16_t free_blocks, free_inodes, directories;
    uint8_t unused[14];
};

enum {
    EXT2_GROUPS_PER_BLOCK = EXT2_BLOCK_SIZE / sizeof(struct ext2_group),
    EXT2_DIRECT_POINTERS = 12,
    EXT2_INDIRECT_LEVELS = 3,
    EXT2_POINTERS_PER_BLOCK = EXT2_BLOCK_SIZE / sizeof(uint32_t),
};

enum { EXT2_INODE_INDEXED = 0x1000, EXT2_INODE_EXTENTS = 0x80000, EXT2_INODE_INLINE = 0x10000000 };

/* The first 128 bytes; a larger inode goes on with fields that we leave alone. */
struct ext2_inode {
    uint16_t mode, user;
    uint32_t size;
    uint32_t accessed, changed, modified, deleted;
    uint16_t group, links;
    uint32_t sectors; /* of all its blocks, indirect ones included */
    uint32_t flags, unused1;
    /* Direct, then single, double and triple indirect. Or the text of a short symbolic link. */
    uint32_t pointers[EXT2_DIRECT_POINTERS + EXT2_INDIRECT_LEVELS];
    uint32_t generation, attribute_block, size_high;
    uint32_t unused2[2];
    uint16_t user_high, group_high;
    uint32_t unused3;
};

/* Entries tile each block of a directory. */
struct ext2_entry {
    uint32_t inode;  /* 0 if unused */
    uint16_t length; /* to the next entry; a multiple of 4 */
    uint8_t name_length, type;
    char name[];
};

#define EXT2_ATTRIBUTE_MAGIC 0xea020000u

/* The start of a block of extended attributes, which inodes may share. */
struct ext2_attribute_header {
    uint32_t magic, users;
};

_Static_assert(sizeof(struct ext2_superblock) == 208, "the superblock's layout");
_Static_assert(sizeof(struct ext2_group) == 32, "a group's layout");
_Static_assert(sizeof(struct ext2_inode) == 128, "an inode's layout");
