/* Picks the tool by the name it was called with, or by the first argument of `toolbox`. */
#include "user/lib/options.h"
#include "user/toolbox/toolbox.h"

#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int tool_true(int argc, char **argv)
{
    (void)argc, (void)argv;
    return 0;
}

static int tool_false(int argc, char **argv)
{
    return !tool_true(argc, argv);
}

static const struct tool {
    const char *name;
    tool_function *run;
    const char *arguments, *summary;
} tools[] = {
    {"buddyinfo", tool_buddyinfo, "", "free blocks of each size in the buddy allocator"},
    {"cat", tool_cat, "[FILE...]", "copy files to standard output"},
    {"echo", tool_echo, "[-n] [WORD...]", "print the words"},
    {"false", tool_false, "", "fail"},
    {"free", tool_free, "", "memory and swap in use, in KiB"},
    {"ipcrm", tool_ipcrm, "-a | -m ID", "remove all System V shared memory, or one segment"},
    {"kill", tool_kill, "[-SIGNAL] PID...", "send a signal, by name or number"},
    {"ls", tool_ls, "[-al] [PATH...]", "list directories"},
    {"mkdir", tool_mkdir, "DIRECTORY...", "make directories"},
    {"pmap", tool_pmap, "PID", "a process's areas, and how much of each is in memory"},
    {"ps", tool_ps, "", "processes, with their resident and working sets and faults"},
    {"rm", tool_rm, "[-fr] PATH...", "remove files, or with -r directories"},
    {"slabinfo", tool_slabinfo, "", "the kernel's slab caches"},
    {"sleep", tool_sleep, "SECONDS", "wait"},
    {"true", tool_true, "", "succeed"},
    {"vmstat", tool_vmstat, "[-s | SECONDS [COUNT]]", "paging in each interval; -s: all counters"},
    {"wc", tool_wc, "[-lwc] [FILE...]", "count lines, words and bytes"},
    {0},
};

static const struct tool *running;

void usage_error(void)
{
    fprintf(stderr, "usage: %s %s\n", running->name, running->arguments);
    exit(EXIT_USAGE);
}

static void describe(FILE *stream, const struct tool *tool)
{
    fprintf(stream, "%-9s %-22s  %s\n", tool->name, tool->arguments, tool->summary);
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(program_invocation_short_name, "toolbox") == 0) {
        argc--;
        program_invocation_short_name = *++argv;
    }
    running = tools;
    while (running->name && strcmp(running->name, program_invocation_short_name) != 0)
        running++;
    if (!running->name) {
        fputs("usage: toolbox TOOL [ARGUMENT...]\n", stderr);
        for (const struct tool *tool = tools; tool->name; tool++)
            describe(stderr, tool);
        return EXIT_USAGE;
    }

    int status = 0;
    if (argc == 2 && strcmp(argv[1], "--help") == 0 && running->run != tool_echo)
        describe(stdout, running);
    else
        status = running->run(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout))
        err(1, "cannot write");
    return status;
}
