/* The devices that command-line programs expect, with Linux's device numbers. */
#include "kernel/fs/streams.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/publish.h"
#include "kernel/lib/random.h"
#include "kernel/lib/string.h"
#include "kernel/sched/task.h"
#include "mm/calls/user_memory.h"

/* Lets `fill` write straight into the user's pages. */
static int fill_user(vaddr_t to, uint32_t size, void (*fill)(uint8_t *bytes, uint32_t count))
{
    uint32_t done = 0;
    for (;;) {
        uint8_t *bytes = user_page(current_task->space, to + done, true);
        if (!bytes)
            return done > 0 ? (int)done : -EFAULT;
        uint32_t count = MIN(size - done, PAGE_SIZE - page_offset(to + done));
        fill(bytes, count);
        done += count;
        if (done == size || current_task->killed)
            return (int)done;
        task_breathe();
    }
}

static void fill_with_zeros(uint8_t *bytes, uint32_t count)
{
    memset(bytes, 0, count);
}

/* The same sequence at every boot, so that runs repeat. */
static void fill_at_random(uint8_t *bytes, uint32_t count)
{
    static uint64_t state;
    for (uint32_t done = 0; done < count; done += sizeof(uint32_t)) {
        uint32_t word = random_next(&state);
        memcpy(bytes + done, &word, MIN(sizeof word, count - done));
    }
}

static int read_nothing(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    return 0;
}

static int read_zeros(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    return fill_user(to, size, fill_with_zeros);
}

static int read_random(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    return fill_user(to, size, fill_at_random);
}

static int discard(struct file *file, vaddr_t from, uint32_t size, uint64_t *position)
{
    return (int)size;
}

static int refuse(struct file *file, vaddr_t from, uint32_t size, uint64_t *position)
{
    return -ENOSPC;
}

static const struct file_ops null_ops = {.read = read_nothing, .write = discard, .seekable = true};
static const struct file_ops zero_ops = {
    .read = read_zeros, .write = discard, .seekable = true, .maps_as_anonymous = true};
static const struct file_ops full_ops = {.read = read_zeros, .write = refuse, .seekable = true};
static const struct file_ops random_ops = {.read = read_random, .write = discard, .seekable = true};

static void print_descriptors(struct text *text, int number)
{
    text_print(text, "/proc/self/fd");
}

static void print_stdin(struct text *text, int number)
{
    text_print(text, "/proc/self/fd/0");
}

static void print_stdout(struct text *text, int number)
{
    text_print(text, "/proc/self/fd/1");
}

static void print_stderr(struct text *text, int number)
{
    text_print(text, "/proc/self/fd/2");
}

PUBLISH(devices, {"/dev/null", PUBLISHED_DEVICE, .ops = &null_ops, .device = 0x103},
        {"/dev/zero", PUBLISHED_DEVICE, .ops = &zero_ops, .device = 0x105},
        {"/dev/full", PUBLISHED_DEVICE, .ops = &full_ops, .device = 0x107},
        {"/dev/random", PUBLISHED_DEVICE, .ops = &random_ops, .device = 0x108},
        {"/dev/urandom", PUBLISHED_DEVICE, .ops = &random_ops, .device = 0x109},
        {"/dev/tty", PUBLISHED_DEVICE, .ops = &terminal_ops, .device = TERMINAL_DEVICE},
        {"/dev/stdin", PUBLISHED_LINK, .print = print_stdin},
        {"/dev/stdout", PUBLISHED_LINK, .print = print_stdout},
        {"/dev/stderr", PUBLISHED_LINK, .print = print_stderr},
        {"/dev/fd", PUBLISHED_LINK, .print = print_descriptors});
