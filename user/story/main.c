/* story NAME: picks the story. */
#include "user/lib/options.h"
#include "user/story/story.h"

#include <err.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const struct {
    const char *name;
    void (*tell)(void);
} stories[] = {
    {"demand-paging", story_demand_paging},
    {"swap-in", story_swap_in},
    {"copy-on-write", story_copy_on_write},
    {"belady", story_belady},
};

void story_await_enter(void)
{
    char character = 0;
    while (character != '\n' && read(STDIN_FILENO, &character, 1) == 1)
        continue;
}

void story_announce(const char *what)
{
    printf(PROMPT, what);
    story_await_enter();
}

int main(int argc, char **argv)
{
    setlinebuf(stdout);
    for (size_t i = 0; argc == 2 && i < sizeof stories / sizeof *stories; i++) {
        if (strcmp(argv[1], stories[i].name) == 0) {
            stories[i].tell();
            return 0;
        }
    }
    errx(EXIT_USAGE, "usage: story demand-paging|swap-in|copy-on-write|belady");
}
