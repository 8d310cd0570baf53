/* one_fault KIND: prepares a page for that kind of fault, waits for Enter, and touches it. Before
 * and after, it says where /proc/self/pagemap has the page. For the tests of the web page. */
#include <err.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PAGE = 4096, SWAPPED = 62, PRESENT = 63, SLOT_SHIFT = 5, BOTH = PROT_READ | PROT_WRITE };
enum { PAST_ANY_FILE = 1 << 28, STACK_LIMIT = 1 << 20 };

static char *target = (char *)0x20000000;
static char static_data[8 * PAGE];
static const char *kind;

static bool is(const char *name)
{
    return strcmp(kind, name) == 0;
}

static void say_where(const char *when)
{
    uint64_t entry;
    int map = open("/proc/self/pagemap", O_RDONLY);
    if (map < 0 || pread(map, &entry, sizeof entry, (uintptr_t)target / PAGE * sizeof entry) < 0)
        err(1, "/proc/self/pagemap");
    if (entry >> PRESENT)
        printf("%s: frame %u\n", when, (unsigned)entry);
    else if (entry >> SWAPPED & 1)
        printf("%s: slot %u\n", when, (unsigned)entry >> SLOT_SHIFT);
    else
        printf("%s: nowhere\n", when);
}

static void map(int protection, int flags, off_t offset)
{
    int file = flags & MAP_ANONYMOUS ? -1 : open("/boot/kernel-0", O_RDONLY);
    if (mmap(target, PAGE, protection, flags | MAP_FIXED, file, offset) == MAP_FAILED)
        err(1, "mmap");
}

static void share_with_a_child(void)
{
    int gate[2];
    if (pipe(gate) != 0)
        err(1, "pipe");
    if (fork() == 0) { /* it stays until the pipe closes */
        close(gate[1]);
        _exit((int)read(gate[0], static_data, 1));
    }
    if (is("last-owner")) {
        close(gate[1]);
        wait(NULL);
    }
}

static void exit_quietly(int signal_number)
{
    _exit(0);
}

static void prepare_anonymous_page(void)
{
    map(BOTH, (is("shared") ? MAP_SHARED : MAP_PRIVATE) | MAP_ANONYMOUS, 0);
    if (is("zero") || is("call"))
        return;
    *target = 1;
    if (is("swap"))
        madvise(target, PAGE, MADV_PAGEOUT);
    else if (is("copy") || is("last-owner"))
        share_with_a_child();
    else
        mprotect(target, PAGE, is("reopened") ? PROT_NONE : PROT_READ);
    if (is("shared") || is("reopened"))
        mprotect(target, PAGE, BOTH);
    if (is("caught"))
        signal(SIGSEGV, exit_quietly);
}

static void prepare(void)
{
    if (is("file") || is("cached") || is("private-file")) {
        map(BOTH, MAP_PRIVATE, (is("file") ? 8 : 9) * PAGE);
        if (!is("file") && pread(open("/boot/kernel-0", O_RDONLY), static_data, 1, 9 * PAGE) != 1)
            err(1, "pread");
    } else if (is("past-end")) {
        map(BOTH, MAP_PRIVATE, PAST_ANY_FILE);
    } else if (is("none")) {
        map(PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, 0);
    } else if (is("overflow")) {
        setrlimit(RLIMIT_STACK, &(struct rlimit){STACK_LIMIT, STACK_LIMIT});
        target = (char *)0xc0000000 - STACK_LIMIT - PAGE;
    } else if (!is("unmapped") && !is("bad-call")) {
        prepare_anonymous_page();
    }
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: one_fault KIND");
    kind = argv[1];
    setlinebuf(stdout);
    prepare();
    printf("static data: %p\n", (void *)&static_data[sizeof static_data - 1]);
    say_where("before");
    printf("Press Enter to touch %p.\n", (void *)target);
    getchar();
    if (is("call") || is("bad-call"))
        printf("read gave %d\n", (int)read(open("/dev/zero", O_RDONLY), target, 1));
    else if (is("file") || is("cached") || is("reopened") || is("none"))
        static_data[0] = *(volatile char *)target;
    else
        *target = 2;
    say_where("after");
    return 0;
}
