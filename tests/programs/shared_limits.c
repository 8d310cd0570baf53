/* Shared objects until there is no room for more. Each case leaves its last behind. */
#include "tests/programs/lib/cases.h"

#include <stdio.h>
#include <sys/shm.h>
#include <sys/statvfs.h>

static struct statvfs room(void)
{
    struct statvfs status;
    require_pagelab();
    CHECK(statvfs("/dev/shm", &status) == 0);
    return status;
}

static const char *name_for(unsigned number)
{
    static char name[16];
    snprintf(name, sizeof name, "/%u", number);
    return name;
}

CASE(the_number_of_objects)
{
    poke(shmat(shmget(IPC_PRIVATE, PAGE, 0600), NULL, 0), 1);
    unsigned files = room().f_ffree;
    for (unsigned i = 0; i < files; i++)
        CHECK(close(shm_open(name_for(i), O_CREAT | O_RDWR, 0600)) == 0);
    CHECK_FAILS(shmget(IPC_PRIVATE, PAGE, 0600), ENOSPC);
    CHECK_FAILS(shm_open("/more", O_CREAT | O_RDWR, 0600), ENOSPC);
    CHECK_FAILS(memfd_create("more", 0), ENFILE);
    for (unsigned i = 0; i < files; i++)
        CHECK(shm_unlink(name_for(i)) == 0);
}

CASE(the_sizes_of_all_segments)
{
    size_t half = (room().f_blocks / 2 + 1) * PAGE;
    int id = shmget(IPC_PRIVATE, half, 0600);
    CHECK_FAILS(shmget(IPC_PRIVATE, half, 0600), ENOSPC);
    CHECK(shmctl(id, IPC_RMID, NULL) == 0);
    CHECK(shmctl(shmget(IPC_PRIVATE, half, 0600), IPC_RMID, NULL) == 0);
}

CASE(the_size_of_one)
{
    int object = memfd_create("large", 0);
    CHECK_FAILS(shmget(IPC_PRIVATE, (room().f_blocks + 100) * PAGE, 0600), ENOMEM);
    CHECK_FAILS(shmget(IPC_PRIVATE, (3u << 30) + 1, 0600), EINVAL);
    CHECK_FAILS(ftruncate64(object, (3ll << 30) + 1), EFBIG);
    CHECK_FAILS(fallocate(object, 0, 0, 1 << 30), ENOSPC);
    CHECK(pwrite64(object, "x", 1, (3ll << 30) - 1) == 1);
    CHECK_FAILS(pwrite64(object, "x", 1, 3ll << 30), EFBIG);
}

static long long tables(void)
{
    return proc_number("/proc/meminfo", "PageTables") / (PAGE / 1024);
}

CASE(tables_go_with_their_last_page)
{
    enum { SPAN = TABLE_PAGES * PAGE, PUNCH = FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE };
    int object = memfd_create("sparse", 0);
    long long before = tables();
    for (int table = 0; table < 4; table++)
        fill_file(object, table * TABLE_PAGES, 2, 1);
    CHECK(fallocate(object, PUNCH, SPAN, PAGE) == 0 && tables() == before + 4);
    CHECK(fallocate(object, PUNCH, SPAN + PAGE, PAGE) == 0 && tables() == before + 3);
    CHECK(ftruncate(object, 2 * SPAN + PAGE) == 0 && tables() == before + 2);
    CHECK(file_holds(object, 0, 2, 1) && file_holds(object, 2 * TABLE_PAGES, 1, 1));
    CHECK(ftruncate(object, 0) == 0 && tables() == before);
}

CASE(the_limit_is_steady)
{
    unsigned long before = room().f_blocks;
    for (int i = 0; i < 16; i++)
        poke(map_private(TABLE_PAGES), 1);
    CHECK_EQUAL(room().f_blocks, before);
}

CASE(the_pages_of_all)
{
    static char page[PAGE];
    int object = shm_open("/full", O_CREAT | O_RDWR, 0600);
    size_t pages = 0, promised = room().f_bfree;
    for (fill(page, 1, 1); write(object, page, PAGE) == PAGE; fill(page, 1, 1 + ++pages))
        continue;
    CHECK(errno == ENOSPC && pages == promised && file_holds(object, 0, pages, 1));

    CHECK(ftruncate(object, (pages + 100) * PAGE) == 0);
    char *mapped = map_file(object, pages + 100, MAP_SHARED);
    CHECK_EQUAL(signal_on_store(mapped + pages * PAGE), SIGBUS);
    CHECK(pread(object, page, PAGE, pages * PAGE) == PAGE && all_zero(page, PAGE));
    CHECK(madvise(mapped, 50 * PAGE, MADV_REMOVE) == 0);
    fill(mapped + pages * PAGE, 20, 7);
}
