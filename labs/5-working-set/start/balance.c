#include "mm/thrashing/balance.h"

#include "kernel/sched/task.h"
#include "mm/calls/load_ahead.h"
#include "mm/page_io.h"
#include "mm/pool.h"
#include "mm/thrashing/allocation.h"
#include "mm/thrashing/working_set.h"

void load_balance(struct load *load, uint64_t now)
{
    /* TODO: README.md says what must hold. Until then, nobody is ever suspended. */
}

uint32_t read_working_set(struct space *space)
{
    /* TODO: until then, a process that returns faults its pages back one by one. */
    return 0;
}
