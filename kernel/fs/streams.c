/* The drivers may sleep, and a user's page may be evicted meanwhile. So bytes pass through a buffer
 * of the kernel's. */
#include "kernel/fs/streams.h"
#include "drivers/console.h"
#include "drivers/host_link.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/sched/task.h"
#include "mm/calls/user_memory.h"
#include "mm/kernel_memory.h"

/* A page for a large transfer if there is one to be had, so output never fails for want of it. */
struct bounce {
    char *bytes, *page;
    uint32_t size;
    char small[256];
};

static void bounce_init(struct bounce *bounce, uint32_t wanted)
{
    bounce->page = wanted > sizeof bounce->small ? kernel_page_alloc() : NULL;
    bounce->bytes = bounce->page ? bounce->page : bounce->small;
    bounce->size = MIN(wanted, bounce->page ? PAGE_SIZE : sizeof bounce->small);
}

static int read_through(struct file *file, int (*source)(void *, size_t), vaddr_t to, uint32_t size)
{
    if (file->flags & O_NONBLOCK && !(file_poll(file) & POLLIN))
        return -EAGAIN;
    /* Input cannot be put back, so take no more than there is good memory for. */
    if (!user_page(current_task->space, to, true))
        return -EFAULT;
    uint32_t first_part = PAGE_SIZE - page_offset(to);
    if (size > first_part && !user_page(current_task->space, to + first_part, true))
        size = first_part;

    struct bounce bounce;
    bounce_init(&bounce, size);
    int count = source(bounce.bytes, bounce.size);
    if (count > 0 && copy_to_user(to, bounce.bytes, count) < 0)
        count = -EFAULT;
    kernel_page_free(bounce.page);
    return count;
}

static int write_through(int (*sink)(const void *, size_t), vaddr_t from, uint32_t size)
{
    struct bounce bounce;
    bounce_init(&bounce, size);
    uint32_t done = 0;
    int count;
    for (;;) {
        uint32_t wanted = MIN(size - done, bounce.size);
        count = copy_from_user(bounce.bytes, from + done, wanted);
        if (count == 0)
            count = sink(bounce.bytes, wanted);
        done += MAX(count, 0);
        if (count != (int)wanted || done == size || current_task->killed)
            break;
        task_breathe();
    }
    kernel_page_free(bounce.page);
    return done > 0 ? (int)done : count;
}

/* ---- The host link ---- */

static int send_output(const void *bytes, size_t size)
{
    return host_link_write(HOST_STDOUT, bytes, size);
}

static int send_error(const void *bytes, size_t size)
{
    return host_link_write(HOST_STDERR, bytes, size);
}

static int input_read(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    return read_through(file, host_link_read, to, size);
}

static int output_write(struct file *file, vaddr_t from, uint32_t size, uint64_t *position)
{
    return write_through(send_output, from, size);
}

static int error_write(struct file *file, vaddr_t from, uint32_t size, uint64_t *position)
{
    return write_through(send_error, from, size);
}

static unsigned link_poll(struct file *file)
{
    if (file->ops->write)
        return POLLOUT;
    return host_link_can_read() ? POLLIN : 0;
}

static void link_status(struct file *file, struct node_status *status);

static const struct file_ops link_ops[STANDARD_STREAMS] = {
    [STREAM_INPUT] = {.read = input_read, .poll = link_poll, .status = link_status},
    [STREAM_OUTPUT] = {.write = output_write, .poll = link_poll, .status = link_status},
    [STREAM_ERROR] = {.write = error_write, .poll = link_poll, .status = link_status},
};

static void link_status(struct file *file, struct node_status *status)
{
    status->mode = MODE_PIPE | 0600;
    status->number = file->ops - link_ops + 1;
}

/* ---- The terminal: see ioctl_tty(2) and termios(3) ---- */

enum {
    TCGETS = 0x5401,
    TCSETS = 0x5402,
    TCSETSW = 0x5403,
    TCSETSF = 0x5404,
    TCSBRK = 0x5409,
    TIOCGWINSZ = 0x5413,
    /* Newer C libraries use these, which add the two speeds. */
    TCGETS2 = 0x802c542a,
    TCSETS2 = 0x402c542b,
    TCSETSW2 = 0x402c542c,
    TCSETSF2 = 0x402c542d,
};

enum { ISIG = 01, ICANON = 02, ECHO = 010, ECHOE = 020, ECHOK = 040 };
enum { ICRNL = 0400, OPOST = 01, ONLCR = 04, B38400 = 017, CS8 = 060, CREAD = 0200 };
enum { VINTR = 0, VERASE = 2, VKILL = 3, VEOF = 4, VMIN = 6 };

struct termios {
    uint32_t input_flags, output_flags, control_flags, local_flags;
    uint8_t discipline, characters[19];
    uint32_t input_speed, output_speed;
};

#define SIZE_WITHOUT_SPEEDS offsetof(struct termios, input_speed)

/* Programs read back what they have set, but only ISIG, ICANON and ECHO have an effect. */
static struct termios terminal_settings = {
    .input_flags = ICRNL,
    .output_flags = OPOST | ONLCR,
    .control_flags = B38400 | CS8 | CREAD,
    .local_flags = ISIG | ICANON | ECHO | ECHOE | ECHOK,
    .characters =
        {[VINTR] = 'C' - '@', [VERASE] = 0x7f, [VKILL] = 'U' - '@', [VEOF] = 'D' - '@', [VMIN] = 1},
    .input_speed = 38400,
    .output_speed = 38400,
};

static int set_terminal(vaddr_t argument)
{
    struct termios wanted = terminal_settings;
    int error = copy_from_user(&wanted, argument, SIZE_WITHOUT_SPEEDS);
    if (error)
        return error;
    terminal_settings = wanted;
    console_set_mode((struct console_mode){.echo = wanted.local_flags & ECHO,
                                           .canonical = wanted.local_flags & ICANON,
                                           .signals = wanted.local_flags & ISIG});
    return 0;
}

static int terminal_ioctl(struct file *file, uint32_t request, vaddr_t argument)
{
    static const uint16_t window_size[4] = {CONSOLE_ROWS, CONSOLE_COLUMNS};
    switch (request) {
    case TCGETS:
        return copy_to_user(argument, &terminal_settings, SIZE_WITHOUT_SPEEDS);
    case TCGETS2:
        return copy_to_user(argument, &terminal_settings, sizeof terminal_settings);
    case TCSETS:
    case TCSETSW:
    case TCSETSF:
    case TCSETS2:
    case TCSETSW2:
    case TCSETSF2:
        return set_terminal(argument);
    case TCSBRK: /* tcdrain: output is never held back */
        return 0;
    case TIOCGWINSZ:
        return copy_to_user(argument, window_size, sizeof window_size);
    default:
        return -ENOTTY;
    }
}

static int show(const void *bytes, size_t size)
{
    console_write(bytes, size);
    return (int)size;
}

static int terminal_open(struct file *file)
{
    return host_link_has_stdio() ? -ENXIO : 0;
}

static int terminal_read(struct file *file, vaddr_t to, uint32_t size, uint64_t *position)
{
    return read_through(file, console_read, to, size);
}

static int terminal_write(struct file *file, vaddr_t from, uint32_t size, uint64_t *position)
{
    return write_through(show, from, size);
}

static unsigned terminal_poll(struct file *file)
{
    return POLLOUT | (console_can_read() ? POLLIN : 0);
}

static void terminal_status(struct file *file, struct node_status *status)
{
    status->mode = MODE_DEVICE | 0620;
    status->number = 1;
    status->device = TERMINAL_DEVICE;
}

const struct file_ops terminal_ops = {
    .open = terminal_open,
    .read = terminal_read,
    .write = terminal_write,
    .poll = terminal_poll,
    .ioctl = terminal_ioctl,
    .status = terminal_status,
};

int stream_open(int stream, bool on_console, struct file **result)
{
    if (on_console)
        return file_create(&terminal_ops, O_RDWR, result);
    return file_create(&link_ops[stream], stream == STREAM_INPUT ? O_RDONLY : O_WRONLY, result);
}
