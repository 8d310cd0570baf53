/* Open files. Descriptors that come from one open, through dup or fork, share one of these.
 * Unless a contract says otherwise, a function here may sleep and returns Linux's error. */
#pragma once

#include "kernel/fs/node.h"
#include "kernel/sched/wait.h"
#include "mm/file/cache.h"

enum open_flags {
    O_RDONLY = 0,
    O_WRONLY = 1,
    O_RDWR = 2,
    O_ACCMODE = 3,
    O_CREAT = 0100,
    O_EXCL = 0200,
    O_NOCTTY = 0400,
    O_TRUNC = 01000,
    O_APPEND = 02000,
    O_NONBLOCK = 04000,
    O_DSYNC = 010000, /* also a part of O_SYNC */
    O_DIRECT = 040000,
    O_LARGEFILE = 0100000,
    O_DIRECTORY = 0200000,
    O_NOFOLLOW = 0400000,
    O_CLOEXEC = 02000000,
    O_PATH = 010000000,
    O_TMPFILE = 020000000,
};

enum poll_events { POLLIN = 1, POLLPRI = 2, POLLOUT = 4, POLLERR = 8, POLLHUP = 16, POLLNVAL = 32 };

/* Moves up to `size` bytes from or to user memory. Returns how many, or an error if none. A file
 * that can seek starts at `*position` and advances it. */
typedef int transfer_t(struct file *file, vaddr_t buffer, uint32_t size, uint64_t *position);

/* Any function may be left out. */
struct file_ops {
    /* Called when it is opened through a path. A device may refuse. */
    int (*open)(struct file *file);
    transfer_t *read, *write;
    /* What would not block now. Never sleeps. Without it, a file is always ready. */
    unsigned (*poll)(struct file *file);
    int (*ioctl)(struct file *file, uint32_t request, vaddr_t argument);
    /* For a file that has no node. */
    void (*status)(struct file *file, struct node_status *status);
    void (*close)(struct file *file);
    bool seekable;
    bool maps_as_anonymous;
};

struct file {
    const struct file_ops *ops;
    unsigned users;
    unsigned flags;
    bool may_own_locks;
    struct node *node; /* NULL for a pipe or a stream, unless a path opened it */
    void *state;       /* belongs to `ops` */
    uint64_t position;
    struct mutex position_lock;
};

/* Woken whenever the answer of some file's `poll` may have changed. */
extern struct wait_queue file_pollers;

/* A file with one user and no node; -ENFILE or -ENOMEM. Never sleeps. */
int file_create(const struct file_ops *ops, unsigned flags, struct file **result);
/* Returns its argument. Never sleeps. */
struct file *file_retain(struct file *file);
/* Accepts NULL. */
void file_release(struct file *file);

/* The pages of a regular file, or NULL for anything else. They are in use for as long as the
 * file is open. `name` is the absolute path, unless memory was short. Never sleeps. */
struct backing *file_backing(struct file *file);
/* For mmap: the same, with NULL for /dev/zero. -EACCES if the file is not open for reading, and
 * -ENODEV if it cannot be mapped. Never sleeps. */
int file_backing_to_map(struct file *file, struct backing **backing);

/* These never sleep. */
bool file_is_readable(const struct file *file);
bool file_is_writable(const struct file *file);
unsigned file_poll(struct file *file);
struct node_status file_status(struct file *file);
/* The same for all that are open on one file, and for no others. */
uint64_t file_identity(struct file *file);

/* The `read` of a regular file. */
transfer_t file_read_pages;

enum direction { READING, WRITING };

/* Reads or writes at `*position`, or at the file's own position if that is NULL. */
int file_transfer(struct file *file, enum direction direction, vaddr_t buffer, uint32_t size,
                  uint64_t *position);

enum whence { FROM_START, FROM_HERE, FROM_END, NEXT_DATA, NEXT_HOLE };

/* Returns the new position. */
int64_t file_seek(struct file *file, int64_t offset, enum whence whence);
