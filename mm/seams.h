/* The seams: all the places where a refinement, such as prepaging, can join in. You need none of
 * this to follow a fault, since with no options the plain answers hold.
 *
 * mm/setup/wiring.c fills these tables at boot, and nothing changes them afterwards. So to learn
 * what a call through them reaches, read that file. */
#pragma once

#include "kernel/sched/event.h"
#include "mm/area.h"
#include "mm/fault.h"
#include "mm/prefetch.h"

struct fault;
struct space_summary;
struct trap_frame;

enum { ROOM_MAKERS_MAX = 5, REFINEMENTS_MAX = 12 };

/* Tries to bring a free frame nearer; `pool` and `wanted` are as for reclaim_step. May sleep. */
typedef bool room_maker_t(struct pool *pool, vaddr_t wanted);

/* A decision has at most one owner. Without one, it gets the plain answer that is written here. */
extern struct decisions {
    /* Which pool does this page join? The space's. NULL means that it is never evicted. */
    struct pool *(*pool_for)(struct space *space, vaddr_t address);
    /* Which page goes, so that this pool gets a frame? Its policy's choice; NULL if none can. */
    struct frame *(*choose_victim)(struct pool *pool);
    /* Has this victim been set aside, since it must stay in memory? No. */
    bool (*spare_victim)(struct frame *victim);
    /* A victim has become OUTGOING: who sees to evict_finish? Whoever chose it. */
    void (*keep_victim)(struct frame *victim);
    /* An OUTGOING page is wanted: has it been made RESIDENT again, in this pool? No. */
    bool (*take_back)(struct frame *frame, struct pool *pool);
    /* How many pages are free, and which becomes a frame? The buddy allocator says. */
    uint32_t (*count_free_pages)(void);
    void *(*take_page)(struct space *space, vaddr_t address, bool zeroed);
    /* Is every free page in the wrong place for this one, so that room must still be made? No. */
    bool (*lacks_place)(struct space *space, vaddr_t address);
    /* A present entry lacks only a right that it may have: what then? It gets that right. */
    enum fault_result (*allow_access)(const struct fault *fault, struct frame *frame);
    /* Is there another way to make room, before a victim is chosen or when there is none? No. These
     * two are lists, which are tried in order until one says yes. */
    room_maker_t *before_evicting[ROOM_MAKERS_MAX + 1], *last_resorts[ROOM_MAKERS_MAX + 1];
    /* How are a policy's ties broken? By load order. And what comes next? Nobody knows. */
    uint64_t (*tie_order)(const struct frame *frame);
    vtime_t (*future_use)(const struct frame *frame);
    bool (*future_page)(uint64_t ahead, page_number_t *page);
    /* What becomes of a program's hint about a page? mm/calls/advice.c deals with it. May sleep. */
    void (*take_hint)(struct space *space, vaddr_t page, enum page_hint hint);
    /* Has this exception been dealt with, so that it is no page fault or signal? No. May sleep. */
    bool (*take_exception)(struct trap_frame *registers);
} decisions;

/* A refinement is told of whatever it has a function for. It gives no answer, so it does not matter
 * who else is listening, or in which order. Only those that say so may sleep. */
struct refinement {
    /* Before the first process: false if its settings leave it off. NULL if it is always on. */
    bool (*start)(void);
    void (*stop)(void); /* after the last process */
    /* The space has no areas yet, and `parent` is NULL unless it is a fork. Whoever finds memory
     * short sets `*failed`, and then space_destroyed follows. Both may sleep. */
    void (*space_created)(struct space *space, const struct space *parent, bool *failed);
    void (*space_destroyed)(struct space *space);
    void (*entry_made)(pte_t *pte); /* it has been pointed at a frame, and is not yet in the TLB */
    void (*frame_event)(enum event_type type, struct frame *frame, uint32_t detail);
    void (*page_outcome)(struct frame *frame, bool used); /* found used, or leaving its pool */
    void (*read_queued)(struct frame *frame, const struct fault *fault); /* may sleep */
    void (*fault_handled)(const struct fault *fault);
    void (*tick)(void);
    void (*policy_overloaded)(void);
    void (*policy_overruled)(const char *rule);
    void (*before_user_mode)(struct space *space);            /* may sleep */
    void (*entering_user_mode)(struct trap_frame *registers); /* after the last sleep */
    /* Somebody is taking stock: add what you hold, or know. */
    void (*count_pins)(const struct frame *frame, unsigned *pins);
    void (*each_slot)(void (*visit)(swap_slot_t slot));
    void (*describe)(struct space *space, struct space_summary *summary);
};

/* The functions of those that are on. Each field is a list of its own, which ends at a NULL. */
extern struct refinement listeners[REFINEMENTS_MAX + 1];

#define NOTIFY(news, ...)                                                                          \
    for (const struct refinement *each_ = listeners; each_->news; each_++)                         \
    each_->news(__VA_ARGS__)
#define FRAME_EVENT(type, frame, detail) NOTIFY(frame_event, type, frame, detail)

/* Pages of files and shared memory belong to the page cache in mm/file/, a layer above the core. */
extern struct page_cache_operations {
    /* A fault on an empty entry, and a store to a read-only entry of a shared area. May sleep. */
    enum fault_result (*page_in)(const struct fault *fault);
    enum fault_result (*write_to_shared)(const struct fault *fault, struct frame *frame);
    void (*write_back)(struct frame *frame); /* queues the write of a file's page */
    void (*forget)(struct frame *frame);     /* the frame is being freed */
    /* An area starts or stops showing its backing. `release` may sleep. */
    void (*retain)(const struct area *area), (*release)(const struct area *area);
    uint32_t (*swapped_pages)(const struct area *area); /* of its backing, which no entry names */
} page_cache;
