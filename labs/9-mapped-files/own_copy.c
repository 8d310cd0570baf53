#include "labs/9-mapped-files/own_copy.h"

#include "kernel/cpu/page_copy.h"
#include "kernel/lib/counter.h"
#include "mm/file/pager.h"
#include "mm/kernel_memory.h"

COUNTER(own_copies);

static enum fault_result copy_by_way_of(void *buffer, const struct fault *fault)
{
    uint64_t offset = (uint64_t)area_page_index(fault->area, fault->page) * PAGE_SIZE;
    int bytes = cache_read_kernel(fault->area->backing, offset, buffer, PAGE_SIZE);
    if (bytes <= 0)
        return bytes == 0 ? FAULT_PAST_END : FAULT_DISK_ERROR;
    struct frame *copy = frame_obtain(fault, false);
    if (!copy)
        return FAULT_OUT_OF_MEMORY;
    page_copy(frame_contents(copy), buffer);
    copy->dirty = true;
    page_map(fault, copy, FAULT_FILE);
    return FAULT_HANDLED;
}

enum fault_result map_own_copy(const struct fault *fault)
{
    own_copies++;
    void *buffer = kernel_page_alloc();
    enum fault_result result = buffer ? copy_by_way_of(buffer, fault) : FAULT_OUT_OF_MEMORY;
    kernel_page_free(buffer);
    return result;
}
