/* The few file tools that a shell needs. */
#define _FILE_OFFSET_BITS 64 /* or else a file of 2 GiB could not be listed, read or removed */
#include "user/toolbox/toolbox.h"

#include <ctype.h>
#include <dirent.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char buffer[16384];
static bool flag['z' + 1]; /* by option letter */

static void parse_flags(int argc, char **argv, const char *letters)
{
    for (int letter; (letter = getopt(argc, argv, letters)) != -1;) {
        if (letter == '?')
            usage_error();
        flag[letter] = true;
    }
}

/* Applies `action` to each operand, or to `fallback` if there is none. Returns an exit status. */
static int each_operand(int argc, char **argv, const char *fallback, int (*action)(const char *))
{
    if (optind == argc) {
        if (!fallback)
            usage_error();
        return action(fallback);
    }
    int status = 0;
    for (int i = optind; i < argc; i++)
        status |= action(argv[i]);
    return status;
}

static int complain(const char *path)
{
    warn("%s", path);
    return 1;
}

/* Passes the file through `buffer`, telling `consume` the size of each piece. */
static int read_pieces(const char *path, void (*consume)(size_t size))
{
    int file = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY);
    if (file < 0)
        return complain(path);
    ssize_t got;
    while ((got = read(file, buffer, sizeof buffer)) > 0)
        consume(got);
    int status = got < 0 ? complain(path) : 0;
    close(file);
    return status;
}

static void print_piece(size_t size)
{
    if (fwrite(buffer, 1, size, stdout) != size || fflush(stdout) != 0)
        err(1, "cannot write");
}

int print_file(const char *path)
{
    return read_pieces(path, print_piece);
}

int tool_cat(int argc, char **argv)
{
    parse_flags(argc, argv, "");
    return each_operand(argc, argv, "-", print_file);
}

int tool_echo(int argc, char **argv)
{
    bool newline = argc < 2 || strcmp(argv[1], "-n") != 0;
    for (int i = newline ? 1 : 2; i < argc; i++)
        printf("%s%s", argv[i], i + 1 < argc ? " " : "");
    if (newline)
        putchar('\n');
    return 0;
}

static struct tally {
    unsigned long long lines, words, bytes;
    bool in_word;
} tally;

static void count_piece(size_t size)
{
    tally.bytes += size;
    for (size_t i = 0; i < size; i++) {
        bool in_word = !isspace((unsigned char)buffer[i]);
        tally.lines += buffer[i] == '\n';
        tally.words += in_word && !tally.in_word;
        tally.in_word = in_word;
    }
}

static int count_file(const char *path)
{
    tally = (struct tally){0};
    if (read_pieces(path, count_piece) != 0)
        return 1;
    const unsigned long long counts[] = {tally.lines, tally.words, tally.bytes};
    const bool shown[] = {flag['l'], flag['w'], flag['c']};
    const char *separator = "";
    for (int i = 0; i < 3; i++) {
        if (shown[i] || !(shown[0] || shown[1] || shown[2])) {
            printf("%s%llu", separator, counts[i]);
            separator = " ";
        }
    }
    if (strcmp(path, "-") != 0)
        printf(" %s", path);
    putchar('\n');
    return 0;
}

int tool_wc(int argc, char **argv)
{
    parse_flags(argc, argv, "lwc");
    return each_operand(argc, argv, "-", count_file);
}

static int list_entry(const char *directory, const char *name)
{
    struct stat status;
    snprintf(buffer, sizeof buffer, "%s%s%s", directory, *directory ? "/" : "", name);
    if (flag['l']) {
        if (lstat(buffer, &status) != 0)
            return complain(buffer);
        const char *types = "?pc?d?b?-?l?s???"; /* by the top four bits of the mode */
        printf("%c %10lld ", types[(status.st_mode & S_IFMT) >> 12], (long long)status.st_size);
    }
    puts(name);
    return 0;
}

static int list_path(const char *path)
{
    struct dirent **entries;
    int count = scandir(path, &entries, NULL, alphasort);
    if (count < 0)
        return errno == ENOTDIR && access(path, F_OK) == 0 ? list_entry("", path) : complain(path);
    int status = 0;
    for (int i = 0; i < count; i++) {
        if (flag['a'] || entries[i]->d_name[0] != '.')
            status |= list_entry(path, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return status;
}

int tool_ls(int argc, char **argv)
{
    parse_flags(argc, argv, "al");
    return each_operand(argc, argv, ".", list_path);
}

static int make_directory(const char *path)
{
    return mkdir(path, 0777) == 0 ? 0 : complain(path);
}

int tool_mkdir(int argc, char **argv)
{
    parse_flags(argc, argv, "");
    return each_operand(argc, argv, NULL, make_directory);
}

static int remove_visited(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static int remove_path(const char *path)
{
    int result = flag['r'] ? nftw(path, remove_visited, 8, FTW_DEPTH | FTW_PHYS) : unlink(path);
    return result == 0 || (flag['f'] && errno == ENOENT) ? 0 : complain(path);
}

int tool_rm(int argc, char **argv)
{
    parse_flags(argc, argv, "fr");
    return each_operand(argc, argv, NULL, remove_path);
}
