/* No program can tell who saw an A bit first, the sample or the policy. So with `--set lab_watch=1`
 * each fault is followed by a use of its page and a sample, and we look at what is left. */
#include "kernel/lib/log.h"
#include "mm/page_in.h"
#include "mm/setup/wiring.h"
#include "mm/thrashing/sample.h"

static uint32_t enabled;

SETTING(lab_watch, .value = &enabled, .max = 1, .help = "sample after each fault, and check it");

static void check_sample(const struct fault *fault)
{
    struct frame *frame = frame_of_pte(*fault->pte);
    frame->referenced = false;
    fault->pte->bits |= PTE_ACCESSED;
    uint32_t before = fault->pte->bits;
    uint32_t expected = (before & ~(PTE_ACCESSED | PTE_WAS_USED)) | PTE_SAMPLES_LEFT;
    working_set_sample(fault->space);
    if (fault->pte->bits != expected)
        panic("check failed: a sample turned the entry of page %08x from %08x into %08x; expected "
              "%08x",
              fault->page, before, fault->pte->bits, expected);
    if (!frame->referenced)
        panic(
            "check failed: page %08x had A set before a sample, but the policy sees R = 0 after it",
            fault->page);
}

static void after_fault(const struct fault *fault)
{
    if (pte_has(*fault->pte, PTE_PRESENT))
        check_sample(fault);
}

static bool start(void)
{
    return enabled;
}

const struct refinement lab_refinement = {.start = start, .fault_handled = after_fault};
