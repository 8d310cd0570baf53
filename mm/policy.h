/* Everything a replacement policy sees. A policy is one C file that includes this header, defines
 * the two structures below and `this_policy`, and builds unchanged into kernel and simulator.
 *
 * The policy keeps pages in whatever order it likes and names victims. The mechanism does the rest:
 * page tables, the TLB, the disk. Hooks never sleep and are never interrupted.
 *
 * One reference at time t goes like this:
 *
 *     the page is absent:    fault;  victim and remove, if no frame is free;  insert
 *     always:                reference;  advance;  tick, if t is a multiple of `tick`
 *
 * In `sim` and `replay`, time counts references and all this is exact. Under ordinary programs,
 * time is microseconds of CPU time and the hardware reports only R and D, so the kernel estimates:
 * at each tick it calls `reference` for every page used since the last one, then `advance`.
 */
#pragma once

#include "kernel/lib/list.h"
#include "kernel/lib/setting.h"

/* What the policy remembers about one resident page. It arrives at `insert` zeroed. */
struct page;

/* One instance of the policy; it starts zeroed. Local replacement runs one for each process, so
 * nothing but parameters may live in global variables. */
struct policy_state;

typedef uint64_t vtime_t;    /* virtual time */
typedef uint64_t page_key_t; /* names a page across evictions; only equality has meaning */

#define TIME_NEVER UINT64_MAX

struct policy {
    const char *name;
    const char *summary;              /* one line, for `pagelab policies` */
    size_t state_size;                /* sizeof(struct policy_state) */
    size_t page_size;                 /* sizeof(struct page), at most POLICY_PAGE_MAX */
    const struct setting *parameters; /* optional; ends with an entry that has no name */
    bool offline;                     /* calls page_next_use, so cannot run ordinary programs */
    bool per_process;                 /* wants an instance for each process, whatever --alloc */

    /* Required. */

    /* The page has become resident, with R = 1 unless it was prefetched or an exercise says 0. */
    void (*insert)(struct policy_state *self, struct page *page);
    /* The page leaves: `evicted`, or else freed by its owner. Any page can leave at any time. */
    void (*remove)(struct policy_state *self, struct page *page, bool evicted);
    /* Names an evictable page; there is always one. The mechanism then calls `remove`. */
    struct page *(*victim)(struct policy_state *self);

    /* Optional. */

    void (*init)(struct policy_state *self);
    /* Frees what policy_alloc gave. Every page has been removed by now. */
    void (*destroy)(struct policy_state *self);
    /* An absent page is wanted. No frame has been sought for it yet. Once for each fault. */
    void (*fault)(struct policy_state *self, page_key_t key);
    /* The page was used at policy_now(). The faulting reference counts. */
    void (*reference)(struct policy_state *self, struct page *page);
    /* Every reference up to policy_now() has been reported. */
    void (*advance)(struct policy_state *self);
    void (*tick)(struct policy_state *self);

    /* Optional, for display and checking only: these must change nothing. */

    /* Walks all pages in the policy's own order: NULL gives the first, and the last gives NULL. */
    struct page *(*next)(struct policy_state *self, struct page *page);
    struct page *(*hand)(struct policy_state *self);
    /* A number to show beside the page, such as its counter. */
    uint64_t (*score)(struct policy_state *self, struct page *page);
};

enum { POLICY_PAGE_MAX = 128, POLICY_ALLOC_MAX = 2048 };

extern const struct policy this_policy;

/* The R bit: used since it was last cleared. */
bool page_referenced(const struct page *page);
/* Clears R and returns what it was. */
bool page_clear_referenced(struct page *page);
/* The D bit: evicting the page would cost a write. */
bool page_dirty(const struct page *page);
/* False while the page is being read, or an instruction needs it to complete. Few are at a time. */
bool page_evictable(const struct page *page);
page_key_t page_key(const struct page *page);
/* Ties go to the smallest: the page loaded earliest, unless an exercise asks for other --ties. */
uint64_t page_load_order(const struct page *page);
/* The virtual time of the process that brought the page in. */
vtime_t page_owner_time(const struct page *page);
/* When the page is next used after policy_now(), or TIME_NEVER. For offline policies only. */
vtime_t page_next_use(const struct page *page);

/* Evicts an evictable page unasked, from `fault`, `advance` or `tick`. Calls `remove` at once. */
void page_release(struct page *page);
/* Starts writing a dirty page, which stays resident; D clears now. If the page is named as victim
 * meanwhile, the mechanism waits for the write. False if there is nowhere to write it. */
bool page_start_write(struct page *page);

/* The virtual time of the processes that this instance serves. */
vtime_t policy_now(void);
/* How many pages this instance holds, how many it may hold, and how many frames are free for it. */
uint32_t policy_resident(void);
uint32_t policy_capacity(void);
uint32_t policy_free_frames(void);
/* Says, from `victim`, that every page is in use. Load control may answer with a suspension. */
void policy_overloaded(void);

/* Zeroed memory, up to POLICY_ALLOC_MAX bytes, for remembering pages that have left. NULL when the
 * kernel is short, and the policy must then carry on without. */
void *policy_alloc(size_t size);
void policy_free(void *memory);
