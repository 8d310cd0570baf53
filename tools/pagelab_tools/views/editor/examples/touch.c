/* Asks for memory, and touches only some of it. A page gets a frame at its first touch.
 *
 * Try a STRIDE of 1, or more PAGES than there are frames. */
#include <stdio.h>
#include <sys/mman.h>

enum { PAGE_SIZE = 4096, PAGES = 64, STRIDE = 4 };

int main(void)
{
    char *memory =
        mmap(NULL, PAGES * PAGE_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    printf("Mapped %d pages at %p. Press Enter.\n", PAGES, memory);
    getchar();

    for (int page = 0; page < PAGES; page += STRIDE)
        memory[page * PAGE_SIZE] = 1;
    printf("Touched one page in %d. Press Enter.\n", STRIDE);
    getchar();
    return 0;
}
