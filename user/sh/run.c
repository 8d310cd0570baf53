/* Runs a pipeline: a process for each command, joined by pipes.
 *
 * There is no job control, so Ctrl-C reaches every process. It ends only the foreground job because
 * the shell catches it and background jobs ignore it. */
#include "user/sh/shell.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum { FIRST_PRIVATE_DESCRIPTOR = 10 };

static void move_descriptor(int from, int to)
{
    if (from >= 0 && from != to) {
        dup2(from, to);
        close(from);
    }
}

static bool redirect(const struct redirection *redirection)
{
    static const int open_flags[] = {
        [REDIRECT_READ] = O_RDONLY,
        [REDIRECT_WRITE] = O_WRONLY | O_CREAT | O_TRUNC,
        [REDIRECT_APPEND] = O_WRONLY | O_CREAT | O_APPEND,
    };
    int file = redirection->kind == REDIRECT_DUPLICATE
                   ? dup(redirection->target[0] - '0')
                   : open(redirection->target, open_flags[redirection->kind], 0666);
    if (file < 0)
        warn("%s", redirection->target);
    move_descriptor(file, redirection->descriptor);
    return file >= 0;
}

/* Returns a status, unless the command is a program and replaces this process. */
static int execute(const struct command *command)
{
    for (int i = 0; i < command->redirection_count; i++)
        if (!redirect(&command->redirections[i]))
            return 1;
    if (command->word_count == 0)
        return 0;

    builtin_function *builtin = find_builtin(command->words[0]);
    if (builtin) {
        int status = builtin(command->word_count, command->words);
        fflush(stdout);
        return status;
    }
    execvp(command->words[0], command->words);
    if (errno == ENOENT) {
        warnx("%s: not found", command->words[0]);
        return STATUS_NOT_FOUND;
    }
    warn("%s", command->words[0]);
    return STATUS_CANNOT_RUN;
}

/* A built-in command must change the shell itself, but its redirections must not last. */
static int execute_in_shell(const struct command *command)
{
    int saved[MAX_REDIRECTIONS];
    int count = command->redirection_count;
    for (int i = 0; i < count; i++)
        saved[i] = fcntl(command->redirections[i].descriptor, F_DUPFD, FIRST_PRIVATE_DESCRIPTOR);
    int status = execute(command);
    for (int i = 0; i < count; i++) {
        close(command->redirections[i].descriptor);
        move_descriptor(saved[i], command->redirections[i].descriptor);
    }
    return status;
}

/* Starts one command reading `*input` (-1: the shell's own), which becomes the next one's input. */
static pid_t start_command(const struct pipeline *pipeline, int index, int *input)
{
    int ends[2] = {-1, -1};
    bool last = index == pipeline->command_count - 1;
    pid_t child = last || pipe(ends) == 0 ? fork() : -1;
    if (child == 0) {
        if (pipeline->ending == END_BACKGROUND)
            signal(SIGINT, SIG_IGN);
        else if (shell.interactive)
            signal(SIGINT, SIG_DFL);
        if (ends[0] >= 0)
            close(ends[0]);
        move_descriptor(*input, STDIN_FILENO);
        move_descriptor(ends[1], STDOUT_FILENO);
        _exit(execute(&pipeline->commands[index]));
    }
    if (child < 0)
        warn("cannot start a process");
    if (*input >= 0)
        close(*input);
    if (ends[1] >= 0)
        close(ends[1]);
    *input = ends[0];
    return child;
}

int run_pipeline(const struct pipeline *pipeline)
{
    bool background = pipeline->ending == END_BACKGROUND;
    const struct command *first = &pipeline->commands[0];
    if (!background && pipeline->command_count == 1 && first->word_count > 0 &&
        find_builtin(first->words[0]))
        return execute_in_shell(first);

    pid_t children[MAX_COMMANDS] = {0};
    int input = background ? open("/dev/null", O_RDONLY) : -1;
    int started = 0;
    while (started < pipeline->command_count &&
           (children[started] = start_command(pipeline, started, &input)) > 0)
        started++;
    if (input >= 0)
        close(input);

    int status = 0;
    if (background && started > 0) {
        shell.last_background = children[started - 1];
        if (shell.interactive)
            fprintf(stderr, "[%d]\n", shell.last_background);
    }
    for (int i = 0; !background && i < started; i++)
        while ((status = wait_for(children[i])) < 0 && errno == EINTR)
            continue;
    return started == pipeline->command_count ? status : 1;
}
