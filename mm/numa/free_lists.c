#include "mm/numa/free_lists.h"

#include "mm/setup/wiring.h"

/* A free page is listed through its entry in the frame table, which has no other use meanwhile. */
static struct {
    struct list frames;
    uint32_t length;
} free_lists[NODES_MAX];

void free_lists_init(void)
{
    for (unsigned node = 0; node < topology.nodes; node++)
        list_init(&free_lists[node].frames);
}

static void sort_freed_pages(void)
{
    while (buddy.free_pages > KERNEL_RESERVE_PAGES) {
        paddr_t page = pointer_to_paddr(buddy_alloc(0));
        struct frame *frame = frame_numbered(page >> PAGE_SHIFT);
        unsigned node = node_of(page);
        frame->io.page = page;
        list_push_front(&free_lists[node].frames, &frame->link);
        free_lists[node].length++;
    }
}

uint32_t count_on_all_nodes(void)
{
    uint32_t pages = buddy.free_pages;
    for (unsigned node = 0; node < topology.nodes; node++)
        pages += free_lists[node].length;
    return pages;
}

uint32_t free_pages_on(node_set_t nodes)
{
    sort_freed_pages();
    uint32_t pages = 0;
    for (unsigned node = 0; node < topology.nodes; node++)
        pages += node_is_in(node, nodes) ? free_lists[node].length : 0;
    return pages;
}

node_set_t nodes_with_free_pages(void)
{
    sort_freed_pages();
    node_set_t nodes = 0;
    for (unsigned node = 0; node < topology.nodes; node++)
        nodes |= (free_lists[node].length > 0) << node;
    return nodes;
}

void *free_page_take(unsigned node)
{
    struct frame *frame = list_first(&free_lists[node].frames, struct frame, link);
    list_remove(&frame->link);
    free_lists[node].length--;
    return frame_contents(frame);
}
