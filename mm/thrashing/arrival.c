#include "mm/thrashing/arrival.h"

#include "kernel/sched/task.h"
#include "mm/frame.h"
#include "mm/thrashing/suspension.h"

static struct arrival {
    struct space *space; /* NULL if nobody is arriving */
    uint64_t resumed_us;
    uint64_t safe_until_us; /* 0 until it has arrived */
    uint32_t first_fault, faults_allowed;
    uint32_t seen_faults; /* its count at the last review, */
    uint64_t seen_time;   /* and its virtual time then */
    bool reading;
} arrival;

static void note_state(void)
{
    arrival.seen_faults = arrival.space->faults;
    arrival.seen_time = arrival.space->virtual_time;
}

void arrival_begin(struct space *space, uint64_t now)
{
    arrival = (struct arrival){.space = space,
                               .resumed_us = now,
                               .first_fault = space->faults,
                               .faults_allowed = turn_of(space)->working_set + 2 * FRAMES_MIN};
    note_state();
}

void arrival_set_reading(const struct space *space, bool reading)
{
    if (space != arrival.space)
        return;
    arrival.reading = reading;
    note_state();
}

/* A process that thrashes even alone never stops faulting. But after more faults than its working
 * set and an instruction can need, it has got on too. */
static bool has_arrived(const struct space *space)
{
    if (arrival.reading)
        return false;
    bool runs_freely =
        space->faults == arrival.seen_faults && space->virtual_time != arrival.seen_time;
    return runs_freely || space->task->state == TASK_SLEEPING_INTERRUPTIBLY ||
           space->faults - arrival.first_fault > arrival.faults_allowed;
}

bool arrival_review(uint64_t now)
{
    if (!arrival.space || !turn_of(arrival.space)->competing) {
        arrival.space = NULL;
        return true;
    }
    if (arrival.safe_until_us == 0) {
        turn_of(arrival.space)->since_us = now; /* which also makes it the last to be suspended */
        if (has_arrived(arrival.space))
            arrival.safe_until_us = now + (now - arrival.resumed_us);
        note_state();
        return false;
    }
    return now >= arrival.safe_until_us;
}

void arrival_forget(struct space *space)
{
    if (space == arrival.space)
        arrival.space = NULL;
}
