/* The files of /proc about the machine's memory, as proc(5) has them, for free and vmstat. */
#include "kernel/lib/counter.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/publish.h"
#include "kernel/lib/string.h"
#include "kernel/proc/process.h"
#include "mm/alloc/slab.h"
#include "mm/calls/locked.h"
#include "mm/file/shared_memory.h"
#include "mm/frame.h"
#include "mm/setup/allocator_totals.h"
#include "mm/setup/summary.h"

enum { KIB_PER_PAGE = PAGE_SIZE / 1024 };

struct frame_counts {
    uint32_t referenced, mapped, dirty, with_slot, locked;
};

static struct frame_counts count_frames(void)
{
    struct frame_counts counts = {0};
    for (uint32_t number = 0; number < frame_table.count; number++) {
        const struct frame *frame = frame_numbered(number);
        if (frame->state == FRAME_FREE)
            continue;
        counts.referenced += frame->referenced || frame_has_flag(frame, PTE_ACCESSED);
        counts.mapped += frame->backing && frame->mappings;
        counts.dirty += frame->in_file && frame_is_dirty(frame);
        counts.with_slot += frame->slot.number != 0;
        counts.locked += frame_is_locked(frame);
    }
    return counts;
}

static void print_size(struct text *text, const char *label, uint32_t pages)
{
    text_print(text, "%-15s %8u kB\n", label, pages * KIB_PER_PAGE);
}

static void print_meminfo(struct text *text, int unused)
{
    struct memory_summary memory = mm_summary();
    struct frame_counts frames = count_frames();
    print_size(text, "MemTotal:", memory.total);
    print_size(text, "MemFree:", memory.free);
    print_size(text, "MemAvailable:", memory.free + memory.file);
    print_size(text, "Buffers:", 0);
    print_size(text, "Cached:", memory.file + memory.shared);
    print_size(text, "SwapCached:", frames.with_slot);
    print_size(text, "Active:", frames.referenced);
    print_size(text, "Inactive:", frame_table.in_use - frames.referenced);
    print_size(text, "Mlocked:", frames.locked);
    print_size(text, "SwapTotal:", memory.swap_total);
    print_size(text, "SwapFree:", memory.swap_free);
    print_size(text, "Dirty:", frames.dirty);
    print_size(text, "AnonPages:", memory.anonymous);
    print_size(text, "Mapped:", frames.mapped);
    print_size(text, "Shmem:", memory.shared);
    print_size(text, "Slab:", memory.slab);
    print_size(text, "PageTables:", memory.page_tables + shared_memory_table_pages());
    print_size(text, "FrameLimit:", memory.frame_limit);
}

/* A process that has been waited for is in its parent's total. */
static uint32_t major_faults(void)
{
    uint32_t faults = kernel_family.usage.major_faults;
    list_for_each (process, &all_processes, struct process, link)
        faults += process_usage(process).major_faults + process->family.usage.major_faults;
    return faults;
}

static void print_vmstat(struct text *text, int unused)
{
    for (const struct counter *counter = counters_start; counter < counters_end; counter++)
        text_print(text, "%s %u\n", counter->name, *counter->value);
    /* Linux's names. */
    text_print(text, "nr_free_pages %u\npgpgin %u\npgpgout %u\npswpin %u\npswpout %u\n",
               mm_summary().free, counter_value("disk_pages_read") * KIB_PER_PAGE,
               counter_value("disk_pages_written") * KIB_PER_PAGE, counter_value("swap_in"),
               counter_value("swap_out"));
    text_print(text, "pgfault %u\npgmajfault %u\npgsteal_direct %u\noom_kill %u\n",
               counter_value("faults"), major_faults(), counter_value("evictions"),
               counter_value("oom_kills"));
}

static void print_swaps(struct text *text, int unused)
{
    struct memory_summary memory = mm_summary();
    text_print(text, "Filename\t\t\t\tType\t\tSize\t\tUsed\t\tPriority\n");
    if (memory.swap_total > 0)
        text_print(text, "%-40spartition\t%u\t\t%u\t\t-2\n", "/dev/hda2",
                   memory.swap_total * KIB_PER_PAGE,
                   (memory.swap_total - memory.swap_free) * KIB_PER_PAGE);
}

static void print_buddyinfo(struct text *text, int unused)
{
    text_print(text, "Node 0, zone   Normal");
    for (unsigned order = 0; order < BUDDY_ORDERS; order++)
        text_print(text, " %6u", buddy_free_blocks(order));
    text_print(text, "\n");
}

static void print_slabinfo(struct text *text, int unused)
{
    text_print(text, "slabinfo - version: 2.1\n"
                     "# name <active_objs> <num_objs> <objsize> <objperslab> <pagesperslab> "
                     ": tunables <limit> <batchcount> <sharedfactor> : slabdata <active_slabs> "
                     "<num_slabs> <sharedavail>\n");
    list_for_each (cache, &slab_caches, struct slab_cache, link) {
        uint32_t each = slab_objects_per_slab(cache);
        text_print(text, "%-17s %6u %6u %6u %4u %4u : tunables 0 0 0 : slabdata %u %u 0\n",
                   cache->name, cache->objects_in_use, cache->slabs * each, cache->object_size,
                   each, 1, cache->slabs, cache->slabs);
    }
}

/* 1 stands for the page cache and 2 for slabs. */
static int drop_caches(const char *line)
{
    if (strlen(line) != 1 || line[0] < '1' || line[0] > '3')
        return -EINVAL;
    if (line[0] != '2')
        cache_drop_all_idle();
    if (line[0] != '1')
        slab_shrink();
    return 0;
}

static void print_overcommit(struct text *text, int unused)
{
    text_print(text, "1\n"); /* always */
}

static void print_areas_limit(struct text *text, int unused)
{
    text_print(text, "%d\n", AREAS_MAX);
}

PUBLISH(memory_files, {"/proc/buddyinfo", .print = print_buddyinfo},
        {"/proc/meminfo", .print = print_meminfo}, {"/proc/slabinfo", .print = print_slabinfo},
        {"/proc/swaps", .print = print_swaps}, {"/proc/vmstat", .print = print_vmstat},
        {"/proc/sys/vm", .kind = PUBLISHED_DIRECTORY},
        {"/proc/sys/vm/drop_caches", .store = drop_caches},
        {"/proc/sys/vm/max_map_count", .print = print_areas_limit},
        {"/proc/sys/vm/overcommit_memory", .print = print_overcommit});
