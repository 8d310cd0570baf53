/* The nodes in /sys, and /proc/PID/numa_maps, in Linux's formats. */
#include "kernel/lib/publish.h"
#include "mm/calls/area_range.h"
#include "mm/file/cache.h"
#include "mm/numa/free_lists.h"
#include "mm/numa/home.h"
#include "mm/setup/summary.h"

#define NODES "/sys/devices/system/node"

static int next_node(int from)
{
    return from < (int)topology.nodes ? from : -1;
}

/* As in 0-2,5. */
static void print_set(struct text *text, node_set_t set)
{
    const char *separator = "";
    for (unsigned first = 0; first < NODES_MAX; first++) {
        if (!node_is_in(first, set))
            continue;
        unsigned last = first;
        while (node_is_in(last + 1, set))
            last++;
        text_print(text, last > first ? "%s%u-%u" : "%s%u", separator, first, last);
        separator = ",";
        first = last;
    }
}

static void print_all_nodes(struct text *text, int unused)
{
    print_set(text, all_nodes());
    text_print(text, "\n");
}

static void print_meminfo(struct text *text, int node)
{
    uint32_t total = mm_total_pages, free = pages_free();
    if (topology.nodes > 1) {
        total = 0;
        free = free_pages_on(1 << node);
    }
    for (unsigned i = 0; topology.nodes > 1 && i < topology.range_count; i++)
        if (topology.ranges[i].node == (unsigned)node)
            total += (topology.ranges[i].end - topology.ranges[i].start) / PAGE_SIZE;
    const char *const names[] = {"MemTotal:", "MemFree:", "MemUsed:"};
    const uint32_t pages[] = {total, free, total - MIN(free, total)};
    for (unsigned i = 0; i < ARRAY_LENGTH(names); i++)
        text_print(text, "Node %d %-15s %8u kB\n", node, names[i], pages[i] * (PAGE_SIZE / 1024));
}

static void print_distances(struct text *text, int node)
{
    for (unsigned to = 0; to < topology.nodes; to++)
        text_print(text, "%u%s", topology.distance[node][to], to + 1 < topology.nodes ? " " : "\n");
}

/* The one real processor is node 0's. */
static void print_processor_mask(struct text *text, int node)
{
    text_print(text, "%d\n", node == 0);
}

static void print_processor_list(struct text *text, int node)
{
    text_print(text, "%s\n", node == 0 ? "0" : "");
}

static void print_pages(struct text *text, struct space *space, const struct area *area)
{
    uint32_t on_node[NODES_MAX] = {0}, mapped = 0, anonymous = 0, dirty = 0;
    page_table_for_each (pte, at, space->directory, area->start, area->end) {
        if (!pte_has(*pte, PTE_PRESENT))
            continue;
        on_node[node_of(pte_address(*pte))]++;
        mapped++;
        anonymous += !frame_of_pte(*pte)->backing;
        dirty += frame_is_dirty(frame_of_pte(*pte));
    }
    if (anonymous > 0)
        text_print(text, " anon=%u", anonymous);
    if (dirty > 0)
        text_print(text, " dirty=%u", dirty);
    if (mapped != anonymous && mapped != dirty)
        text_print(text, " mapped=%u", mapped);
    for (unsigned node = 0; node < topology.nodes; node++)
        if (on_node[node] > 0)
            text_print(text, " N%u=%u", node, on_node[node]);
    text_print(text, "%s\n", mapped > 0 ? " kernelpagesize_kB=4" : "");
}

static void print_numa_maps(struct text *text, struct space *space)
{
    static const char *const modes[] = {"default", "prefer:", "bind:", "interleave:", "local"};
    area_for_each (area, space, text->mark, KERNEL_BASE) {
        if (!text_wants_record(text, area->end - 1))
            break;
        struct placement placement = placement_at(space, area->start);
        text_print(text, "%08x %s", area->start, modes[placement.mode]);
        print_set(text, placement.nodes);
        if (area->backing && area->backing->name) {
            text_print(text, " file=");
            text_append_name(text, area->backing->name, "\n\t= ");
        } else if (area->flags & AREA_STACK) {
            text_print(text, " stack");
        } else if (area->start < space->heap_end && area->end > space->heap_start) {
            text_print(text, " heap");
        }
        print_pages(text, space, area);
    }
}

PUBLISH(node_files, {NODES, .kind = PUBLISHED_DIRECTORY},
        {NODES "/online", .print = print_all_nodes}, {NODES "/possible", .print = print_all_nodes},
        {NODES "/node#", PUBLISHED_DIRECTORY, .next_number = next_node},
        {NODES "/node#/meminfo", .print = print_meminfo},
        {NODES "/node#/distance", .print = print_distances},
        {NODES "/node#/cpumap", .print = print_processor_mask},
        {NODES "/node#/cpulist", .print = print_processor_list},
        {"/proc/#/numa_maps", .print_space = print_numa_maps});
