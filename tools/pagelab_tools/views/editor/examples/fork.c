/* A child shares its parent's frames, and gets a copy of a page only when it writes to it.
 *
 * Try having the child read the pages instead, or the parent write to them. */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PAGE_SIZE = 4096, PAGES = 8, WRITTEN = 3 };

int main(void)
{
    char *memory =
        mmap(NULL, PAGES * PAGE_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memset(memory, 'p', PAGES * PAGE_SIZE);

    if (fork() == 0) {
        printf("The child has %d pages at %p. Press Enter.\n", PAGES, memory);
        getchar();
        for (int page = 0; page < WRITTEN; page++)
            memory[page * PAGE_SIZE] = 'c';
        printf("It has written '%c' to %d of them. Press Enter.\n", memory[0], WRITTEN);
        getchar();
        return 0;
    }
    wait(NULL);
    printf("The parent still reads '%c'.\n", memory[0]);
    return 0;
}
