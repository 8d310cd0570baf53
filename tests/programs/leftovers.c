/* leftovers SEED WAY...: takes all that it can get of something that outlives a process, and exits.
 * Each way must end in an error, not a kill, and at the limit that the kernel reports. */
#include "tests/programs/lib/check.h"
#include "tests/programs/lib/children.h"
#include "tests/programs/lib/pages.h"
#include "user/lib/random.h"

#include <stdio.h>
#include <string.h>
#include <sys/shm.h>
#include <sys/statvfs.h>
#include <sys/wait.h>

enum { OBJECT_PAGES_MAX = 768 * TABLE_PAGES, NAME_LENGTH = 255 };

static uint32_t seed;

static struct statvfs room(void)
{
    struct statvfs status;
    CHECK(statvfs("/dev/shm", &status) == 0);
    return status;
}

/* As long as a name can be, since that takes the most memory. */
static const char *new_name(const char *directory)
{
    static char path[32 + NAME_LENGTH];
    snprintf(path, sizeof path, "%s/%0*u", directory, NAME_LENGTH, random_below(&seed, UINT32_MAX));
    return path;
}

static int new_file(void)
{
    int file = open(new_name("/dev/shm"), O_CREAT | O_RDWR, 0600);
    CHECK(file >= 0 || (errno == ENOSPC && room().f_ffree == 0));
    return file;
}

static bool write_page(int file, uint32_t page)
{
    if (pwrite64(file, "x", 1, (off64_t)page * PAGE) == 1)
        return true;
    CHECK(errno == ENOSPC && room().f_bfree == 0);
    return false;
}

static bool store_page(char *start, uint32_t page)
{
    int signal = signal_on_store(start + page * PAGE);
    CHECK(signal == 0 || (signal == SIGBUS && room().f_bfree == 0));
    return signal == 0;
}

static void dense(void)
{
    int file = new_file();
    uint32_t promised = room().f_bfree, pages = 0;
    while (file >= 0 && write_page(file, pages))
        pages++;
    CHECK(file < 0 || pages >= promised);
}

/* Each page needs a table of its own. */
static void sparse(void)
{
    for (int file; (file = new_file()) >= 0; close(file))
        for (uint32_t first = 0; first < OBJECT_PAGES_MAX; first += TABLE_PAGES)
            if (!write_page(file, first + random_below(&seed, TABLE_PAGES)))
                return;
}

static void files(void)
{
    for (int file; (file = new_file()) >= 0; close(file))
        write_page(file, random_below(&seed, OBJECT_PAGES_MAX));
}

static void links(void)
{
    close(open("/dev/shm/linked", O_CREAT | O_RDWR, 0600));
    while (link("/dev/shm/linked", new_name("/dev/shm")) == 0)
        continue;
    CHECK(errno == ENOSPC || (errno == ENOENT && room().f_ffree == 0));
}

/* Every limit at once: objects, names, tables, and then pages. */
static void everything(void)
{
    int first = new_file();
    files();
    links();
    for (uint32_t page = 0; page < OBJECT_PAGES_MAX && write_page(first, page); page += TABLE_PAGES)
        continue;
    for (uint32_t page = 0; write_page(first, page); page++)
        continue;
}

/* The process ends with some of the pages locked. */
static void mapped(void)
{
    int file = new_file();
    uint32_t pages = room().f_bfree + 1;
    if (file < 0)
        return;
    CHECK(ftruncate(file, pages * PAGE) == 0);
    char *start = map_file(file, pages, MAP_SHARED);
    mlock2(start, 4 * PAGE, MLOCK_ONFAULT);
    for (uint32_t page = 0; page < pages && store_page(start, page); page++)
        continue;
}

static void segments(void)
{
    for (int id; (id = shmget(IPC_PRIVATE, (1 + random_below(&seed, 3)) * PAGE, 0600)) >= 0;) {
        char *start = shmat(id, NULL, 0);
        store_page(start, 0);
        CHECK(shmdt(start) == 0);
    }
    CHECK(errno == ENOSPC || errno == ENOMEM);
}

/* Their cached pages keep their inodes in memory. */
static void disk_files(void)
{
    for (int count = 0; count < 60; count++) {
        int file = open(new_name("/tmp"), O_CREAT | O_RDWR, 0600);
        CHECK(write(file, "x", 1) == 1 && close(file) == 0);
    }
}

static void do_nothing(void)
{
}

/* Children that have ended, and for which nobody has waited. */
static void zombies(void)
{
    for (int count = 0; count < 6; count++)
        CHECK(waitid(P_PID, spawn(do_nothing), &(siginfo_t){0}, WEXITED | WNOWAIT) == 0);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } ways[] = {{"dense", dense},       {"sparse", sparse},
                {"files", files},       {"links", links},
                {"mapped", mapped},     {"everything", everything},
                {"segments", segments}, {"disk_files", disk_files},
                {"zombies", zombies},   {0}};
    require_pagelab();
    CHECK(argc > 2);
    seed = strtoul(argv[1], NULL, 10);
    struct statvfs before = room();
    for (int i = 2; i < argc; i++) {
        size_t way = 0;
        while (ways[way].name && strcmp(ways[way].name, argv[i]) != 0)
            way++;
        CHECK(ways[way].name);
        ways[way].run();
    }
    CHECK(room().f_blocks == before.f_blocks && room().f_files == before.f_files);
    return 0;
}
