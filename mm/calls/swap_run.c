#include "mm/calls/swap_run.h"

void swap_seek_run(uint32_t count)
{
    uint32_t run = 0; /* none spans the wrap, since slot 0 is never free */
    for (uint32_t seen = 0; seen < swap.end; seen++) {
        swap.cursor = (swap.cursor + 1) % swap.end;
        run = swap.counts[swap.cursor] == 0 ? run + 1 : 0;
        if (run > 0 && run == count) {
            swap.cursor -= count;
            return;
        }
    }
}
