/* Recording a program's page references. The processor reports a reference only by faulting, so all
 * but the last few pages used are made to fault, by clearing U. Nothing here sleeps. */
#include "kernel/cpu/trap.h"
#include "kernel/lib/extension.h"
#include "kernel/lib/string.h"
#include "kernel/sched/event.h"
#include "kernel/sched/task.h"
#include "mm/alloc/kmalloc.h"
#include "mm/page_in.h"
#include "mm/setup/wiring.h"

enum { WINDOW_MAX = 256 };

struct recording {
    vaddr_t open_pages[WINDOW_MAX + HOLD_PAGES]; /* oldest first */
    uint32_t count;
    struct trap_frame registers; /* at the last reference */
};

static uint32_t record_window;
static struct recording *recording_of EXTENDS(space);

SETTING(record, .value = &record_window, .max = WINDOW_MAX,
        .help = "report references to all but the last N pages used");

/* If no register has changed, one instruction is still gathering its pages. */
static bool is_same_instruction(struct recording *recording)
{
    struct trap_frame now = ((struct trap_frame *)current_task->stack_top)[-1];
    now.error = now.eflags = 0;
    bool same = memcmp(&now, &recording->registers, sizeof now) == 0;
    recording->registers = now;
    return same && now.vector == TRAP_PAGE_FAULT;
}

static void close_oldest(struct space *space)
{
    struct recording *recording = *space_extension(space, recording_of);
    vaddr_t page = recording->open_pages[0];
    memmove(recording->open_pages, recording->open_pages + 1, --recording->count * sizeof page);
    pte_t *pte = page_table_walk(space->directory, page);
    if (pte && pte_has_frame(*pte))
        pte_update(space->directory, page, pte, PTE_USER, 0);
}

/* Reports an access, and closes the oldest page to make up for it. */
static void record_reference(struct space *space, vaddr_t page, bool write)
{
    struct recording *recording = *space_extension(space, recording_of);
    event_emit((struct event){.type = EVENT_REFERENCE,
                              .detail = write,
                              .pid = space->pid,
                              .address = page,
                              .frame = EVENT_NO_FRAME,
                              .value = space->id});

    uint32_t limit = record_window + (is_same_instruction(recording) ? HOLD_PAGES : 0);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < recording->count; i++)
        if (recording->open_pages[i] != page)
            recording->open_pages[kept++] = recording->open_pages[i];
    recording->count = kept;
    while (recording->count >= limit)
        close_oldest(space);
    recording->open_pages[recording->count++] = page;
}

/* These faults are of our own making, so they are not counted. */
enum fault_result record_and_allow(const struct fault *fault, struct frame *frame)
{
    record_reference(fault->space, fault->page, fault->write);
    /* A read leaves the page read-only, so that a later store is seen too. */
    pte_update(fault->space->directory, fault->page, fault->pte, PTE_WRITABLE,
               PTE_USER | PTE_WAS_USED | (fault->write ? PTE_WRITABLE : 0));
    return FAULT_HANDLED;
}

static void close_new_entry(pte_t *pte)
{
    pte->bits &= ~PTE_USER;
}

static void attach(struct space *space, const struct space *parent, bool *failed)
{
    struct recording **recording = space_extension(space, recording_of);
    *recording = kmalloc(sizeof **recording);
    *failed |= !*recording;
}

static void detach(struct space *space)
{
    kfree(*space_extension(space, recording_of));
}

static bool start(void)
{
    return record_window > 0;
}

const struct refinement record_refinement = {.start = start,
                                             .space_created = attach,
                                             .space_destroyed = detach,
                                             .entry_made = close_new_entry};
