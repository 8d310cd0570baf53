/* The first program is an ordinary process. The kernel task that starts it plays the part of init:
 * it reaps orphans, and clears up when the program ends. */
#include "kernel/proc/init.h"

#include "drivers/console.h"
#include "drivers/host_link.h"
#include "kernel/fs/open.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/format.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/proc/census.h"
#include "kernel/proc/exec.h"
#include "kernel/proc/exit.h"
#include "mm/calls/kernel_stack.h"
#include "mm/kernel_memory.h"
#include "mm/setup/summary.h"

enum { STATUS_CANNOT_EXECUTE = 126, STATUS_NOT_FOUND = 127, STATUS_SIGNAL_BASE = 128 };

enum {
    DEFAULT_STACK_LIMIT = 8 << 20,
    /* About what a small process pins: its structure, kernel stack and page tables, twice over. */
    PAGES_FOR_EACH_PROCESS = 12,
};

static const char command_file[] = "/boot/command";
static const char environment_file[] = "/boot/environment";

/* Ctrl-C goes to this process group. */
static int foreground_group;

static void on_control_c(void)
{
    list_for_each (process, &all_processes, struct process, link) {
        if (process->group == foreground_group)
            signal_send(process, SIGINT);
    }
}

static int push_file(struct initial_stack *stack, const char *path)
{
    struct file *file;
    int error = file_open(NULL, path, O_RDONLY, 0, &file);
    if (error)
        return error;
    error = file_backing(file) ? initial_stack_push_file(stack, file_backing(file)) : -EINVAL;
    file_release(file);
    return error;
}

static int push_boot_strings(struct initial_stack *stack, const struct exec_request *request)
{
    int error = push_file(stack, environment_file);
    initial_stack_end_environment(stack);
    return error && error != -ENOENT ? error : push_file(stack, command_file);
}

/* Reads the first string of the command into a page. */
static int read_program_name(char *name)
{
    struct file *file;
    int error = file_open(NULL, command_file, O_RDONLY, 0, &file);
    if (error)
        return error;
    struct backing *backing = file_backing(file);
    int length = backing ? cache_read_kernel(backing, 0, name, PAGE_SIZE - 1) : -EINVAL;
    file_release(file);
    return MIN(length, 0);
}

static bool was_not_found(int error, const struct exec_request *request)
{
    return (error == -ENOENT || error == -ENOTDIR) && !request->problem[0];
}

static int search_and_exec(const char *name, struct exec_request *request)
{
    static const char *const directories[] = {"/bin", "/usr/bin"};
    if (strchr(name, '/') || !name[0] || strlen(name) > NAME_LENGTH_MAX) {
        request->path = name;
        return process_exec(request);
    }

    char path[sizeof "/usr/bin/" + NAME_LENGTH_MAX];
    int error = -ENOENT;
    for (unsigned i = 0; i < ARRAY_LENGTH(directories) && was_not_found(error, request); i++) {
        format(path, sizeof path, "%s/%s", directories[i], name);
        request->path = path;
        error = process_exec(request);
    }
    request->path = NULL;
    return error;
}

static const char *error_text(int error)
{
    switch (-error) {
    case EACCES:
        return "it is not a regular file with execute permission";
    case E2BIG:
        return "the arguments are too long";
    case EINVAL:
        return "/boot/command or /boot/environment is damaged";
    case ELOOP:
        return "too many levels of symbolic links or interpreters";
    case ENAMETOOLONG:
        return "the name is too long";
    case ENOEXEC:
        return "its #! line names no interpreter";
    case ENOMEM:
        return "out of memory";
    default:
        return "the disk cannot be read";
    }
}

/* Returns 0, or else says why not and returns the exit status. `name` is a zeroed page. */
static int exec_command(char *name)
{
    int error = read_program_name(name);
    if (error) {
        log_message("cannot read %s, which names the program to run: %s", command_file,
                    error == -ENOENT ? "there is no such file" : error_text(error));
        return error == -ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_EXECUTE;
    }
    struct exec_request request = {.push_strings = push_boot_strings};
    error = search_and_exec(name, &request);
    if (!error)
        return 0;
    if (was_not_found(error, &request)) {
        log_message("%s: not found%s", name, strchr(name, '/') ? "" : " in /bin or /usr/bin");
        return STATUS_NOT_FOUND;
    }
    log_message("%s: cannot execute: %s", name,
                request.problem[0] ? request.problem : error_text(error));
    return STATUS_CANNOT_EXECUTE;
}

static int report_no_memory(void)
{
    log_message("cannot start the first program: out of memory");
    return STATUS_CANNOT_EXECUTE;
}

static void first_entry(void *argument)
{
    struct process *process = argument;
    char *name = kernel_page_alloc();
    process->files = file_table_create(!host_link_has_stdio());
    int status = name && process->files ? exec_command(name) : report_no_memory();
    kernel_page_free(name);
    if (status != 0)
        process_exit(status_of_exit(status));
    trap_return(process_registers(process));
}

/* The limit on processes keeps a fork bomb from filling memory with what cannot be paged out. */
static void set_default_limits(struct limit *limits)
{
    uint32_t processes = MIN(mm_total_pages / PAGES_FOR_EACH_PROCESS, KERNEL_STACKS_MAX - 16);
    for (int resource = 0; resource < RLIMIT_COUNT; resource++)
        limits[resource] = (struct limit){RLIMIT_INFINITY, RLIMIT_INFINITY};
    limits[RLIMIT_CORE].soft = limits[RLIMIT_SIGPENDING].soft = 0; /* no dumps, no queues */
    limits[RLIMIT_STACK].soft = DEFAULT_STACK_LIMIT;
    limits[RLIMIT_NPROC] = (struct limit){processes, processes};
    limits[RLIMIT_NOFILE] = (struct limit){DESCRIPTORS_MAX, DESCRIPTORS_MAX};
}

/* A killed process cannot fork, so one round of signals is enough. */
static void end_all_processes(void)
{
    struct wait_request any = {0};
    list_for_each (process, &all_processes, struct process, link)
        signal_kill(process, SIGKILL);
    while (process_count > 0)
        process_wait(&kernel_family, &any);
}

int process_run_first(void)
{
    struct process *first = process_alloc();
    if (!first)
        return report_no_memory();
    context_init(&first->context);
    set_default_limits(first->limits);
    process_start(first, &kernel_family, first_entry, first);
    int pid = foreground_group = first->group = first->session = first->task.pid;
    console_set_interrupt_handler(on_control_c);
    census_start();

    struct wait_request any = {0};
    while (process_wait(&kernel_family, &any) != pid)
        continue;
    end_all_processes();

    struct signal_cause end = status_as_cause(pid, any.wait_status);
    return end.code == CLD_KILLED ? STATUS_SIGNAL_BASE + end.status : end.status;
}
