/* Each call takes a page of stack, and the kernel grows the stack to fit.
 *
 * Try a DEPTH of 3000: the stack may have 8 MiB at most. */
#include <stdio.h>

enum { PAGE_SIZE = 4096, DEPTH = 24 };

// NOLINTNEXTLINE(misc-no-recursion)
static void descend(int depth)
{
    char page[PAGE_SIZE];
    page[0] = 1;
    if (depth < DEPTH) {
        descend(depth + 1);
    } else {
        printf("Call %d has its page at %p. Press Enter.\n", depth, page);
        getchar();
    }
}

int main(void)
{
    descend(1);
    return 0;
}
