/* Short programs that each show one idea, slowly enough to watch in the web page. */
#pragma once

#define PROMPT "\nPress Enter to %s.\n" /* the page makes a button of this */

/* Input that has ended is not waited for. */
void story_await_enter(void);
/* Says what comes next, and waits for Enter. */
void story_announce(const char *what);

void story_demand_paging(void);
void story_swap_in(void);
void story_copy_on_write(void);
void story_belady(void);
