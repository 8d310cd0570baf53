/* The files of /proc that show a process's areas and pages: maps, smaps and pagemap. Looking does
 * not disturb what it looks at. */
#include "kernel/fs/file.h"
#include "kernel/fs/virtual.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/publish.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sizes.h"
#include "mm/calls/area_range.h"
#include "mm/calls/user_memory.h"
#include "mm/frame.h"

static const char *area_name(const struct space *space, const struct area *area)
{
    if (area->backing)
        return area->backing->name ? area->backing->name : "";
    if (area->flags & AREA_STACK)
        return "[stack]";
    return area->start < space->heap_end && area->end > space->heap_start ? "[heap]" : "";
}

static void print_area(struct text *text, const struct space *space, const struct area *area)
{
    const struct backing *backing = area->backing;
    text_print(text, "%08x-%08x %c%c%c%c %08llx %s %-10u ", area->start, area->end,
               area->protection & PROT_READ ? 'r' : '-', area->protection & PROT_WRITE ? 'w' : '-',
               area->protection & PROT_EXEC ? 'x' : '-', area->flags & AREA_SHARED ? 's' : 'p',
               backing ? (uint64_t)area->first_index * PAGE_SIZE : 0,
               backing && !backing->slots ? "03:01" : "00:00", backing ? backing->id : 0);
    text_append_name(text, area_name(space, area), "\n");
    text_print(text, "\n");
}

static void print_maps(struct text *text, struct space *space)
{
    area_for_each (area, space, text->mark, KERNEL_BASE) {
        if (!text_wants_record(text, area->end - 1))
            break;
        print_area(text, space, area);
    }
}

static void print_bytes(struct text *text, const char *label, uint32_t bytes)
{
    text_print(text, "%-15s %8u kB\n", label, bytes / 1024);
}

static void print_counts(struct text *text, struct page_counts counts)
{
    print_bytes(text, "Rss:", counts.resident * PAGE_SIZE);
    print_bytes(text, "Pss:", counts.share_bytes);
    print_bytes(text, "Shared_Clean:", counts.by_state[true][false] * PAGE_SIZE);
    print_bytes(text, "Shared_Dirty:", counts.by_state[true][true] * PAGE_SIZE);
    print_bytes(text, "Private_Clean:", counts.by_state[false][false] * PAGE_SIZE);
    print_bytes(text, "Private_Dirty:", counts.by_state[false][true] * PAGE_SIZE);
    print_bytes(text, "Referenced:", counts.referenced * PAGE_SIZE);
    print_bytes(text, "Anonymous:", counts.anonymous * PAGE_SIZE);
    print_bytes(text, "Swap:", counts.swapped * PAGE_SIZE);
    print_bytes(text, "SwapPss:", counts.swapped_share_bytes);
    print_bytes(text, "Locked:", counts.locked_share_bytes);
}

static void print_smaps(struct text *text, struct space *space)
{
    area_for_each (area, space, text->mark, KERNEL_BASE) {
        if (!text_wants_record(text, area->end - 1))
            break;
        print_area(text, space, area);
        print_bytes(text, "Size:", area->end - area->start);
        print_bytes(text, "KernelPageSize:", PAGE_SIZE);
        print_bytes(text, "MMUPageSize:", PAGE_SIZE);
        print_counts(text, sizes_of_pages(space, area->start, area->end));
        text_print(
            text, "VmFlags: %s%s%s%s%s%s%s%s\n", area->protection & PROT_READ ? "rd " : "",
            area->protection & PROT_WRITE ? "wr " : "", area->protection & PROT_EXEC ? "ex " : "",
            area->flags & AREA_SHARED ? "sh " : "", area->flags & AREA_STACK ? "gd " : "",
            area->flags & AREA_LOCKED ? "lo " : "", area->flags & AREA_NOT_INHERITED ? "dc " : "",
            area->flags & AREA_EMPTY_IN_CHILD ? "wf " : "");
    }
}

static void print_rollup(struct text *text, struct space *space)
{
    const struct area *first = area_at_or_after(space, 0);
    text_print(text, "%08x-%08x ---p 00000000 00:00 0          [rollup]\n",
               first ? first->start : 0, KERNEL_BASE);
    print_counts(text, sizes_of_pages(space, 0, KERNEL_BASE));
}

/* See Linux's Documentation/admin-guide/mm/pagemap.rst. A page counts as present for as long as it
 * has a frame, so also while it is being read or evicted. */
static uint64_t pagemap_entry(struct space *space, vaddr_t address)
{
    enum { SLOT_SHIFT = 5, EXCLUSIVE = 56, FILE_OR_SHARED = 61, SWAPPED = 62, PRESENT = 63 };
    const pte_t *pte = page_table_walk(space->directory, address);
    if (!pte || pte_is_empty(*pte))
        return 0;
    if (!pte_has_frame(*pte))
        return 1ull << SWAPPED | (uint64_t)pte_slot(*pte).number << SLOT_SHIFT;
    const struct frame *frame = frame_of_pte(*pte);
    return 1ull << PRESENT | (uint64_t)(frame->backing != NULL) << FILE_OR_SHARED |
           (uint64_t)!frame_is_shared(frame) << EXCLUSIVE | frame_number(frame);
}

static int pagemap_read(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    const uint64_t file_size = KERNEL_BASE / PAGE_SIZE * sizeof(uint64_t);
    uint64_t entries[64];
    if (*position % sizeof *entries != 0 || size % sizeof *entries != 0)
        return -EINVAL;
    uint32_t done = 0;
    while (done < size && *position < file_size) {
        const struct process *process =
            process_find(virtual_number(file->node)); /* it may go while we sleep */
        if (!process || !process->task.space)
            break;
        uint32_t piece = MIN(MIN(size - done, sizeof entries), file_size - *position);
        for (uint32_t i = 0; i < piece / sizeof *entries; i++)
            entries[i] =
                pagemap_entry(process->task.space, (*position / sizeof *entries + i) * PAGE_SIZE);
        if (copy_to_user(to + done, entries, piece) < 0)
            return done > 0 ? (int)done : -EFAULT;
        done += piece;
        *position += piece;
        task_breathe();
    }
    return (int)done;
}

static const struct file_ops pagemap_ops = {.read = pagemap_read, .seekable = true};

PUBLISH(page_files, {"/proc/#/maps", .print_space = print_maps},
        {"/proc/#/pagemap", .ops = &pagemap_ops}, {"/proc/#/smaps", .print_space = print_smaps},
        {"/proc/#/smaps_rollup", .print_space = print_rollup});
