/* A process can lose the processor between a fault and the store that caused it, and its page can
 * be evicted just then. No program can arrange that. So with `--set lab_watch=1`, the kernel asks
 * after each fault what such an eviction would lose. */
#include "kernel/lib/log.h"
#include "mm/page_in.h"
#include "mm/setup/wiring.h"

static uint32_t enabled;

SETTING(lab_watch, .value = &enabled, .max = 1, .help = "stop if a page could be evicted and lost");

static bool is_all_zeros(const struct frame *frame)
{
    const uint32_t *words = frame_contents(frame);
    for (unsigned i = 0; i < PAGE_SIZE / sizeof *words; i++)
        if (words[i] != 0)
            return false;
    return true;
}

static bool eviction_would_lose(const struct frame *frame)
{
    return !frame->backing && !frame->slot.number && !frame_is_dirty(frame) && !is_all_zeros(frame);
}

static void after_fault(const struct fault *fault)
{
    static uint64_t loaded_before; /* this fault */
    const struct frame *frame = frame_of_pte(*fault->pte);
    if (pte_has(*fault->pte, PTE_PRESENT) && eviction_would_lose(frame))
        panic("check failed: after a fault, page %08x of process %d is in frame %u, %s. It is "
              "clean and has no slot, so an eviction now would lose its data",
              fault->page, fault->space->pid, frame_number(frame),
              frame->load_order > loaded_before ? "a new copy" : "as before");
    loaded_before = pages_loaded;
}

static bool start(void)
{
    return enabled;
}

const struct refinement lab_refinement = {.start = start, .fault_handled = after_fault};
