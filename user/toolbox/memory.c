/* Tools for the whole machine's memory. Most show it as it is now, from /proc. */
#include "user/lib/options.h"
#include "user/lib/system.h"
#include "user/toolbox/toolbox.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/shm.h>

/* In KiB. */
static long long meminfo(const char *key)
{
    long long value = proc_number("/proc/meminfo", key);
    if (value < 0)
        errx(1, "/proc/meminfo has no %s", key);
    return value;
}

int tool_free(int argc, char **argv)
{
    (void)argv;
    if (argc != 1)
        usage_error();
    long long total = meminfo("MemTotal"), unused = meminfo("MemFree");
    long long swap = meminfo("SwapTotal"), swap_unused = meminfo("SwapFree");
    printf("%-5s %9s %9s %9s %9s %9s %9s %9s %9s\n", "KiB", "total", "used", "free", "anonymous",
           "file", "slab", "tables", "shared");
    printf("%-5s %9lld %9lld %9lld %9lld %9lld %9lld %9lld %9lld\n", "Mem:", total, total - unused,
           unused, meminfo("AnonPages"), meminfo("Cached") - meminfo("Shmem"), meminfo("Slab"),
           meminfo("PageTables"), meminfo("Shmem"));
    printf("%-5s %9lld %9lld %9lld\n", "Swap:", swap, swap - swap_unused, swap_unused);
    return 0;
}

static struct column {
    const char *heading, *counter;
    long long last;
} columns[] = {
    {"faults", "faults", 0},    {"zero", "faults_zero", 0}, {"file", "faults_file", 0},
    {"swap", "faults_swap", 0}, {"cow", "faults_cow", 0},   {"evict", "evictions", 0},
    {"in", "swap_in", 0},       {"out", "swap_out", 0},     {0},
};

static void print_interval(void)
{
    printf("%7lld %7lld", meminfo("MemFree"), meminfo("SwapTotal") - meminfo("SwapFree"));
    for (struct column *column = columns; column->heading; column++) {
        long long value = proc_number("/proc/vmstat", column->counter);
        if (value < 0)
            printf(" %7s", "-");
        else
            printf(" %7lld", value - column->last);
        column->last = value;
    }
    putchar('\n');
    fflush(stdout);
}

/* The first line counts from boot, and each later one from the line before. */
int tool_vmstat(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "-s") == 0)
        return print_file("/proc/vmstat");
    if (argc > 3)
        usage_error();
    uint32_t interval = argc > 1 ? options_fraction("SECONDS", argv[1], 1000, 1, UINT32_MAX) : 0;
    uint32_t lines = interval ? UINT32_MAX : 1;
    if (argc > 2)
        lines = options_number("COUNT", argv[2], 1, UINT32_MAX);

    printf("%7s %7s", "freeKiB", "swapKiB");
    for (const struct column *column = columns; column->heading; column++)
        printf(" %7s", column->heading);
    putchar('\n');
    print_interval();
    while (--lines > 0) {
        sleep_ms(interval);
        print_interval();
    }
    return 0;
}

/* Each line of the file is "Node 0, zone NAME" and a count of free blocks for each order. */
int tool_buddyinfo(int argc, char **argv)
{
    (void)argv;
    if (argc != 1)
        usage_error();
    FILE *file = fopen("/proc/buddyinfo", "r");
    if (!file)
        err(1, "/proc/buddyinfo");
    printf("%5s %9s %11s %9s\n", "order", "block KiB", "free blocks", "free KiB");
    for (char line[256]; fgets(line, sizeof line, file);) {
        int prefix = 0;
        sscanf(line, "Node %*s zone %*s%n", &prefix);
        char *next = line + prefix;
        for (unsigned order = 0; *next && *next != '\n' && order < 20; order++) {
            char *start = next;
            unsigned long blocks = strtoul(start, &next, 10);
            if (next == start)
                break;
            printf("%5u %9u %11lu %9lu\n", order, 4U << order, blocks, blocks * (4U << order));
        }
    }
    fclose(file);
    return 0;
}

int tool_slabinfo(int argc, char **argv)
{
    (void)argv;
    if (argc != 1)
        usage_error();
    return print_file("/proc/slabinfo");
}

int tool_ipcrm(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "-m") == 0) {
        if (shmctl((int)options_number("ID", argv[2], 0, INT32_MAX), IPC_RMID, NULL) < 0)
            err(1, "cannot remove segment %s", argv[2]);
        return 0;
    }
    if (argc != 2 || (strcmp(argv[1], "-a") != 0 && strcmp(argv[1], "--all") != 0))
        usage_error();
    struct shm_info totals;
    int last = shmctl(0, SHM_INFO, (struct shmid_ds *)&totals);
    for (int index = 0; index <= last; index++) {
        struct shmid_ds status;
        int id = shmctl(index, SHM_STAT, &status);
        if (id >= 0 && shmctl(id, IPC_RMID, NULL) < 0)
            err(1, "cannot remove segment %d", id);
    }
    return 0;
}
