/* Mounting, syncing and unmounting. The superblock says "clean" except between the first change
 * and unmounting, so a run that changes nothing writes nothing, and a run that is cut short is
 * noticed by the next. */
#include "kernel/fs/ext2/private.h"
#include "kernel/fs/fs.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"

static const uint32_t supported_features[EXT2_FEATURE_SETS] = {
    [EXT2_COMPATIBLE] = EXT2_EXT_ATTR | EXT2_RESIZE_INODE | EXT2_DIR_INDEX,
    [EXT2_INCOMPATIBLE] = EXT2_FILETYPE,
    [EXT2_READ_ONLY] = EXT2_SPARSE_SUPER | EXT2_LARGE_FILE,
};

/* By bit number, as mke2fs and tune2fs spell them. */
static const char *const feature_names[EXT2_FEATURE_SETS][32] = {
    [EXT2_COMPATIBLE] = {"dir_prealloc", "imagic_inodes", "has_journal", "ext_attr", "resize_inode",
                         "dir_index", "lazy_bg", NULL, "snapshot_bitmap", "sparse_super2",
                         "fast_commit", "stable_inodes", "orphan_file"},
    [EXT2_INCOMPATIBLE] = {"compression", "filetype", "needs_recovery", "journal_dev", "meta_bg",
                           NULL, "extent", "64bit", "mmp", "flex_bg", "ea_inode", NULL, "dirdata",
                           "metadata_csum_seed", "large_dir", "inline_data", "encrypt", "casefold"},
    [EXT2_READ_ONLY] = {"sparse_super", "large_file", NULL, "huge_file", "uninit_bg", "dir_nlink",
                        "extra_isize", NULL, "quota", "bigalloc", "metadata_csum", "replica",
                        "read-only", "project", "shared_blocks", "verity", "orphan_present"},
};

static int check_features(const struct ext2_superblock *super)
{
    int error = 0;
    for (unsigned set = 0; set < EXT2_FEATURE_SETS; set++) {
        uint32_t unsupported = super->features[set] & ~supported_features[set];
        for (; unsupported; unsupported &= unsupported - 1) {
            unsigned bit = __builtin_ctz(unsupported);
            if (feature_names[set][bit])
                log_message("ext2: the feature %s is not supported", feature_names[set][bit]);
            else
                log_message("ext2: unknown feature %u of set %u is not supported", bit, set);
            error = -EINVAL;
        }
    }
    return error;
}

/* NULL, or why this is not a file system of our kind. */
static const char *find_objection(const struct ext2_superblock *super)
{
    if (super->log_block_size != 2)
        return "only a block size of 4096 is supported";
    if (super->revision != 1)
        return "only revision 1 is supported";
    if (super->inode_size != 128 && super->inode_size != 256)
        return "only inode sizes of 128 and 256 are supported";
    if (super->blocks > ext2.partition.blocks)
        return "the file system is larger than its partition";
    return NULL;
}

static int read_geometry(const struct ext2_superblock *super)
{
    const uint32_t bitmap_bits = EXT2_BLOCK_SIZE * 8;
    if (super->blocks == 0 || super->first_data_block != 0 ||
        super->first_inode < EXT2_FIRST_FREE_INODE || super->blocks_per_group == 0 ||
        super->blocks_per_group > bitmap_bits || super->inodes_per_group == 0 ||
        super->inodes_per_group > bitmap_bits)
        return ext2_damaged("the superblock's sizes are impossible");
    ext2.groups = (super->blocks - 1) / super->blocks_per_group + 1;
    ext2.table_blocks = DIVIDE_ROUND_UP(ext2.groups, EXT2_GROUPS_PER_BLOCK);
    ext2.inode_blocks =
        DIVIDE_ROUND_UP(super->inodes_per_group * super->inode_size, EXT2_BLOCK_SIZE);
    if ((uint64_t)ext2.groups * super->inodes_per_group != super->inodes ||
        ext2.table_blocks >= super->blocks)
        return ext2_damaged("the superblock's sizes disagree");
    if (ext2.table_blocks > EXT2_TABLE_BLOCKS_MAX) {
        log_message("ext2: more than %u block groups are not supported",
                    EXT2_TABLE_BLOCKS_MAX * EXT2_GROUPS_PER_BLOCK);
        return -EINVAL;
    }
    return 0;
}

static int read_superblock(void)
{
    ext2.summary[0] = buffer_read_permanent(0);
    if (!ext2.summary[0])
        return -EIO;
    ext2.super = (void *)((char *)ext2.summary[0]->data + EXT2_SUPERBLOCK_OFFSET);
    if (ext2.super->magic != EXT2_MAGIC) {
        log_message("ext2: the partition holds no ext2 file system (bad magic number)");
        return -EINVAL;
    }
    int error = check_features(ext2.super);
    const char *objection = find_objection(ext2.super);
    if (objection) {
        log_message("ext2: %s", objection);
        return -EINVAL;
    }
    return error ? error : read_geometry(ext2.super);
}

static int read_groups(void)
{
    for (uint32_t block = 1; block <= ext2.table_blocks; block++) {
        ext2.summary[block] = buffer_read_permanent(block);
        if (!ext2.summary[block])
            return -EIO;
    }
    /* The superblock's totals are only hints; the groups' counts are checked against bitmaps. */
    ext2.super->free_blocks = ext2.super->free_inodes = 0;
    for (uint32_t index = 0; index < ext2.groups; index++) {
        if (!group_is_valid(index))
            return ext2_damaged("the description of group %u is impossible", index);
        ext2.super->free_blocks += group_at(index)->free_blocks;
        ext2.super->free_inodes += group_at(index)->free_inodes;
    }
    return 0;
}

int fs_mount(const struct partition *partition)
{
    ext2 = (struct ext2_volume){.partition = *partition};
    int error = buffers_init();
    if (error)
        log_message("ext2: there is not enough memory to mount the disk");
    if (!error)
        error = read_superblock();
    if (!error)
        error = read_groups();
    if (!error)
        error = inodes_init();
    if (!error && ext2.super->state != EXT2_STATE_CLEAN) {
        log_message("ext2: the disk was not cleanly unmounted, so it is read-only (run e2fsck)");
        ext2.read_only = true;
    }
    return error;
}

int fs_sync(void)
{
    return buffers_sync(cache_sync_all());
}

int fs_unmount(void)
{
    int error = cache_drop_all(); /* each inode goes with its last page */
    if (error)
        log_message("ext2: some file data could not be written to the disk");
    if (ext2.read_only || ext2.super->state == EXT2_STATE_CLEAN)
        return ext2.failed ? -EIO : error;

    int metadata_error = buffers_sync(0);
    if (!metadata_error) {
        ext2.super->state = EXT2_STATE_CLEAN;
        ext2.summary[0]->dirty = true;
        metadata_error = buffers_sync(0);
    }
    if (metadata_error)
        log_message("ext2: the disk could not be unmounted cleanly");
    return error ? error : metadata_error;
}

struct ext2_usage ext2_usage(void)
{
    const struct ext2_superblock *super = ext2.super;
    return (struct ext2_usage){super->blocks, super->free_blocks, super->inodes, super->free_inodes,
                               ext2.read_only};
}
