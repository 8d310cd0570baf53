/* The page cache: one frame for each page of a file, whether it is read, written, executed or
 * mapped. The file system says where a page lives on disk, and the cache does the I/O. A page gets
 * its block before it can become dirty, so eviction never calls the file system. */
#pragma once

#include "drivers/disk.h"
#include "kernel/lib/list.h"

struct backing;
struct frame;

enum block_lookup {
    BLOCK_FIND,      /* a hole gives block 0 */
    BLOCK_FILL_HOLE, /* allocate, unless the page now lies past `size`: then -ENXIO */
    BLOCK_EXTEND,    /* allocate, for cache_write */
};

struct backing_ops {
    /* Gives the absolute disk block of a page, as of the moment it returns. The cache writes a new
     * block in full. May sleep, but must neither touch user memory nor call the cache. */
    int (*find_block)(struct backing *backing, uint32_t index, enum block_lookup how,
                      block_t *block);
    /* An area starts or stops using it. Only `release` may sleep. */
    void (*retain)(struct backing *backing);
    void (*release)(struct backing *backing);
    /* For a file: stamps it as modified now. May sleep, as find_block may. */
    void (*touch)(struct backing *backing);
    /* Optional. Its last cached page has gone, so it may be freed if nothing else uses it. Called
     * from anywhere, interrupts included; must not sleep. */
    void (*emptied)(struct backing *backing);
    /* For shared memory; neither sleeps. Its `pages` has changed; and a range has been dropped. */
    void (*count_pages)(struct backing *backing, int change);
    void (*dropped)(struct backing *backing, uint64_t first_index, uint64_t end_index);
};

/* Whatever stands behind mapped pages: a file, or shared memory. It must stay in memory
 * while `frames` is not empty, and callers of the functions below must hold it in use. */
struct backing {
    const struct backing_ops *ops;
    uint64_t size;    /* in bytes; changed only by cache_write and cache_resize */
    uint32_t id;      /* the inode number; no two backings in memory have the same */
    const char *name; /* for /proc/PID/maps; may be NULL */
    bool sealed;      /* against writing, so that no hole may be punched */

    /* The cache's own. */
    struct list frames;
    struct page_directory *slots; /* shared memory only: swap entries, by index */
    uint32_t pages;               /* in frames, or named by those entries */
    struct frame *getting_block;  /* a hole that is being given its block, and so must stay */
    bool stored_to;      /* through a mapping: until then, none of its entries is writable */
    bool write_failed;   /* not yet reported by cache_sync */
    uint32_t next_index; /* where a sequential reader would go on */
    uint32_t window;     /* how far to read ahead of it */
};

void backing_init(struct backing *backing, const struct backing_ops *ops, uint32_t id,
                  uint64_t size);

/* Free those pages of a file, or of all files, that are clean and not mapped. They never sleep. */
void cache_drop_idle(struct backing *backing, uint64_t first_index, uint64_t end_index);
void cache_drop_all_idle(void);

/* All of these may sleep. The file system keeps cache_write and cache_resize on one file apart. */

/* Each returns the bytes moved, or an error if there were none. */
int cache_read(struct backing *backing, uint64_t offset, vaddr_t to, uint32_t size);
int cache_read_kernel(struct backing *backing, uint64_t offset, void *to, uint32_t size);
/* Grows `size` as it goes. After a short write, one block may be left allocated past the end. */
int cache_write(struct backing *backing, uint64_t offset, vaddr_t from, uint32_t size);
/* Sets the size, and drops pages past it from the cache and from every mapping. Free their blocks
 * afterwards. Shrinking to a page boundary cannot fail. */
int cache_resize(struct backing *backing, uint64_t size);
/* For shared memory: makes these bytes zeros, and frees the pages that lie wholly among them.
 * -EPERM if it is sealed. */
int cache_punch_hole(struct backing *backing, uint64_t offset, uint64_t size);
/* For shared memory: gives a page room of its own, if it has none yet. */
int cache_allocate(struct backing *backing, uint32_t index);
/* Stamps the file if a mapping has stored to it, and watches for the next store. */
void cache_note_stores(struct backing *backing);
/* Does that, writes the dirty pages and waits. */
void cache_write_back(struct backing *backing);
/* The same, and returns -EIO if any write has failed since the last call. */
int cache_sync(struct backing *backing);
/* The same for every file. */
int cache_sync_all(void);
/* At power-off, when nothing is mapped: writes what is dirty and frees every frame. */
int cache_drop_all(void);
