/* The functions of mm/policy.h and mm/prefetch.h, as the simulator provides them. Each checks the
 * rules that its contract states. */
#include "tools/sim/guard.h"
#include "tools/sim/machine.h"
#include "tools/sim/page_index.h"
#include "tools/sim/string_file.h"

#include <stdlib.h>

/* Only an outside policy pays for the full check at every call. */
static struct frame *frame_given(const struct page *page)
{
    if (guard.strict || !page)
        frame_number(page, "it passed a page_ function");
    return frame_of(page);
}

bool page_referenced(const struct page *page)
{
    return frame_given(page)->referenced;
}

bool page_clear_referenced(struct page *page)
{
    bool was_set = page_referenced(page);
    guard_forbid_in_display("page_clear_referenced");
    frame_of(page)->referenced = false;
    if (was_set)
        machine_tell(FRAME_CLEARED, frame_of(page));
    return was_set;
}

bool page_dirty(const struct page *page)
{
    return frame_given(page)->dirty;
}

bool page_evictable(const struct page *page)
{
    return !frame_given(page)->held;
}

page_key_t page_key(const struct page *page)
{
    return frame_given(page)->page;
}

uint64_t page_load_order(const struct page *page)
{
    return frame_given(page)->tie_order;
}

vtime_t page_owner_time(const struct page *page)
{
    return machine.now;
}

vtime_t page_next_use(const struct page *page)
{
    if (!setup.policy->offline)
        rule_broken("it called page_next_use, but this_policy does not set .offline = true");
    vtime_t next = string_next_use(frame_given(page)->page);
    return next == TIME_NEVER ? next : next + machine.began;
}

void page_release(struct page *page)
{
    if (!guard_in("fault") && !guard_in("advance") && !guard_in("tick"))
        rule_broken("page_release may be called only from `fault`, `advance` and `tick`");
    if (!page_evictable(page))
        rule_broken("it released a page that is not evictable; ask page_evictable first");
    frame_evict(frame_of(page));
}

bool page_start_write(struct page *page)
{
    guard_forbid_in_display("page_start_write");
    if (page_dirty(page)) {
        machine.counts.writes++;
        frame_of(page)->dirty = false;
        machine_tell(FRAME_WRITTEN, frame_of(page));
    }
    return true;
}

vtime_t policy_now(void)
{
    return machine.now;
}

uint32_t policy_resident(void)
{
    return machine.resident;
}

uint32_t policy_capacity(void)
{
    return setup.capacity;
}

uint32_t policy_free_frames(void)
{
    return setup.capacity - machine.resident;
}

/* With one process, there is nobody to suspend. */
void policy_overloaded(void)
{
}

void *policy_alloc(size_t size)
{
    if (size > POLICY_ALLOC_MAX)
        rule_broken("it asked policy_alloc for %zu bytes, and the limit is %d", size,
                    POLICY_ALLOC_MAX);
    machine.allocations++;
    return allocate(1, size);
}

void policy_free(void *memory)
{
    machine.allocations -= memory != NULL;
    free(memory);
}

static struct frame *frame_with_number(page_number_t page)
{
    return frame_holding(string_page_index(page, false));
}

bool prefetch_is_resident(page_number_t page)
{
    return frame_with_number(page) != NULL;
}

bool prefetch_load(page_number_t page)
{
    bool demanded = machine.making_room && page == string_page_number(machine.demanded);
    if (demanded || prefetch_is_resident(page) || !machine_make_room())
        return false;
    machine_load(string_page_index(page, true), true);
    return true;
}

bool prefetch_evict(page_number_t page)
{
    struct frame *frame = frame_with_number(page);
    if (!frame || frame->held)
        return false;
    frame_evict(frame);
    return true;
}

void prefetch_spare(page_number_t page)
{
    struct frame *frame = frame_with_number(page);
    if (frame && frame->untouched)
        frame_hold(frame, frame->held | HELD_SPARED);
}

bool prefetch_future(uint64_t ahead, page_number_t *page)
{
    vtime_t time = machine.counts.references + ahead;
    if (time > string_header()->references)
        return false;
    *page = string_page_number(string_page_at(time));
    return true;
}

uint32_t prefetch_capacity(void)
{
    return policy_capacity();
}

uint32_t prefetch_free_frames(void)
{
    return policy_free_frames();
}
