/* Ways for the first program to begin and end; the first argument picks one. It needs only the C
 * library, so that a test can link it in other ways. */
#include <assert.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static void print_file(const char *path)
{
    FILE *file = fopen(path, "r");
    assert(file);
    for (int letter = getc(file); letter != EOF; letter = getc(file))
        putchar(letter);
    fclose(file);
}

/* One child spins, one sleeps and one is a zombie. */
static void leave_children(void)
{
    if (fork() == 0) {
        for (;;)
            __asm__ volatile("");
    }
    if (fork() == 0)
        _exit(pause());
    pid_t zombie = fork();
    if (zombie == 0)
        _exit(0);
    siginfo_t ended;
    assert(waitid(P_PID, zombie, &ended, WEXITED | WNOWAIT) == 0);
}

int main(int argc, char **argv)
{
    assert(argc > 1);
    if (strcmp(argv[1], "echo") == 0) {
        for (int i = 2; i < argc; i++)
            fwrite(argv[i], strlen(argv[i]) + 1, 1, stdout);
    } else if (strcmp(argv[1], "cat") == 0) {
        for (int i = 2; i < argc; i++)
            print_file(argv[i]);
    } else if (strcmp(argv[1], "abandon") == 0) {
        leave_children();
        return 42;
    } else if (strcmp(argv[1], "unknown-call") == 0) {
        syscall(999);
        return syscall(999) != -1 || errno != ENOSYS;
    } else if (strcmp(argv[1], "write") == 0) {
        *(volatile char *)strtoul(argv[2], NULL, 0) = 1;
    } else if (strcmp(argv[1], "jump") == 0) {
        ((void (*)(void))strtoul(argv[2], NULL, 0))();
    } else {
        raise(SIGTERM);
    }
    return 0;
}
