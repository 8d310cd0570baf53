#include "tools/explore/processes.h"

#include "mm/kernel_memory.h"
#include "mm/page_io.h"
#include "mm/reclaim.h"
#include "mm/unmap.h"
#include "tools/explore/file.h"
#include "tools/explore/hardware.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 64, VALUE_MAX = 9999 /* anything larger is junk */ };

static struct process {
    const struct action *next;  /* NULL before its fork, and after its exit */
    uint32_t values[PAGES_MAX]; /* what it should read from its private pages */
} processes[PROCESSES_MAX];
static uint32_t shared_values[PAGES_MAX];
static char *name_text;

static uint32_t first_value(unsigned page)
{
    return scenario->pages[page].kind >= PAGE_PRIVATE_FILE ? file_first_value(page) : 0;
}

const char *page_name(const struct frame *frame)
{
    const struct mapping *owner = frame_oldest_mapping(frame);
    unsigned page = frame->backing ? frame->key : owner ? page_at(owner->address) : PAGES_MAX;
    if (page == PAGES_MAX)
        return "a page that nobody maps";
    if (frame->backing || frame_is_shared(frame))
        return scenario->pages[page].name;
    snprintf(name_text, NAME_SIZE, "P%d's %s", owner->space->pid, scenario->pages[page].name);
    return name_text;
}

static void begin(unsigned number, struct space *space)
{
    tasks[number].space = space;
    tasks[number].directory = pointer_to_paddr(space->directory);
    tasks[number].state = TASK_RUNNABLE;
    processes[number].next = scenario->programs[number].actions;
}

static void add_area(struct space *space, struct area model)
{
    model.protection = PROT_READ | PROT_WRITE;
    area_insert(space, area_create(space, &model));
}

static void begin_unforked(unsigned number)
{
    current_task = &tasks[number];
    struct space *space = space_create(current_task, NULL);
    add_area(space, (struct area){.start = TABLE_SPAN / 2, .end = TABLE_SPAN * 3 / 2});
    for (unsigned page = 0; page < scenario->page_count; page++) {
        enum page_kind kind = scenario->pages[page].kind;
        processes[number].values[page] = shared_values[page] = first_value(page);
        if (kind >= PAGE_PRIVATE_FILE)
            add_area(space, (struct area){.start = page_address(page),
                                          .end = page_address(page) + PAGE_SIZE,
                                          .flags = kind == PAGE_SHARED_FILE ? AREA_SHARED : 0,
                                          .backing = &file,
                                          .first_index = page});
    }
    page_table_create(space->directory, 0);
    begin(number, space);
    current_task = NULL;
}

static void run_out(const char *what)
{
    if (!scenario->may_run_out)
        fail("%s for lack of memory, though there are frames and slots enough", what);
}

static void kill_process(struct task *task)
{
    run_out("A process is killed");
    tell("has P%d killed", task->pid);
    task->killed = true;
}

void (*task_kill)(struct task *task) = kill_process;

void processes_init(void)
{
    name_text = malloc(NAME_SIZE);
    for (unsigned number = 0; number < scenario->process_count; number++) {
        tasks[number] = (struct task){.pid = (int)number + 1, .state = TASK_DEAD};
        if (!scenario->programs[number].is_forked)
            begin_unforked(number);
    }
}

bool process_can_run(unsigned number)
{
    const struct action *next = processes[number].next;
    if (!next || tasks[number].state != TASK_RUNNABLE)
        return false;
    return next->verb != WAIT || tasks[number].killed || task_is_in_kernel(&tasks[number]) ||
           !processes[next->object].next;
}

/* The access goes through the MMU, with no help from the kernel. */
static void complete_access(const struct action *action, uint32_t *words, uint32_t *expected)
{
    int pid = current_task->pid;
    const char *name = scenario->pages[action->object].name;
    if (scenario->pages[action->object].kind >= PAGE_PRIVATE_FILE && file.state == FILE_EMPTY)
        fail("P%d can still reach %s, though its file has been truncated", pid, name);
    /* A real store changes only part of a page, so what was there matters to it too. */
    bool store = action->verb == STORE;
    uint32_t value = words[0] != *expected ? words[0] : words[LAST_WORD];
    const char *sees = store ? "finds" : "reads", *where = store ? "in the rest of" : "from";
    const char *right =
        *expected == first_value(action->object) ? "it should hold" : "the last store was";
    if (value != *expected && store)
        tell("P%d goes to store in part of %s", pid, name);
    if (value > VALUE_MAX)
        fail("P%d %s junk %s %s, but %s %u", pid, sees, where, name, right, *expected);
    if (value != *expected)
        fail("P%d %s %u %s %s, but %s %u", pid, sees, value, where, name, right, *expected);
    if (store) {
        tell("P%d stores %u in %s", pid, action->value, name);
        *expected = words[0] = words[LAST_WORD] = action->value;
    } else {
        tell("P%d reads %u from %s", pid, value, name);
    }
}

/* As kernel/proc/exception.c does it. True if the program gives the access up. */
static bool take_fault(const struct action *action)
{
    const char *name = scenario->pages[action->object].name;
    unsigned failed_reads = disk_failed_reads();
    tell("P%d faults on a %s %s", current_task->pid,
         action->verb == STORE ? "store to" : "load from", name);
    enum fault_result result =
        handle_page_fault(current_task->space, page_address(action->object), action->verb == STORE);
    if (result == FAULT_HANDLED) {
        tell("returns from the fault");
    } else if (result == FAULT_OUT_OF_MEMORY) {
        tell("finds no memory");
        oom_kill_and_wait();
    } else if (result == FAULT_DISK_ERROR && disk_failed_reads() > failed_reads) {
        tell("gets SIGBUS, after which it will try again");
    } else if (result == FAULT_PAST_END && file.state != FILE_WHOLE) {
        tell("gets SIGBUS, since the file has been truncated");
        return true;
    } else {
        fail("P%d is refused its page %s, with no good reason", current_task->pid, name);
    }
    return false;
}

static void fork_process(const struct process *parent, unsigned number)
{
    tell("P%d forks P%d", current_task->pid, tasks[number].pid);
    buddy_add_pages(buddy.pages++, 1); /* for the directory, so that only its tables compete */
    struct space *space = space_create(&tasks[number], current_task->space);
    if (!space) {
        run_out("The fork fails");
        tell("is told that the fork has failed");
        return;
    }
    memcpy(processes[number].values, parent->values, sizeof parent->values);
    begin(number, space);
}

static void end_process(struct process *process)
{
    struct space *space = current_task->space;
    tell("P%d exits", current_task->pid);
    current_task->space = NULL;
    current_task->directory = 0;
    space_release(space);
    current_task->state = TASK_DEAD;
    *process = (struct process){0};
}

/* NULL if the page is not in the policy's hands. */
static struct frame *evictable_frame(unsigned page)
{
    const pte_t *pte = page_table_walk(current_task->space->directory, page_address(page));
    struct frame *frame = pte && pte_has_frame(*pte) ? frame_of_pte(*pte) : NULL;
    return frame && frame->pool && frame->pins == 0 ? frame : NULL;
}

/* What a system call does, or the policy might do at a tick. */
static void call_kernel(struct process *process, const struct action *action)
{
    int pid = current_task->pid;
    unsigned page = action->object;
    const char *name = scenario->pages[page].name;
    struct frame *frame = evictable_frame(page);
    enter_policy(global_pool);
    if (action->verb == FORK) {
        fork_process(process, action->object);
    } else if (action->verb == WAIT) {
        tell("P%d has waited for P%u", pid, action->object + 1);
    } else if (action->verb == TRUNCATE) {
        tell("P%d truncates the file", pid);
        file_truncate();
    } else if (action->verb == SWEEP) {
        tell("P%d's policy clears every R bit", pid);
        list_for_each (each, &global_pool->frames.frames, struct frame, link)
            page_clear_referenced(PAGE_OF(each));
    } else if (action->verb == UNMAP) {
        tell("P%d unmaps %s", pid, name);
        unmap_range(current_task->space, page_address(page), page_address(page) + PAGE_SIZE);
        process->values[page] = first_value(page);
    } else if (!frame) {
        tell("P%d leaves %s alone, since it is absent or pinned", pid, name);
    } else if (action->verb == CLEAN) {
        tell("P%d's policy has %s written if it is dirty", pid, name);
        page_start_write(PAGE_OF(frame));
    } else {
        tell("P%d has %s evicted", pid, name);
        release_frame(frame, VICTIM_RELEASED);
        if (frame->state == FRAME_OUTGOING)
            evict_finish(frame);
    }
}

void process_act(void)
{
    struct process *process = &processes[current_task - tasks];
    const struct action *action = process->next;
    if (action->verb == EXIT || current_task->killed) {
        end_process(process);
        return;
    }
    bool is_access = action->verb == LOAD || action->verb == STORE, done = true;
    uint32_t *words = is_access ? mmu_translate(action->object, action->verb == STORE) : NULL;
    if (words) {
        bool shared = scenario->pages[action->object].kind == PAGE_SHARED_FILE;
        complete_access(action, words, &(shared ? shared_values : process->values)[action->object]);
    } else {
        if (is_access)
            done = take_fault(action);
        else
            call_kernel(process, action);
        mm_before_user_mode();
        mmu_check_tlb(current_task->pid);
    }
    /* The real kernel may take a hold at any time from now on, so nothing may depend on one. */
    hold_release(current_task->space);
    process->next += done;
}
