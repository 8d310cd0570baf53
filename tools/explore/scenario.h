/* What the processes are to do. tools/pagelab_tools/course/explore/scenario.py reads the text,
 * checks it, and passes it on in these terms. */
#pragma once

#include "tools/explore/run.h"

enum { PAGES_MAX = 8, ACTIONS_MAX = 32, FRAMES_MAX = 12, SLOTS_MAX = 32 };
/* Enough for the largest: its frames, directories and slabs, and the kernel's reserve. */
enum { RAM_PAGES = 56 };

/* A far page needs a page table of its own. */
enum page_kind { PAGE_PLAIN, PAGE_FAR, PAGE_PRIVATE_FILE, PAGE_SHARED_FILE };

enum verb { EXIT, LOAD, STORE, UNMAP, EVICT, CLEAN, FORK, WAIT, SWEEP, TRUNCATE };

struct action {
    enum verb verb;
    unsigned object; /* a page, or a process */
    uint32_t value;
};

extern const struct scenario {
    unsigned frames, slots, disk_errors, failed_allocations;
    bool may_run_out;
    unsigned page_count, process_count;
    struct {
        const char *name;
        enum page_kind kind;
    } pages[PAGES_MAX];
    struct {
        bool is_forked;
        struct action actions[ACTIONS_MAX + 1]; /* the last is EXIT */
    } programs[PROCESSES_MAX];
} *scenario;
