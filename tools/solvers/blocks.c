/* usage: blocks UNITS. The kernel's buddy allocator, in which a page stands for a unit. */
#include "mm/alloc/buddy.h"

#include "tools/sim/support.h"
#include "tools/solvers/requests.h"

#include <stdio.h>
#include <stdlib.h>

static char origin; /* the allocator never touches its pages, so they need not exist */

struct block memory_take(uint32_t size)
{
    unsigned order = buddy_order_for((size_t)size * PAGE_SIZE);
    char *block = buddy_alloc(order);
    if (!block)
        return (struct block){0};
    return (struct block){(block - buddy.memory) / PAGE_SIZE, 1u << order, block};
}

void memory_give_back(struct block block)
{
    buddy_free(block.handle, buddy_order_for((size_t)block.size * PAGE_SIZE));
}

void memory_init(char **arguments)
{
    uint32_t units = strtoul(arguments[0], NULL, 10);
    buddy_init(&origin, units, allocate(units, sizeof(struct buddy_page)));
    buddy_add_pages(0, units);
    if (list_is_empty(&buddy.free_lists[buddy_order_for((size_t)units * PAGE_SIZE)]))
        fail(EXIT_FAILED, "mm/alloc/buddy.c does not merge its pages; is it a lab's skeleton?");
}

void memory_print_free(void)
{
    for (unsigned order = 0; order < BUDDY_ORDERS; order++)
        list_for_each (first, &buddy.free_lists[order], struct buddy_page, link)
            printf(" %td %u", first - buddy.records, 1u << order);
}
