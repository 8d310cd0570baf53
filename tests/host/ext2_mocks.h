/* The world around ext2, for ext2_test.c: a disk in memory, a page cache that caches nothing, and
 * allocators that count and can fail. Each mock checks the rules of its real counterpart. */
#pragma once

#include "kernel/fs/ext2/private.h"
#include "kernel/fs/virtual.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/log.h"
#include "kernel/lib/random.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/task.h"
#include "mm/alloc/kmalloc.h"
#include "mm/alloc/slab.h"
#include "mm/kernel_memory.h"
#include "mm/setup/summary.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DISK_BLOCKS = 512, FIRST_BLOCK = 7 };

static unsigned seed;
static uint64_t random_state;

#define EXPECT(condition)                                                                          \
    ((condition) ? (void)0 : panic("line %d, seed %u: %s", __LINE__, seed, #condition))

static uint32_t pick(uint32_t limit)
{
    return random_below(&random_state, limit);
}

/* ---- The disk ---- */

static uint8_t disk[DISK_BLOCKS][PAGE_SIZE];
static bool was_read_as_metadata[DISK_BLOCKS], was_written[DISK_BLOCKS];
static unsigned disk_writes;
static unsigned transfers_until_error; /* 0 for never */
static struct list disk_queue = LIST_INIT(disk_queue);

static uint8_t *disk_block(block_t block, bool write)
{
    EXPECT(block >= FIRST_BLOCK && block - FIRST_BLOCK < DISK_BLOCKS);
    if (write) {
        EXPECT(!ext2.read_only);
        was_written[block - FIRST_BLOCK] = true;
        disk_writes++;
    }
    return disk[block - FIRST_BLOCK];
}

static bool transfer_fails(void)
{
    return transfers_until_error > 0 && --transfers_until_error == 0;
}

int disk_transfer(block_t block, void *page, bool write)
{
    EXPECT(!write);
    memcpy(page, disk_block(block, false), PAGE_SIZE);
    was_read_as_metadata[block - FIRST_BLOCK] = true;
    return transfer_fails() ? -EIO : 0;
}

void disk_submit(struct disk_request *request)
{
    const struct ext2_superblock *stored = (void *)&disk[0][EXT2_SUPERBLOCK_OFFSET];
    EXPECT(request->block == FIRST_BLOCK || stored->state != EXT2_STATE_CLEAN);
    request->failed = transfer_fails();
    if (!request->failed)
        memcpy(disk_block(request->block, true),
               container_of(request, struct buffer, request)->data, PAGE_SIZE);
    list_push_back(&disk_queue, &request->link);
}

void disk_start(void)
{
}

int disk_flush(void)
{
    EXPECT(list_is_empty(&disk_queue));
    return 0;
}

/* ---- One task, which waits only for the disk ---- */

void wait_sleep(struct wait_queue *queue)
{
    struct disk_request *request = list_first(&disk_queue, struct disk_request, link);
    EXPECT(request);
    list_remove(&request->link);
    request->done(request);
}

void wait_wake_all(struct wait_queue *queue)
{
}

void mutex_lock(struct mutex *mutex)
{
    static struct task only_task;
    EXPECT(!mutex->owner && !ext2.lock.owner); /* ext2.lock is always the innermost */
    mutex->owner = &only_task;
}

void mutex_unlock(struct mutex *mutex)
{
    EXPECT(mutex->owner);
    mutex->owner = NULL;
}

void task_breathe(void)
{
}

uint64_t clock_wall_us(void)
{
    return 1700000000ull * 1000000;
}

static unsigned messages;

void log_message(const char *pattern, ...)
{
    messages++;
}

int virtual_lookup_root(const char *name, struct node **result)
{
    return -ENOENT;
}

/* ---- Memory ---- */

static unsigned live_objects;
static bool memory_is_short;

void *kmalloc(size_t size)
{
    if (memory_is_short && pick(20) == 0)
        return NULL;
    live_objects++;
    return calloc(1, size);
}

void kfree(void *memory)
{
    live_objects -= memory != NULL;
    free(memory);
}

void *slab_alloc(struct slab_cache *cache)
{
    return kmalloc(cache->object_size);
}

void slab_free(void *object)
{
    kfree(object);
}

void *kernel_page_alloc(void)
{
    return kmalloc(PAGE_SIZE);
}

void kernel_page_free(void *page)
{
    kfree(page);
}

uint32_t mm_total_pages = 1024;

/* ---- The page cache. It moves one whole page at a time, and user memory is that one page. ---- */

static uint8_t user_memory[PAGE_SIZE];
static bool user_memory_is_bad;

void backing_init(struct backing *backing, const struct backing_ops *ops, uint32_t id,
                  uint64_t size)
{
    *backing = (struct backing){.ops = ops, .id = id, .size = size};
    list_init(&backing->frames);
}

int cache_read(struct backing *backing, uint64_t offset, vaddr_t to, uint32_t size)
{
    block_t block;
    if (offset >= backing->size)
        return 0;
    int error = backing->ops->find_block(backing, offset / PAGE_SIZE, BLOCK_FIND, &block);
    if (error)
        return error;
    if (block)
        memcpy(user_memory, disk_block(block, false), PAGE_SIZE);
    else
        memset(user_memory, 0, PAGE_SIZE);
    return PAGE_SIZE;
}

int file_read_pages(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    return cache_read(&inode_of(file->node)->backing, *position, to, size);
}

int cache_write(struct backing *backing, uint64_t offset, vaddr_t from, uint32_t size)
{
    block_t block;
    int error = backing->ops->find_block(backing, offset / PAGE_SIZE, BLOCK_EXTEND, &block);
    if (error)
        return error;
    if (user_memory_is_bad && offset >= backing->size)
        return -EFAULT;
    memcpy(disk_block(block, true), user_memory, PAGE_SIZE);
    backing->size = MAX(backing->size, offset + PAGE_SIZE);
    return PAGE_SIZE;
}

int cache_resize(struct backing *backing, uint64_t size)
{
    EXPECT(!ext2.lock.owner);
    backing->size = size;
    return 0;
}

int cache_sync(struct backing *backing)
{
    return cache_sync_all();
}

int cache_sync_all(void)
{
    EXPECT(!ext2.lock.owner);
    return 0;
}

int cache_drop_all(void)
{
    return cache_sync_all();
}
