/* A frame is a page of physical memory that holds a program's page. The frame table has an entry
 * for each, which says what it holds and who maps it. A frame's life goes like this:
 *
 *              a fault             the read ends             a victim            written, if dirty
 *     FREE ------------> INCOMING --------------> RESIDENT ----------> OUTGOING ------------> FREE
 *
 * Its entries are present only while it is RESIDENT, and in transit otherwise. After a fork one
 * frame is in several spaces, so it keeps a list of its entries: the reverse map. An anonymous
 * frame lives while it is mapped, and a file's until it is evicted. Nothing here sleeps. */
#pragma once

#include "kernel/lib/hash.h"
#include "kernel/lib/macros.h"
#include "kernel/sched/wait.h"
#include "mm/alloc/buddy.h"
#include "mm/policy.h"
#include "mm/space.h"

enum frame_state { FRAME_FREE, FRAME_INCOMING, FRAME_RESIDENT, FRAME_OUTGOING };

/* One page-table entry that points at a frame. */
struct mapping {
    struct mapping *next;
    struct space *space;
    vaddr_t address;
    pte_t *pte; /* NULL if this record is not in use */
};

struct frame_list {
    struct list frames;
    uint32_t length, pinned;
};

#define FRAME_LIST_INIT(name) {.frames = LIST_INIT((name).frames)}
#define frame_list_first(list) list_first(&(list)->frames, struct frame, link)

struct frame {
    struct list link;
    struct frame_list *list; /* which it is on, if any */
    struct pool *pool;       /* where the policy may choose it; NULL if it may not */
    struct mapping *mappings;
    struct mapping built_in[2]; /* room for two, so that a fork seldom has to allocate */

    swap_slot_t slot;        /* a copy on swap, which is up to date unless the page is dirty */
    struct backing *backing; /* the file or shared memory that it is a page of; NULL if anonymous */
    struct hash_link cached; /* how others find it: in the page cache, or the swap cache */
    page_key_t key;          /* see policy.h. A backing's page has its index in the low half */
    uint32_t load_order;     /* counts pages as they join a pool */

    struct disk_request io; /* io.page is the frame's physical address */

    uint16_t pins; /* how many reasons it has not to be a victim */
    enum frame_state state : 8;
    bool referenced : 1, dirty : 1; /* R and D are these, or any entry's A and D */
    bool newly_used : 1;            /* used since the policy's `reference` hook last heard of it */
    bool busy : 1;                  /* the disk is at work on it, so it must not be freed */
    bool in_file : 1;               /* it is written to its file, and never to swap */

    uint32_t extensions[3]; /* see kernel/lib/extension.h. The policy's struct page follows */
};

extern struct frame_table {
    char *entries; /* one for each physical page; their size depends on the policy */
    uint32_t entry_size, count;
    uint32_t limit; /* --frames */
    uint32_t in_use, outgoing;
} frame_table;

enum {
    FRAMES_MIN = HOLD_PAGES + 2, /* for one process: see hold.h */
    /* Free pages that frames never take, so that small kernel allocations need not sleep. */
    KERNEL_RESERVE_PAGES = 16,
};

static inline struct frame *frame_numbered(uint32_t number)
{
    return (struct frame *)(frame_table.entries + number * frame_table.entry_size);
}

static inline struct frame *frame_of_pte(pte_t entry)
{
    return frame_numbered(entry.bits >> PAGE_SHIFT);
}

static inline uint32_t frame_number(const struct frame *frame)
{
    return frame->io.page >> PAGE_SHIFT;
}

/* The frame's bytes, where the kernel can reach them. */
static inline void *frame_contents(const struct frame *frame)
{
    return paddr_to_pointer(frame->io.page);
}

/* Whether more than one entry points at it. */
static inline bool frame_is_shared(const struct frame *frame)
{
    return frame->mappings && frame->mappings->next;
}

/* Whether only one entry can reach it, so that a store needs no copy. */
static inline bool frame_is_private(const struct frame *frame)
{
    return !hash_is_linked(&frame->cached) && !frame_is_shared(frame);
}

extern struct hash swap_cache; /* by slot number */

#define swap_cache_find(wanted)                                                                    \
    hash_find(&swap_cache, (wanted).number, struct frame, cached, slot.number)

/* Where tasks wait for a frame to stop being busy or to change state. Frames share the queues. */
extern struct wait_queue frame_wait_queues[64];

#define frame_waiters(frame) (&frame_wait_queues[(frame)->io.page / PAGE_SIZE % 64])

/* How many pages of RAM are unused, and how many more times frame_alloc may be called. */
uint32_t pages_free(void);
uint32_t frames_free(void);
/* The buddy allocator's next page, of which there must be one. */
void *take_any_page(bool zeroed);
/* A RESIDENT frame for a page of that space: clean, unmapped, on no list, and with no slot or key.
 * frames_free() must not be 0. Unless it is `zeroed`, it holds junk. */
struct frame *frame_alloc(struct space *space, vaddr_t address, bool zeroed);
/* It must be unmapped, in no pool and not busy. Its reference to its slot is released. */
void frame_free(struct frame *frame);

/* Also sets or clears P in every entry, and flushes the TLB. */
void frame_set_state(struct frame *frame, enum frame_state state);
/* Takes over one reference to a slot. If entries still name the slot, as after a fork, the frame
 * joins the swap cache, where they can find it. */
void frame_take_slot(struct frame *frame, swap_slot_t slot);
/* Releases its slot, on which no transfer may be under way, and takes it out of the swap cache. */
void frame_drop_slot(struct frame *frame);
/* Frees the slot of a page that is in memory anyway, if no entry names it. False if it cannot. */
bool frame_give_up_slot(struct frame *frame);
/* Adding a frame takes it off any other list. */
void frame_list_add(struct frame_list *list, struct frame *frame);
void frame_list_remove(struct frame *frame);
void frame_pin(struct frame *frame);
void frame_unpin(struct frame *frame);

/* Points an entry that has no frame at this one, with these flags: present or in transit, to suit
 * the frame. False if memory is short, which can only happen if the frame is mapped already. */
bool frame_map(struct frame *frame, struct space *space, vaddr_t address, pte_t *pte,
               uint32_t flags);
/* Empties one entry that points at the frame, which keeps its A and D. Does not flush the TLB. */
void frame_unmap(struct frame *frame, pte_t *pte);
/* Does that to every entry of a clean page, none of them present, and hands the frame's slot over
 * to them. If it has none, or the page can be found through its backing, they stay empty. */
void frame_unmap_all(struct frame *frame);

/* The mapping that has been there longest, or NULL. */
const struct mapping *frame_oldest_mapping(const struct frame *frame);
/* Whether any of its entries has one of these flags. */
bool frame_has_flag(const struct frame *frame, uint32_t flags);
/* The frame's own D, or that of any entry. */
bool frame_is_dirty(const struct frame *frame);
/* Moves PTE_ACCESSED, PTE_DIRTY or both from the entries to the frame, so that the processor sets
 * them afresh at the next use. */
void frame_collect_bits(struct frame *frame, uint32_t flags);
/* Notes a use that the processor did not see, or that has been taken out of an entry. */
void frame_mark_used(struct frame *frame);
