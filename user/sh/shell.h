/* A small shell. The parser reads one pipeline at a time, so `$?` and `$!` are expanded just before
 * the pipeline that uses them runs. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

enum { MAX_TEXT = 8192, MAX_WORDS = 128, MAX_REDIRECTIONS = 8, MAX_COMMANDS = 16 };
enum { STATUS_USAGE = 2, STATUS_CANNOT_RUN = 126, STATUS_NOT_FOUND = 127, STATUS_SIGNAL = 128 };

struct redirection {
    int descriptor;
    enum { REDIRECT_READ, REDIRECT_WRITE, REDIRECT_APPEND, REDIRECT_DUPLICATE } kind;
    const char *target; /* a path, or one digit for REDIRECT_DUPLICATE */
};

struct command {
    int word_count, redirection_count;
    char *words[MAX_WORDS + 1];
    struct redirection redirections[MAX_REDIRECTIONS];
};

struct pipeline {
    int command_count; /* 0 for an empty line */
    enum ending { END_SEQUENCE, END_BACKGROUND, END_AND, END_OR } ending;
    struct command commands[MAX_COMMANDS];
    char text[MAX_TEXT]; /* the words point into this */
};

struct shell {
    bool interactive;
    int status;            /* $? */
    pid_t last_background; /* $! */
};

extern struct shell shell;

/* Parses the pipeline at `*input` and moves past it. Returns NULL, or what is wrong. */
const char *parse_pipeline(const char **input, struct pipeline *pipeline);

/* Runs it, waiting unless it ends in `&`, and returns its status. */
int run_pipeline(const struct pipeline *pipeline);

/* Waits for a child (-1: any) and returns its status as `$?` shows it, or -1 with errno set. */
int wait_for(pid_t child);

typedef int builtin_function(int count, char *const *words);
/* NULL if no built-in command has that name. */
builtin_function *find_builtin(const char *name);
