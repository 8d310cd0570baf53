/* Spares a program that writes its way through anonymous memory a fault on every page: after a run
 * of such faults, the next pages are zero-filled or copied too, as far as frames are free. */
#include "kernel/cpu/page_copy.h"
#include "kernel/lib/counter.h"
#include "kernel/lib/extension.h"
#include "mm/file/pages.h"
#include "mm/setup/wiring.h"

/* Write faults on consecutive pages. */
static struct run {
    vaddr_t end;
    uint32_t pages;
} run EXTENDS(space);

static uint32_t limit;

SETTING(write_ahead, .value = &limit, .max = 256,
        .help = "after sequential write faults, zero-fill or copy up to this many pages ahead");
COUNTER(written_ahead);

/* Makes one page writable, unless that needs the disk or an eviction. */
static bool prepare_page(struct space *space, struct pool *pool, vaddr_t page)
{
    pte_t *pte = page_table_walk(space->directory, page);
    if (!pte || !page_has_room(space, pool, page))
        return false;
    struct frame *original = NULL;
    if (!pte_is_empty(*pte)) {
        if (!pte_has(*pte, PTE_PRESENT) || pte_has(*pte, PTE_WRITABLE))
            return false;
        original = frame_of_pte(*pte);
        if (frame_is_private(original)) {
            pte_update(space->directory, page, pte, 0, PTE_USER | PTE_WRITABLE);
            return true;
        }
        if (!frame_is_shared(original))
            return false;
    }

    struct frame *frame = frame_alloc(space, page, !original);
    frame->key = anonymous_key(space, page);
    if (original) {
        page_copy(frame_contents(frame), frame_contents(original));
        pte_update(space->directory, page, pte, PTE_PRESENT, 0);
        frame_unmap(original, pte);
    }
    /* A copy is dirty anyway, and saying so spares the processor a second walk to set D. */
    frame_map(frame, space, page, pte, PTE_USER | PTE_WRITABLE | (original ? PTE_DIRTY : 0));
    pool_insert(pool, frame, false);
    return true;
}

PER_PAGE_LOOP static void write_ahead(const struct fault *fault)
{
    /* The window is never longer than the run so far, so at most half the work is wasted. */
    struct run *own = space_extension(fault->space, run);
    own->pages = fault->page == own->end ? own->pages + 1 : 0;
    vaddr_t page = fault->page + PAGE_SIZE;
    for (uint32_t left = MIN(own->pages, limit); left > 0 && page < fault->area->end; left--) {
        if (!prepare_page(fault->space, fault->pool, page))
            break;
        page += PAGE_SIZE;
        own->pages++;
        written_ahead++;
    }
    own->end = page;
}

static void after_fault(const struct fault *fault)
{
    if (fault->write && !fault->area->backing && pte_permits(*fault->pte, true))
        write_ahead(fault);
}

static bool start(void)
{
    return limit > 0;
}

const struct refinement write_ahead_refinement = {.start = start, .fault_handled = after_fault};
