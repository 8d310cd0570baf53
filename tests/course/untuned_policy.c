/* A first try at lab 7: evicts the page with the longest gap between uses, past or under way. */
#include "mm/policy.h"
#include "mm/toolkit/history.h"
#include "mm/toolkit/queue.h"

struct page {
    struct queue_link link;
    vtime_t last, gap; /* 0 if unknown */
};

struct policy_state {
    struct queue queue; /* least recently used first */
    struct history history;
};

static void untuned_insert(struct policy_state *self, struct page *page)
{
    history_take(&self->history, page_key(page), &page->last);
    queue_push_back(&self->queue, &page->link, page);
}

static void untuned_remove(struct policy_state *self, struct page *page, bool evicted)
{
    queue_remove(&page->link);
    history_put(&self->history, page_key(page), page->last);
    history_trim(&self->history, 1000);
}

static void untuned_reference(struct policy_state *self, struct page *page)
{
    page->gap = page->last ? policy_now() - page->last : 0;
    page->last = policy_now();
    queue_push_back(&self->queue, &page->link, page);
}

static struct page *untuned_victim(struct policy_state *self)
{
    struct page *victim = NULL;
    vtime_t longest = 0;
    for (struct page *page = queue_first(&self->queue); page;
         page = queue_next(&self->queue, 1, &page->link)) {
        vtime_t idle = policy_now() - page->last;
        vtime_t gap = !page->gap ? TIME_NEVER : page->gap > idle ? page->gap : idle;
        if (gap > longest && page_evictable(page)) {
            victim = page;
            longest = gap;
        }
    }
    return victim;
}

static void untuned_destroy(struct policy_state *self)
{
    history_trim(&self->history, 0);
}

const struct policy this_policy = {
    .name = "contest",
    .summary = "the page with the longest gap",
    .state_size = sizeof(struct policy_state),
    .page_size = sizeof(struct page),
    .insert = untuned_insert,
    .remove = untuned_remove,
    .victim = untuned_victim,
    .reference = untuned_reference,
    .destroy = untuned_destroy,
};
