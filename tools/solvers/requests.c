/* Puts requests to an allocator. A line of standard input is "take SIZE", or "free LINE" for the
 * block of an earlier line, counted from 0. A line of output has the start and size of that block,
 * which are 0 if there is none, and then of each block that is free afterwards. */
#include "tools/solvers/requests.h"

#include "kernel/lib/log.h"
#include "tools/sim/support.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

void panic(const char *pattern, ...)
{
    fail(EXIT_FAILED, "the allocator panicked: %s", pattern);
}

int main(int argc, char **argv)
{
    struct block *blocks = NULL;
    char line[32];
    memory_init(argv + 1);
    for (uint32_t count = 0; fgets(line, sizeof line, stdin); count++) {
        uint32_t number = strtoul(line + sizeof "take", NULL, 10);
        bool taking = line[0] == 't';
        ASSERT(taking || number < count);
        blocks = reallocate(blocks, count + 1, sizeof *blocks);
        blocks[count] = taking ? memory_take(number) : blocks[number];
        if (!taking && blocks[count].handle)
            memory_give_back(blocks[count]);
        printf("%u %u", blocks[count].start, blocks[count].size);
        memory_print_free();
        putchar('\n');
    }
    free(blocks);
    return 0;
}
