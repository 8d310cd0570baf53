/* Block groups and their bitmaps: which blocks and inodes are free.
 *
 * Pages move in one disk command only if their blocks are neighbours. So a file goes on where it
 * left off, and if another has taken that block, it jumps to a whole word of free ones. Two files
 * that grow at once then alternate in runs of 32 blocks, not block by block. */
#include "kernel/fs/ext2/private.h"
#include "kernel/lib/errno.h"

enum { WORD_BITS = 32 };
enum resource { BLOCKS, INODES };

static const char *const resource_names[] = {"block", "inode"};

/* One bit of one group's bitmap. */
struct place {
    enum resource resource;
    uint32_t group, bit;
};

static struct buffer *table_buffer(uint32_t group)
{
    return ext2.summary[1 + group / EXT2_GROUPS_PER_BLOCK];
}

struct ext2_group *group_at(uint32_t index)
{
    return (struct ext2_group *)table_buffer(index)->data + index % EXT2_GROUPS_PER_BLOCK;
}

static uint32_t group_start(uint32_t group)
{
    return group * ext2.super->blocks_per_group;
}

static uint32_t group_capacity(enum resource resource, uint32_t group)
{
    if (resource == INODES)
        return ext2.super->inodes_per_group;
    return MIN(ext2.super->blocks_per_group, ext2.super->blocks - group_start(group));
}

static uint16_t *group_free_count(enum resource resource, uint32_t group)
{
    return resource == INODES ? &group_at(group)->free_inodes : &group_at(group)->free_blocks;
}

static bool is_power_of(uint32_t value, uint32_t base)
{
    while (value % base == 0)
        value /= base;
    return value == 1;
}

/* The first block after the group's copy of the superblock and the table, if it has one. */
static uint32_t group_header_end(uint32_t group)
{
    bool has_copy = !(ext2.super->features[EXT2_READ_ONLY] & EXT2_SPARSE_SUPER) || group == 0 ||
                    is_power_of(group, 3) || is_power_of(group, 5) || is_power_of(group, 7);
    uint32_t copy_blocks = 1 + ext2.table_blocks + ext2.super->reserved_table_blocks;
    return group_start(group) + (has_copy ? copy_blocks : 0);
}

static bool in_inode_table(const struct ext2_group *group, uint32_t block)
{
    return block - group->inode_table < ext2.inode_blocks;
}

static bool group_has_room(uint32_t group, uint32_t first, uint32_t count)
{
    uint32_t end = group_start(group) + group_capacity(BLOCKS, group);
    return first >= group_header_end(group) && first < end && count <= end - first;
}

bool group_is_valid(uint32_t index)
{
    const struct ext2_group *group = group_at(index);
    return group_has_room(index, group->block_bitmap, 1) &&
           group_has_room(index, group->inode_bitmap, 1) &&
           group_has_room(index, group->inode_table, ext2.inode_blocks) &&
           group->block_bitmap != group->inode_bitmap &&
           !in_inode_table(group, group->block_bitmap) &&
           !in_inode_table(group, group->inode_bitmap) &&
           group->free_blocks <= group_capacity(BLOCKS, index) &&
           group->free_inodes <= group_capacity(INODES, index);
}

int block_check(uint32_t block)
{
    if (block >= ext2.super->blocks)
        return ext2_damaged("a file's block %u lies outside the file system", block);
    uint32_t index = block / ext2.super->blocks_per_group;
    const struct ext2_group *group = group_at(index);
    if (block < group_header_end(index) || block == group->block_bitmap ||
        block == group->inode_bitmap || in_inode_table(group, block))
        return ext2_damaged("block %u holds metadata, but is listed as free or in a file", block);
    return 0;
}

static uint32_t count_clear_bits(const uint32_t *words, uint32_t bits)
{
    uint32_t set = 0;
    for (uint32_t i = 0; i < bits / WORD_BITS; i++)
        set += __builtin_popcount(words[i]);
    if (bits % WORD_BITS)
        set += __builtin_popcount(words[bits / WORD_BITS] << (WORD_BITS - bits % WORD_BITS));
    return bits - set;
}

/* A bitmap that has lost bits would hand out other files' blocks, so it must match the count. */
static struct buffer *read_bitmap(enum resource resource, uint32_t index)
{
    const struct ext2_group *group = group_at(index);
    struct buffer *bitmap =
        buffer_read(resource == INODES ? group->inode_bitmap : group->block_bitmap);
    if (!bitmap || bitmap->checked)
        return bitmap;
    uint32_t clear = count_clear_bits(bitmap->data, group_capacity(resource, index));
    if (clear != *group_free_count(resource, index)) {
        ext2_damaged("the %s bitmap of group %u disagrees with its free count",
                     resource_names[resource], index);
        return NULL;
    }
    bitmap->checked = true;
    return bitmap;
}

/* Returns 1 if the place is in use, 0 if it is free, or an error. */
static int place_is_used(struct place place)
{
    struct buffer *bitmap = read_bitmap(place.resource, place.group);
    if (!bitmap)
        return -EIO;
    const uint32_t *words = bitmap->data;
    return words[place.bit / WORD_BITS] >> place.bit % WORD_BITS & 1 ? 1 : 0;
}

/* Changes the bit, the group's count and the superblock's. */
static int place_set_used(struct place place, bool used)
{
    int was_used = place_is_used(place);
    struct buffer *bitmap = read_bitmap(place.resource, place.group);
    if (was_used < 0 || !bitmap)
        return -EIO;
    if (was_used == used)
        return ext2_damaged("%s %u of group %u is in use, but marked free",
                            resource_names[place.resource], place.bit, place.group);
    buffer_modify(bitmap);
    buffer_modify(table_buffer(place.group));
    buffer_modify(ext2.summary[0]);

    uint32_t *words = bitmap->data;
    words[place.bit / WORD_BITS] ^= 1u << place.bit % WORD_BITS;
    int change = used ? -1 : 1;
    *group_free_count(place.resource, place.group) += change;
    *(place.resource == INODES ? &ext2.super->free_inodes : &ext2.super->free_blocks) += change;
    return 0;
}

/* The first clear bit, or the first of a clear word; `bits` or more if there is none. */
static uint32_t find_clear_bit(const uint32_t *words, uint32_t bits, bool whole_word)
{
    for (uint32_t i = 0; i * WORD_BITS < bits; i++)
        if (whole_word ? words[i] == 0 : words[i] != UINT32_MAX)
            return i * WORD_BITS + __builtin_ctz(~words[i]);
    return bits;
}

/* Moves `place` to a free one, in its own group if it can. */
static int find_free_place(struct place *place, bool whole_word)
{
    for (uint32_t tried = 0; tried < ext2.groups; tried++) {
        if (*group_free_count(place->resource, place->group) >= (whole_word ? WORD_BITS : 1)) {
            struct buffer *bitmap = read_bitmap(place->resource, place->group);
            if (!bitmap)
                return -EIO;
            uint32_t bits = group_capacity(place->resource, place->group);
            place->bit = find_clear_bit(bitmap->data, bits, whole_word);
            if (place->bit < bits)
                return 0;
        }
        place->group = (place->group + 1) % ext2.groups;
    }
    return -ENOSPC;
}

static struct place place_of_block(uint32_t block)
{
    uint32_t per_group = ext2.super->blocks_per_group;
    return (struct place){BLOCKS, block / per_group, block % per_group};
}

static int choose_block(uint32_t wanted, struct place *place)
{
    *place = place_of_block(wanted < ext2.super->blocks ? wanted : 0);
    if (wanted == 0)
        return find_free_place(place, false);
    int used = place_is_used(*place);
    if (used <= 0)
        return used;
    int error = find_free_place(place, true);
    return error == -ENOSPC ? find_free_place(place, false) : error;
}

int block_allocate(uint32_t wanted, uint32_t *block)
{
    struct place place;
    int error = choose_block(wanted, &place);
    if (error)
        return error;
    *block = group_start(place.group) + place.bit;
    error = block_check(*block);
    return error ? error : place_set_used(place, true);
}

int block_free(uint32_t block)
{
    int error = block_check(block);
    if (error)
        return error;
    buffer_forget(block);
    return place_set_used(place_of_block(block), false);
}

static int set_inode_used(struct place place, bool directory, bool used)
{
    int error = place_set_used(place, used);
    if (!error && directory)
        group_at(place.group)->directories += used ? 1 : -1;
    return error;
}

int inode_number_allocate(bool directory, uint32_t *number)
{
    struct place place = {.resource = INODES};
    int error = find_free_place(&place, false);
    if (error)
        return error;
    *number = place.group * ext2.super->inodes_per_group + place.bit + 1;
    if (*number < ext2.super->first_inode)
        return ext2_damaged("the reserved inode %u is marked free", *number);
    return set_inode_used(place, directory, true);
}

int inode_number_free(bool directory, uint32_t number)
{
    uint32_t per_group = ext2.super->inodes_per_group;
    struct place place = {INODES, (number - 1) / per_group, (number - 1) % per_group};
    return set_inode_used(place, directory, false);
}
