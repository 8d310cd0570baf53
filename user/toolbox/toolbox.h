/* The small tools. They are one binary, linked under each name in `links`, because every static
 * program carries its own C library and every boot builds a disk image. */
#pragma once

/* Each is called like main. */
typedef int tool_function(int argc, char **argv);

tool_function tool_buddyinfo, tool_free, tool_ipcrm, tool_slabinfo, tool_vmstat; /* memory.c */
tool_function tool_kill, tool_pmap, tool_ps, tool_sleep;                         /* processes.c */
tool_function tool_cat, tool_echo, tool_ls, tool_mkdir, tool_rm, tool_wc;        /* files.c */

/* Prints how to call the running tool, and exits with status 2. */
_Noreturn void usage_error(void);
/* Copies a file, or standard input for "-", to standard output. Returns an exit status. */
int print_file(const char *path);
/* Sleeps for that many milliseconds. */
void sleep_ms(unsigned milliseconds);
