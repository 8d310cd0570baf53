/* Everything a prepaging algorithm sees. Like a policy, it is one C file that builds into kernel
 * and simulator. Each process has its own instance, and pages are named by virtual page number.
 */
#pragma once

#include "kernel/lib/setting.h"
#include "mm/policy.h"

typedef uint64_t page_number_t;

/* One instance; it starts zeroed. More memory comes from policy_alloc. */
struct prefetch_state;

enum page_hint {
    HINT_PRE,  /* MADV_WILLNEED */
    HINT_FREE, /* MADV_COLD */
};

struct prefetcher {
    const char *name;
    const char *summary;
    size_t state_size;
    const struct setting *parameters; /* optional; ends with an entry that has no name */
    bool offline;                     /* calls prefetch_future */

    /* The demanded page has its frame. Neither it nor any page loaded by this call can be evicted
     * until the call returns. */
    void (*fault)(struct prefetch_state *self, page_number_t page);

    /* Optional. */

    void (*destroy)(struct prefetch_state *self);
    /* A prefetched page was touched, or left untouched. The kernel learns of a touch only when it
     * looks at R; prefetch_is_resident makes it look. These two may only update `self`. */
    void (*used)(struct prefetch_state *self, page_number_t page);
    void (*wasted)(struct prefetch_state *self, page_number_t page);
    void (*hint)(struct prefetch_state *self, page_number_t page, enum page_hint hint);
    /* The demanded page needs a frame and none is free. Returns whether it evicted a page itself;
     * if not, the policy is asked. It cannot load the demanded page. */
    bool (*make_room)(struct prefetch_state *self, page_number_t demanded);
};

/* Every prefetcher is linked, and `--prefetch` picks one:  PREFETCHER(obl) = {.name = "obl", ...}
 */
#define PREFETCHER(id)                                                                             \
    static const struct prefetcher prefetcher_##id;                                                \
    static const struct prefetcher *const entry_##id                                               \
        __attribute__((used, section("prefetchers"))) = &prefetcher_##id;                          \
    static const struct prefetcher prefetcher_##id

bool prefetch_is_resident(page_number_t page);
/* Brings in an absent page with R = 0, evicting the policy's victim if no frame is free. False if
 * it is resident, has nothing to read, or no page can make way. Neighbours share a disk request. */
bool prefetch_load(page_number_t page);
/* Evicts a page now. False if it is absent or not evictable. */
bool prefetch_evict(page_number_t page);
/* Keeps a prefetched page from the policy until it is touched. If that leaves a fault nothing to
 * evict, all such pages lose the favour. */
void prefetch_spare(page_number_t page);
/* Gives the page referenced `ahead` steps from now (1 is the next); false past the end. */
bool prefetch_future(uint64_t ahead, page_number_t *page);
/* How many frames this process may fill, and how many of those are free. */
uint32_t prefetch_capacity(void);
uint32_t prefetch_free_frames(void);
