/* A child that keeps putting off its own alarm must not put off the end of its time slice. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;
    struct itimerval soon = {.it_value.tv_usec = atoi(argv[1])}, late = {.it_value.tv_sec = 100};
    int started[2];
    if (pipe(started) != 0 || signal(SIGALRM, SIG_IGN) == SIG_ERR)
        return 1;
    pid_t child = fork();
    if (child < 0)
        return 1;
    if (child == 0) {
        if (write(started[1], "", 1) != 1)
            return 1;
        while (setitimer(ITIMER_REAL, &soon, NULL) == 0 && setitimer(ITIMER_REAL, &late, NULL) == 0)
            continue;
        return 1;
    }
    char byte;
    int status;
    if (read(started[0], &byte, 1) != 1 || kill(child, SIGKILL) != 0 || wait(&status) != child ||
        !WIFSIGNALED(status))
        return 1;
    puts("ok");
    return 0;
}
