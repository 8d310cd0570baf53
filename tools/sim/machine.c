/* The mechanism, in the order that mm/policy.h promises and that the kernel's replay follows too.
 */
#include "tools/sim/machine.h"
#include "tools/sim/guard.h"
#include "tools/sim/string_file.h"
#include "tools/sim/support.h"

#include <stdlib.h>
#include <string.h>

/* Under AddressSanitizer, a gap after each page and the data of departed pages are poisoned. */
void __asan_poison_memory_region(const volatile void *start, size_t size) __attribute__((weak));
void __asan_unpoison_memory_region(const volatile void *start, size_t size) __attribute__((weak));
enum { POISONED_GAP = 32 };

/* A page that `remove` forgot shows at the first evictions. Later checks would only cost time. */
enum { WALKS_CHECKED = 1000 };

/* More than these miss in the host's cache, unless they are fetched some words ahead. */
enum { CACHED_PAGES = 16384, CACHED_FRAMES = 4096, LOOK_AHEAD = 16 };

static struct {
    char *frames;
    size_t stride;
    uint32_t *places; /* by page: its frame's number + 1, or 0 */
    uint32_t places_length;
    uint32_t *released, released_count; /* a stack of free frames */
    uint32_t *arrivals, arrival_count;  /* the frames that this fault has filled */
} memory;

struct frame *frame_at(uint32_t number)
{
    return (struct frame *)(memory.frames + number * memory.stride);
}

uint32_t number_of(const struct frame *frame)
{
    return ((const char *)frame - memory.frames) / memory.stride;
}

struct frame *frame_holding(uint32_t page)
{
    return page < memory.places_length && memory.places[page] ? frame_at(memory.places[page] - 1)
                                                              : NULL;
}

uint32_t frame_number(const struct page *page, const char *what)
{
    size_t offset = (uintptr_t)page - (uintptr_t)page_in(frame_at(0));
    if (!page)
        rule_broken("%s NULL, which is not a page", what);
    if (offset >= machine.frames_used * memory.stride || offset % memory.stride != 0)
        rule_broken("%s a pointer that `insert` never gave it", what);
    if (!frame_of(page)->resident)
        rule_broken("%s a page that has been removed", what);
    return offset / memory.stride;
}

void frame_hold(struct frame *frame, uint8_t held)
{
    machine.held += (held != 0) - (frame->held != 0);
    frame->held = held;
}

static void check_walk(void)
{
    const char *outer = guard_enter("next");
    uint32_t count = 0;
    for (struct page *page = NULL;
         count <= machine.resident && (page = setup.policy->next(machine.state, page)); count++)
        frame_number(page, "it returned");
    if (count != machine.resident)
        rule_broken("it walks %s pages than the %u that are resident",
                    count < machine.resident ? "fewer" : "more", machine.resident);
    guard_leave(outer);
}

static void remove_page(struct frame *frame, bool evicted)
{
    CALL_HOOK(remove, page_in(frame), evicted);
    if (__asan_poison_memory_region)
        __asan_poison_memory_region(page_in(frame), memory.stride - sizeof *frame);
    frame->resident = false;
    memory.released[memory.released_count++] = memory.places[frame->page] - 1;
    memory.places[frame->page] = 0;
    machine.resident--;
}

void frame_evict(struct frame *frame)
{
    machine_tell(FRAME_LEAVING, frame);
    machine.counts.evictions++;
    machine.counts.writes += frame->dirty;
    if (frame->untouched) {
        machine.counts.prefetch_wasted++;
        if (setup.prefetcher->wasted)
            setup.prefetcher->wasted(machine.prefetch_state, string_page_number(frame->page));
    }
    remove_page(frame, true);
}

bool machine_make_room(void)
{
    if (machine.resident < setup.capacity)
        return true;
    if (machine.held == machine.resident)
        return false;
    machine_tell(VICTIM_WANTED, NULL);
    const char *outer = guard_enter("victim");
    struct page *victim = setup.policy->victim(machine.state);
    frame_number(victim, "it returned");
    if (frame_of(victim)->held)
        rule_broken("it returned a page that is not evictable; ask page_evictable first");
    guard_leave(outer);
    frame_evict(frame_of(victim));
    if (guard.strict && setup.policy->next && machine.counts.reads <= WALKS_CHECKED)
        check_walk();
    return true;
}

/* Prefetchers can name pages that the trace does not. */
static void make_place_for(uint32_t page)
{
    if (page < memory.places_length)
        return;
    size_t length = 2 * (size_t)page + 1;
    memory.places = reallocate(memory.places, length, sizeof *memory.places);
    memset(memory.places + memory.places_length, 0,
           (length - memory.places_length) * sizeof *memory.places);
    memory.places_length = length;
}

inline void frame_fill(uint32_t number, struct frame content)
{
    struct frame *frame = frame_at(number);
    *frame = content;
    if (__asan_poison_memory_region) {
        __asan_poison_memory_region(page_in(frame), memory.stride - sizeof *frame);
        __asan_unpoison_memory_region(page_in(frame), setup.policy->page_size);
    }
    memset(page_in(frame), 0, setup.policy->page_size);
    make_place_for(content.page);
    memory.places[content.page] = number + 1;
    machine.resident++;
    machine.held++;
    machine_tell(FRAME_LOADED, frame);
    CALL_HOOK(insert, page_in(frame));
}

struct frame *machine_load(uint32_t page, bool prefetched)
{
    uint32_t number =
        memory.released_count ? memory.released[--memory.released_count] : machine.frames_used++;
    memory.arrivals[memory.arrival_count++] = number;
    machine.counts.reads++;
    frame_fill(number,
               (struct frame){
                   .tie_order = setup.ties == TIES_FRAME ? number : ++machine.last_tie_order,
                   .page = page,
                   .referenced = !prefetched && setup.arrival_r,
                   .resident = true,
                   .untouched = prefetched,
                   .held = HELD_BY_FAULT,
               });
    return frame_at(number);
}

static void find_frame(uint32_t page)
{
    const struct prefetcher *prefetcher = setup.prefetcher;
    if (machine.resident == setup.capacity && prefetcher && prefetcher->make_room) {
        machine.making_room = true;
        machine.demanded = page;
        prefetcher->make_room(machine.prefetch_state, string_page_number(page));
        machine.making_room = false;
    }
    if (machine_make_room())
        return;
    for (uint32_t number = 0; number < machine.frames_used; number++)
        frame_hold(frame_at(number), 0); /* all were spared, and lose the favour */
    machine_make_room();
}

static void fault(uint32_t page, bool write)
{
    machine.counts.faults++;
    CALL_HOOK(fault, page);
    find_frame(page);
    struct frame *frame = machine_load(page, false);
    CALL_HOOK(reference, page_in(frame));
    if (setup.prefetcher)
        setup.prefetcher->fault(machine.prefetch_state, string_page_number(page));
    while (memory.arrival_count > 0) {
        struct frame *arrival = frame_at(memory.arrivals[--memory.arrival_count]);
        frame_hold(arrival, arrival->held & ~HELD_BY_FAULT);
    }
    frame->referenced |= setup.arrival_r; /* the instruction restarts */
    frame->dirty |= write;
    machine_tell(FRAME_USED, frame);
}

static void hit(struct frame *frame, bool write)
{
    frame->referenced = true;
    frame->dirty |= write;
    machine_tell(FRAME_USED, frame);
    if (setup.ties == TIES_USED)
        frame->tie_order = ++machine.last_tie_order;
    if (frame->untouched) {
        frame->untouched = false;
        frame_hold(frame, 0);
        machine.counts.prefetch_used++;
        if (setup.prefetcher->used)
            setup.prefetcher->used(machine.prefetch_state, string_page_number(frame->page));
    }
    CALL_HOOK(reference, page_in(frame));
}

static void reference(uint32_t page, bool write)
{
    if (setup.watcher) {
        machine.page = page;
        machine.write = write;
        machine_tell(REFERENCE_BEGINS, NULL);
    }
    machine.now++;
    string_reach(++machine.counts.references, page);
    struct frame *frame = frame_holding(page);
    if (frame)
        hit(frame, write);
    else
        fault(page, write);
    CALL_HOOK(advance);
    machine.counts.resident_sum += machine.resident;
    if (machine.now == machine.next_tick) {
        machine.next_tick += setup.tick;
        machine_tick();
    }
}

void machine_tick(void)
{
    uint32_t resident = machine.resident;
    machine_tell(TICK_BEGINS, NULL);
    machine.counts.ticks++;
    CALL_HOOK(tick);
    if (machine.counts.references > 0) /* a tick belongs to the reference before it */
        machine.counts.resident_sum -= resident - machine.resident;
}

static void warm_cache(uint32_t soon, uint32_t later)
{
    if (MAX(soon, later) >= memory.places_length)
        return;
    __builtin_prefetch(&memory.places[later]);
    if (machine.resident > CACHED_FRAMES) {
        char *frame = (char *)frame_at(memory.places[soon] - (memory.places[soon] != 0));
        __builtin_prefetch(frame);
        __builtin_prefetch(frame + memory.stride - 1);
    }
}

/* Flattened, since calls within the mechanism would take a fifth of a simple policy's time. */
__attribute__((flatten)) void machine_play(const uint32_t *words, size_t count)
{
    bool many_pages = string_header()->pages > CACHED_PAGES;
    for (size_t i = 0; i < count; i++) {
        if (many_pages && i + 2 * LOOK_AHEAD < count)
            warm_cache(words[i + LOOK_AHEAD] >> WORD_KIND_BITS,
                       words[i + 2 * LOOK_AHEAD] >> WORD_KIND_BITS);
        uint32_t page = words[i] >> WORD_KIND_BITS;
        enum word_kind kind = words[i] & WORD_KIND_MASK;
        if (kind <= WORD_WRITE)
            reference(page, kind == WORD_WRITE);
        else if (words[i] == WORD_TICK)
            machine_tick();
        else if (setup.prefetcher && setup.prefetcher->hint)
            setup.prefetcher->hint(machine.prefetch_state, string_page_number(page),
                                   kind == WORD_PRE ? HINT_PRE : HINT_FREE);
    }
}

void machine_create(uint32_t opening_frames)
{
    machine = (struct machine){0};
    uint32_t needed = MAX(string_header()->pages, opening_frames);
    uint32_t frames = setup.prefetcher ? setup.capacity : MIN(setup.capacity, needed);
    memory.stride = sizeof(struct frame) + DIVIDE_ROUND_UP(setup.policy->page_size, 8) * 8 +
                    (__asan_poison_memory_region ? POISONED_GAP : 0);
    memory.frames = allocate(frames, memory.stride);
    memory.released = allocate(frames, sizeof *memory.released);
    memory.arrivals = allocate(frames, sizeof *memory.arrivals);
    memory.released_count = 0;
    machine.state = allocate(1, setup.policy->state_size);
    if (setup.prefetcher)
        machine.prefetch_state = allocate(1, setup.prefetcher->state_size);
    CALL_HOOK(init);
}

void machine_start(void)
{
    for (uint32_t number = machine.frames_used; number-- > 0;)
        if (!frame_at(number)->resident)
            memory.released[memory.released_count++] = number;
    if (setup.tick)
        machine.next_tick = machine.now + setup.tick - (machine.now - setup.origin) % setup.tick;
}

void machine_stop(void)
{
    if (setup.policy->next)
        check_walk();
    for (uint32_t number = 0; number < machine.frames_used; number++)
        if (frame_at(number)->resident)
            remove_page(frame_at(number), false);
    if (setup.prefetcher && setup.prefetcher->destroy)
        setup.prefetcher->destroy(machine.prefetch_state);
    CALL_HOOK(destroy);
    if (machine.allocations != 0)
        rule_broken("`destroy` must free all that policy_alloc gave; the balance is %lld",
                    (long long)machine.allocations);
    free(machine.state);
    free(machine.prefetch_state);
    free(memory.frames);
    free(memory.released);
    free(memory.arrivals);
}
