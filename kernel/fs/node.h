/* A node is whatever a path can name. While it is in use it remembers its name and holds its
 * directory, so ".." and the path of a working directory need no disk. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { NAME_LENGTH_MAX = 255, PATH_SIZE = 4096 /* with the NUL */ };

/* A mode is a type and permissions, numbered as in Linux and ext2. */
enum {
    MODE_TYPE = 0170000,
    MODE_PIPE = 0010000,
    MODE_DEVICE = 0020000,
    MODE_DIRECTORY = 0040000,
    MODE_BLOCK_DEVICE = 0060000,
    MODE_REGULAR = 0100000,
    MODE_LINK = 0120000,
    MODE_SOCKET = 0140000,
    MODE_PERMISSIONS = 07777,
    MODE_EXECUTABLE = 0111,
};

/* Device numbers for stat: with a node's number, one of these identifies a file. */
enum volume { VOLUME_VIRTUAL = 1, VOLUME_STREAMS = 2, VOLUME_MEMORY = 3, VOLUME_DISK = 0x301 };

struct node_status {
    enum volume volume;
    uint32_t number, mode, links, user, group;
    uint32_t device; /* for MODE_DEVICE: major << 8 | minor */
    uint64_t size;
    uint32_t sectors;
    uint32_t accessed, modified, changed; /* seconds since 1970 */
};

struct directory_entry {
    uint32_t number;
    uint32_t type; /* 0 if unknown */
    char name[NAME_LENGTH_MAX + 1];
};

enum status_field {
    SET_MODE = 1,
    SET_USER = 2,
    SET_GROUP = 4,
    SET_ACCESSED = 8,
    SET_MODIFIED = 16
};

struct backing;
struct file;
struct node;

struct node_name {
    struct node *directory;
    const char *name;
    struct node *node; /* NULL if there is no such name yet */
};

/* One for each file system. All but `status` and `backing` may sleep. */
struct node_ops {
    /* Gives a retained node, or -ENOENT. The name is neither "." nor "..". */
    int (*lookup)(struct node *directory, const char *name, struct node **result);
    /* Gives the first entry from `*position` on and moves past it. Returns 1, or 0 at the end. */
    int (*next_entry)(struct node *directory, uint64_t *position, struct directory_entry *entry);
    /* Stores as much of the target as fits, with no NUL, and returns its whole length. */
    int (*read_link)(struct node *link, char *buffer, uint32_t size);
    /* Optional. For a link that leads straight to a node, gives that retained; for others, NULL. */
    int (*follow)(struct node *link, struct node **result);
    /* Fills in a zeroed structure. */
    void (*status)(struct node *node, struct node_status *status);
    /* Sets the `ops` of a new file. Not for directories or links. */
    int (*open)(struct node *node, struct file *file);
    /* Its last user has gone. */
    void (*unused)(struct node *node);

    /* A file system that cannot be changed has none of the rest. The caller of the first four has
     * looked the names up, and keeps other changes of names away. */

    /* Makes a file, a directory, or a symbolic link to `target`, and gives it retained. */
    int (*create)(struct node *directory, const char *name, uint32_t mode, const char *target,
                  struct node **result);
    int (*link)(struct node *directory, const char *name, struct node *node);
    /* Removes a name of `node`. A directory must be empty. */
    int (*unlink)(struct node *directory, const char *name, struct node *node);
    int (*rename)(struct node_name from, struct node_name to);
    /* Stores the chosen fields of `status`. */
    int (*set_status)(struct node *node, const struct node_status *status, unsigned fields);
    /* The pages of a regular file. */
    struct backing *(*backing)(struct node *node);
    /* Truncates or extends a regular file. */
    int (*resize)(struct node *node, uint64_t size);
};

struct node {
    const struct node_ops *ops;
    unsigned users;
    uint32_t type;
    struct node *parent; /* NULL for the root, and for what never had a name */
    char *name;          /* from kmalloc; one of them, if the file has several */
};

extern struct node *root_node;

/* Returns its argument. */
struct node *node_retain(struct node *node);
/* Accepts NULL. May sleep: the last user of a removed file frees its blocks. */
void node_release(struct node *node);
/* A copy from kmalloc, or NULL. */
char *node_copy_name(const char *name);
/* Places the node in `parent`, and takes over `name`. May sleep if it had a place before. */
void node_set_name(struct node *node, struct node *parent, char *name);
/* Stores the absolute path and returns its size with the NUL, or -ERANGE. Never sleeps. */
int node_path(const struct node *node, char *buffer, uint32_t size);
/* The size that node_path needs. */
uint32_t node_path_size(const struct node *node);
struct node_status node_status(struct node *node);
/* Whether it is a regular file with pages of its own. Accepts NULL. */
bool node_has_pages(const struct node *node);
/* Seconds since 1970, as files are stamped. */
uint32_t node_now(void);
