/* Directories: lists of entries, searched from the start. An indexed (htree) directory hides its
 * index in what look like unused entries, so it reads as a plain one, and becomes one when a name
 * is added. */
#include "kernel/fs/ext2/private.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/sched/task.h"

/* Indexed by an entry's `type`. */
static const uint16_t entry_types[] = {
    0,         MODE_REGULAR, MODE_DIRECTORY, MODE_DEVICE, MODE_BLOCK_DEVICE,
    MODE_PIPE, MODE_SOCKET,  MODE_LINK,
};

struct cursor {
    struct inode *directory;
    uint32_t next; /* the offset of the entry after this one */
    struct buffer *buffer;
    struct ext2_entry *entry;
    struct ext2_entry *previous; /* NULL at the start of a block */
};

static uint32_t entry_size(size_t name_length)
{
    return (sizeof(struct ext2_entry) + name_length + 3) & ~3u;
}

static bool entry_is_valid(const struct ext2_entry *entry, uint32_t room)
{
    return room >= sizeof *entry && entry->length % 4 == 0 && entry->length <= room &&
           entry->length >= entry_size(entry->name_length) && entry->inode <= ext2.super->inodes &&
           (entry->inode == 0 || entry->name_length > 0);
}

static bool entry_is_named(const struct ext2_entry *entry, const char *name, size_t length)
{
    return entry->inode != 0 && entry->name_length == length &&
           memcmp(entry->name, name, length) == 0;
}

static struct buffer *read_directory_block(struct inode *directory, uint32_t index)
{
    uint32_t block;
    if (index > 0)
        task_breathe();
    if (map_find(directory, index, &block) < 0)
        return NULL;
    if (block != 0)
        return buffer_read(block);
    ext2_damaged("directory %u has a hole", directory->backing.id);
    return NULL;
}

/* Moves to the next entry, used or not. Returns 1, or 0 at the end, or -EIO. */
static int advance(struct cursor *cursor)
{
    uint32_t offset = cursor->next % EXT2_BLOCK_SIZE;
    if (cursor->next >= cursor->directory->backing.size)
        return 0;
    cursor->previous = offset == 0 ? NULL : cursor->entry;
    if (offset == 0)
        cursor->buffer = read_directory_block(cursor->directory, cursor->next / EXT2_BLOCK_SIZE);
    if (!cursor->buffer)
        return -EIO;
    cursor->entry = (struct ext2_entry *)((char *)cursor->buffer->data + offset);
    if (!entry_is_valid(cursor->entry, EXT2_BLOCK_SIZE - offset)) {
        ext2_damaged("directory %u has a bad entry at byte %u", cursor->directory->backing.id,
                     cursor->next);
        return -EIO;
    }
    cursor->next += cursor->entry->length;
    return 1;
}

static int find_entry(struct inode *directory, const char *name, struct cursor *cursor)
{
    size_t length = strlen(name);
    int more;
    *cursor = (struct cursor){.directory = directory};
    while ((more = advance(cursor)) > 0)
        if (entry_is_named(cursor->entry, name, length))
            return 0;
    return more < 0 ? more : -ENOENT;
}

/* For a name that was there a moment ago, or is there in every directory. */
static int find_known_entry(struct inode *directory, const char *name, struct cursor *cursor)
{
    int error = find_entry(directory, name, cursor);
    if (error == -ENOENT)
        ext2_damaged("directory %u has lost an entry", directory->backing.id);
    return error ? -EIO : 0;
}

int directory_find(struct inode *directory, const char *name, uint32_t *number)
{
    struct cursor cursor;
    int error = find_entry(directory, name, &cursor);
    if (!error)
        *number = cursor.entry->inode;
    return error;
}

static void describe_entry(const struct ext2_entry *entry, struct directory_entry *result)
{
    result->number = entry->inode;
    result->type = entry->type < ARRAY_LENGTH(entry_types) ? entry_types[entry->type] : 0;
    memcpy(result->name, entry->name, entry->name_length);
    result->name[entry->name_length] = '\0';
}

int directory_next_entry(struct node *node, uint64_t *position, struct directory_entry *result)
{
    struct inode *directory = inode_of(node);
    if (directory->disk.links == 0 || *position >= directory->backing.size)
        return 0;
    /* Entries may have merged since the last call, so only the start of a block is sure. */
    uint32_t from = (uint32_t)*position;
    struct cursor cursor = {.directory = directory, .next = from - from % EXT2_BLOCK_SIZE};
    int more;
    mutex_lock(&ext2.lock);
    do
        more = advance(&cursor);
    while (more > 0 && (cursor.entry->inode == 0 || cursor.next - cursor.entry->length < from));
    if (more > 0) {
        describe_entry(cursor.entry, result);
        *position = cursor.next;
    }
    mutex_unlock(&ext2.lock);
    return more;
}

static void point_entry_at(struct ext2_entry *entry, const struct inode *inode)
{
    entry->inode = inode->backing.id;
    entry->type = 0;
    if (ext2.super->features[EXT2_INCOMPATIBLE] & EXT2_FILETYPE)
        while (entry_types[entry->type] != inode->node.type)
            entry->type++;
}

/* The bytes at the start of an entry that a new name cannot have. */
static uint32_t entry_bytes_used(const struct ext2_entry *entry)
{
    return entry->inode == 0 ? 0 : entry_size(entry->name_length);
}

/* Puts a name into the spare room of the cursor's entry. */
static void insert_entry(struct cursor *cursor, const char *name, const struct inode *inode)
{
    struct ext2_entry *host = cursor->entry;
    uint32_t used = entry_bytes_used(host), spare = host->length - used;
    struct ext2_entry *entry = (struct ext2_entry *)((char *)host + used);
    buffer_modify(cursor->buffer);
    host->length = used;
    entry->length = spare;
    entry->name_length = strlen(name);
    memcpy(entry->name, name, entry->name_length);
    point_entry_at(entry, inode);
}

/* Adds a block that holds one unused entry, and points the cursor at that. */
static int grow_directory(struct cursor *cursor)
{
    struct inode *directory = cursor->directory;
    uint32_t block;
    if (directory->backing.size + EXT2_BLOCK_SIZE > INT32_MAX)
        return -ENOSPC;
    int error = map_fill(directory, (uint32_t)(directory->backing.size / EXT2_BLOCK_SIZE), &block);
    if (error)
        return error;
    cursor->buffer = buffer_new(block);
    if (!cursor->buffer)
        return -EIO;
    cursor->entry = cursor->buffer->data;
    cursor->entry->length = EXT2_BLOCK_SIZE;
    directory->backing.size += EXT2_BLOCK_SIZE;
    return 0;
}

int directory_add(struct inode *directory, const char *name, struct inode *inode)
{
    uint32_t needed = entry_size(strlen(name));
    struct cursor cursor = {.directory = directory};
    int more;
    do
        more = advance(&cursor);
    while (more > 0 && cursor.entry->length - entry_bytes_used(cursor.entry) < needed);
    int error = more == 0 ? grow_directory(&cursor) : MIN(more, 0);
    if (error)
        return error;
    insert_entry(&cursor, name, inode);
    directory->disk.flags &= ~EXT2_INODE_INDEXED;
    return inode_touch(directory);
}

int directory_init(struct inode *directory, struct inode *parent)
{
    int error = directory_add(directory, ".", directory);
    return error ? error : directory_add(directory, "..", parent);
}

int directory_replace(struct inode *directory, const char *name, struct inode *inode)
{
    struct cursor cursor;
    if (find_known_entry(directory, name, &cursor) < 0)
        return -EIO;
    buffer_modify(cursor.buffer);
    point_entry_at(cursor.entry, inode);
    return inode_touch(directory);
}

int directory_remove(struct inode *directory, const char *name)
{
    struct cursor cursor;
    if (find_known_entry(directory, name, &cursor) < 0)
        return -EIO;
    buffer_modify(cursor.buffer);
    cursor.entry->inode = 0;
    if (cursor.previous)
        cursor.previous->length += cursor.entry->length;
    return inode_touch(directory);
}

int directory_check_empty(struct inode *directory)
{
    struct cursor cursor = {.directory = directory};
    int more;
    while ((more = advance(&cursor)) > 0)
        if (cursor.entry->inode != 0 && !entry_is_named(cursor.entry, ".", 1) &&
            !entry_is_named(cursor.entry, "..", 2))
            return -ENOTEMPTY;
    return more;
}
