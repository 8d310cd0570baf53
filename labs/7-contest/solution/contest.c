/* Evicts the page that is expected back last. The mean gap between a page's uses says when that is,
 * unless it has been idle for so much longer that its time seems to be over. A page that has been
 * used only once goes first, and references in a row count as one use. */
#include "mm/policy.h"
#include "mm/toolkit/history.h"
#include "mm/toolkit/queue.h"

enum { TIME_BITS = 24, TIME_MASK = (1 << TIME_BITS) - 1, USES_MAX = 0xffff };
enum { OVERDUE_GAPS = 2, HISTORY_PER_FRAME = 50 };

/* Small enough for the history. Times count references, and wrap round. */
union record {
    struct {
        uint64_t first : TIME_BITS, last : TIME_BITS, uses : 16;
    };
    uint64_t bits;
};

struct page {
    struct queue_link link;
    union record record;
};

struct policy_state {
    struct queue queue;
    struct history history;
    uint32_t now;
};

static void contest_insert(struct policy_state *self, struct page *page)
{
    history_take(&self->history, page_key(page), &page->record.bits);
    queue_push_back(&self->queue, &page->link, page);
}

static void contest_remove(struct policy_state *self, struct page *page, bool evicted)
{
    queue_remove(&page->link);
    if (evicted)
        history_put(&self->history, page_key(page), page->record.bits);
    history_trim(&self->history, (uint64_t)HISTORY_PER_FRAME * policy_capacity());
}

static uint32_t between(uint32_t earlier, uint32_t later)
{
    return (later - earlier) & TIME_MASK;
}

static void contest_reference(struct policy_state *self, struct page *page)
{
    union record *record = &page->record;
    self->now++;
    if (record->uses == 0)
        record->first = self->now;
    if (record->uses == 0 || (between(record->last, self->now) > 1 && record->uses < USES_MAX))
        record->uses++;
    record->last = self->now;
}

static uint32_t expected_wait(const struct policy_state *self, union record record)
{
    uint32_t idle = between(record.last, self->now), uses = record.uses;
    if (uses < 2)
        return TIME_MASK + idle;
    uint32_t gap = between(record.first, record.last) / (uses - 1);
    return idle > OVERDUE_GAPS * gap ? idle / OVERDUE_GAPS : gap;
}

static struct page *contest_victim(struct policy_state *self)
{
    struct page *victim = NULL;
    uint32_t longest = 0;
    for (struct page *page = queue_first(&self->queue); page;
         page = queue_next(&self->queue, 1, &page->link)) {
        uint32_t wait = expected_wait(self, page->record);
        if (wait >= longest && page_evictable(page)) {
            victim = page;
            longest = wait;
        }
    }
    return victim;
}

static void contest_destroy(struct policy_state *self)
{
    history_trim(&self->history, 0);
}

const struct policy this_policy = {
    .name = "contest",
    .summary = "the page that is expected back last",
    .state_size = sizeof(struct policy_state),
    .page_size = sizeof(struct page),
    .insert = contest_insert,
    .remove = contest_remove,
    .victim = contest_victim,
    .reference = contest_reference,
    .destroy = contest_destroy,
};
