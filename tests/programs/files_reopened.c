/* Opening again what a process has open, through /proc/PID/fd and /dev/fd. */
#include "tests/programs/lib/cases.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static const char *link_to(int descriptor)
{
    static char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    return path;
}

static bool link_ends_with(int descriptor, const char *end)
{
    char target[512] = "";
    ssize_t length = readlink(link_to(descriptor), target, sizeof target - 1);
    return length >= (ssize_t)strlen(end) && strcmp(target + length - strlen(end), end) == 0;
}

static void check_flags_and_position(int file)
{
    char byte;
    struct stat status;
    CHECK(write(file, "xy", 2) == 2);
    int reader = open(link_to(file), O_RDONLY);
    CHECK(read(reader, &byte, 1) == 1 && byte == 'x' && lseek(file, 0, SEEK_CUR) == 2);
    CHECK_FAILS(write(reader, "z", 1), EBADF);
    CHECK(write(open(link_to(reader), O_WRONLY | O_APPEND), "z", 1) == 1);
    CHECK(stat(link_to(file), &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 3);
    CHECK(open(link_to(file), O_WRONLY | O_TRUNC) >= 0 && lseek(file, 0, SEEK_END) == 0);
    CHECK_FAILS(open(link_to(file), O_RDONLY | O_DIRECTORY), ENOTDIR);
    CHECK_FAILS(open(link_to(file), O_RDONLY | O_NOFOLLOW), ELOOP);
    CHECK_FAILS(open(link_to(file), O_RDWR | O_CREAT | O_EXCL, 0600), EEXIST);
}

CASE(a_file_that_never_had_a_name)
{
    int file = memfd_create("notes", MFD_ALLOW_SEALING);
    check_flags_and_position(file);
    CHECK(link_ends_with(file, "/memfd:notes (deleted)"));
    CHECK(write(file, "x", 1) == 1 && fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK) == 0);
    CHECK_FAILS(open(link_to(file), O_WRONLY | O_TRUNC), EPERM);
    CHECK_FAILS(linkat(AT_FDCWD, link_to(file), AT_FDCWD, "/dev/shm/notes", AT_SYMLINK_FOLLOW),
                EXDEV);
}

CASE(a_file_that_has_lost_its_name)
{
    int file = make_named_file("lost", 0, 0);
    CHECK(link_ends_with(file, "/lost") && unlink("lost") == 0);
    CHECK(link_ends_with(file, "/lost (deleted)"));
    check_flags_and_position(file);
    CHECK_FAILS(linkat(AT_FDCWD, link_to(file), AT_FDCWD, "found", AT_SYMLINK_FOLLOW), ENOENT);
}

CASE(a_path_goes_on_through_a_directory)
{
    char path[64];
    snprintf(path, sizeof path, "%s/self/../uptime", link_to(open("/proc", O_PATH)));
    CHECK(open(path, O_RDONLY) >= 0 && link_ends_with(open("/", O_RDONLY), "/"));
}

CASE(a_pipe_ends_with_its_last_writer)
{
    int ends[2];
    char byte, name[32];
    struct stat status;
    CHECK(pipe(ends) == 0 && stat(link_to(ends[0]), &status) == 0 && S_ISFIFO(status.st_mode));
    snprintf(name, sizeof name, "pipe:[%lu]", status.st_ino);
    int reader = open(link_to(ends[1]), O_RDONLY | O_NONBLOCK);
    int writer = open(link_to(reader), O_WRONLY);
    CHECK(link_ends_with(ends[0], name) && link_ends_with(writer, name));
    CHECK(!(fcntl(ends[0], F_GETFL) & O_NONBLOCK) && close(ends[0]) == 0 && close(ends[1]) == 0);
    CHECK_FAILS(read(reader, &byte, 1), EAGAIN);
    CHECK(write(writer, "x", 1) == 1 && close(writer) == 0);
    CHECK_EQUAL(read(reader, &byte, 1), 1);
    CHECK_EQUAL(read(reader, &byte, 1), 0);
}

static void write_to_parents_file(void)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/fd/77", getppid());
    close(77);
    CHECK_FAILS(open(link_to(77), O_WRONLY), ENOENT);
    CHECK(write(open(path, O_WRONLY), "abc", 3) == 3);
}

CASE(another_process_finds_it)
{
    CHECK(dup2(memfd_create("notes", 0), 77) == 77);
    CHECK(outcome_of(write_to_parents_file) == 0 && lseek(77, 0, SEEK_END) == 3);
}

CASE(the_directory_lists_what_is_open)
{
    CHECK(close_range(3, ~0u, 0) == 0 && dup2(STDOUT_FILENO, 200) == 200);
    char names[64] = "";
    DIR *directory = opendir("/proc/self/fd");
    for (struct dirent *entry; (entry = readdir(directory));)
        snprintf(names + strlen(names), sizeof names - strlen(names), "%.4s ", entry->d_name);
    CHECK(strcmp(names, ". .. 0 1 2 3 200 ") == 0);
}
