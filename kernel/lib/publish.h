/* The files of /proc, /sys and /dev. Any layer declares them beside the code that they show:
 *
 *     PUBLISH(node_files,
 *             {"/sys/devices/system/node", .kind = PUBLISHED_DIRECTORY},
 *             {"/sys/devices/system/node/node#", PUBLISHED_DIRECTORY, .next_number = next_node},
 *             {"/sys/devices/system/node/node#/meminfo", .print = print_meminfo},
 *             {"/proc/#/numa_maps", .print_space = print_numa_maps});
 *
 * Each directory is declared once, somewhere. A name that ends in # stands for many, with a number
 * in its place; a directory has at most one such name. Only `store` may sleep. */
#pragma once

#include "kernel/lib/text.h"

struct file;
struct file_ops;
struct node;
struct space;

enum published_kind { PUBLISHED_FILE, PUBLISHED_DIRECTORY, PUBLISHED_LINK, PUBLISHED_DEVICE };

struct published_file {
    const char *path;
    enum published_kind kind;

    /* Prints a file's content or a link's target. `number` is that of the last # in the path, whose
     * process may have gone by now. */
    void (*print)(struct text *text, int number);
    /* In its place, under /proc/#: not called for a process that has no address space. */
    void (*print_space)(struct text *text, struct space *space);
    /* Takes a line that is written to the file, without its newline. Returns 0 or an error. */
    int (*store)(const char *line);
    /* In place of those three, for what is not text. */
    const struct file_ops *ops;
    uint32_t device;      /* major << 8 | minor */
    struct node *mounted; /* for a directory that is the root of another file system */
    /* For a link under /proc/# that leads to an open file: that file, or NULL. If the link's own
     * name is #, that is a descriptor, and it needs no `next_number`. */
    struct file *(*file_of)(int pid, int descriptor);

    /* For a name with #: the lowest number that exists from `from` on, or -1. */
    int (*next_number)(int from);
    struct space *(*space_of)(int number);
};

#define PUBLISH(table, ...)                                                                        \
    static const struct published_file table[]                                                     \
        __attribute__((used, section("published"), aligned(4))) = {__VA_ARGS__}

/* All of them, gathered by the linker. */
extern const struct published_file published_start[], published_end[];
