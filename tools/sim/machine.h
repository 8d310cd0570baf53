/* The simulated machine: frames with R and D bits, and the mechanism that a policy expects. There
 * is one, since the functions of mm/policy.h name no machine. */
#pragma once

#include "tools/sim/page_string.h"
#include "tools/sim/state.h"

/* Why a page is not evictable. */
enum { HELD_BY_FAULT = 1, HELD_SPARED = 2, HELD_BY_OPENING = 4 };

/* The policy's struct page follows each of these. */
struct frame {
    uint64_t tie_order; /* what page_load_order gives */
    uint32_t page;      /* its index */
    bool referenced, dirty;
    bool resident : 1, untouched : 1; /* prefetched, and not yet used */
    uint8_t held;
};

/* Makes an empty machine as `setup` says. An opening may then fill so many frames. */
void machine_create(uint32_t opening_frames);
/* Makes ready for the first reference. */
void machine_start(void);
void machine_tick(void);
/* Does what these words of the string say. */
void machine_play(const uint32_t *words, size_t count);
/* Removes every page, and checks that the policy has kept its books. */
void machine_stop(void);

/* For the functions that policies and prefetchers call. */

struct frame *frame_at(uint32_t number);
uint32_t number_of(const struct frame *frame);
/* The frame that holds a page, or NULL. */
struct frame *frame_holding(uint32_t page);
/* The number of the frame whose policy data is at `page`. If there is none, the policy has broken a
 * rule, and the message starts with `what`. */
uint32_t frame_number(const struct page *page, const char *what);
void frame_hold(struct frame *frame, uint8_t held);
void frame_evict(struct frame *frame);
/* Evicts the policy's victim if no frame is free. False if no page can make way. */
bool machine_make_room(void);
/* Reads an absent page into a free frame, and holds it until the fault is over. */
struct frame *machine_load(uint32_t page, bool prefetched);
/* Gives the policy a page in a free frame. `content` must be held. */
void frame_fill(uint32_t number, struct frame content);

static inline void machine_tell(enum news news, const struct frame *frame)
{
    if (setup.watcher)
        setup.watcher(news, frame);
}

static inline struct page *page_in(struct frame *frame)
{
    return (struct page *)(frame + 1);
}

static inline struct frame *frame_of(const struct page *page)
{
    return (struct frame *)page - 1;
}
