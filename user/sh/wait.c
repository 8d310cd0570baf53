/* Collects a child that has ended, for a pipeline and for the `wait` command. */
#include "user/sh/shell.h"

#include <err.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>

int wait_for(pid_t child)
{
    int status;
    if (waitpid(child, &status, 0) < 0)
        return -1;
    if (!WIFSIGNALED(status))
        return WEXITSTATUS(status);
    if (WTERMSIG(status) != SIGINT && WTERMSIG(status) != SIGPIPE)
        warnx("%s", strsignal(WTERMSIG(status)));
    return STATUS_SIGNAL + WTERMSIG(status);
}
