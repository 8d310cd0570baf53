/* The checks of the lab on mapped files. They run only in that lab's kernel. */
#include "labs/9-mapped-files/puppet_disk.h"
#include "tests/programs/lib/lab.h"

#include <poll.h>
#include <sys/stat.h>

/* A few pages of the program may fault too. MANY is more than a check has frames. */
enum { PAGES = 16, OTHERS = 12, MANY = 160, LONG_AGO = 1000 };

static int file;
static char *pages;

static int puppet_with(enum puppet_request request, long argument)
{
    int result = syscall(SYS_PUPPET_DISK, request, argument);
    CHECK(result >= 0);
    return result;
}

static int puppet(enum puppet_request request)
{
    return puppet_with(request, 0);
}

/* Saves the file without the student's help, and drops what is not mapped from the cache. */
static void make_cold(void)
{
    sync();
    CHECK(posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED) == 0);
    puppet_with(PUPPET_WATCH, file);
}

/* Maps a file that is not cached: `data` pages of the old data, and then holes. */
static void map_cold_file(size_t data, size_t size, int flags)
{
    file = make_file(data, OLD);
    CHECK(ftruncate(file, (off_t)size * PAGE) == 0);
    make_cold();
    pages = map_file(file, size, flags);
}

static void require_in_file(size_t count, uint32_t tag, const char *when)
{
    char *copy = map_private(count);
    CHECK_EQUAL(pread(file, copy, count * PAGE, 0), count * PAGE);
    require_data(copy, count, tag, when);
    unmap(copy, count);
}

static void require_transfers(enum puppet_request which, int expected, const char *when)
{
    int found = puppet(which);
    REQUIRE(found == expected, "%s, %d of the file's pages were %s the disk; expected %d", when,
            found, which == PUPPET_READS ? "read from" : "written to", expected);
}

static void require_saved(const char *when)
{
    puppet(PUPPET_WRITES);
    sync();
    int left = puppet(PUPPET_WRITES);
    REQUIRE(left == 0, "%s, %d of the file's pages had still to be saved", when, left);
}

static void require_bus_error(int raised, const char *what)
{
    REQUIRE(raised == SIGBUS, "%s raised signal %d; expected %d, SIGBUS", what, raised, SIGBUS);
}

static void require_own_frames(void)
{
    fill_file(file, 0, PAGES, NEW);
    require_data(pages, PAGES, NEW, "in the mapping, after write() changed the file");
}

CASE(cached)
{
    file = make_file(PAGES, OLD);
    puppet_with(PUPPET_WATCH, file);
    pages = map_file(file, PAGES, MAP_SHARED);
    int faults = kernel_counter("faults_file");
    require_data(pages, PAGES, OLD, "in a mapping of a cached file");
    require_rise("faults_file", faults, PAGES, PAGES + OTHERS, "while cached pages were mapped");
    require_transfers(PUPPET_READS, 0, "while cached pages were mapped");
    require_own_frames();

    char *later = mmap(NULL, PAGE, PROT_READ, MAP_SHARED, file, 5 * PAGE);
    CHECK(later != MAP_FAILED);
    require_data(later, 1, NEW + 5, "in a mapping that starts at page 5 of its file");
}

CASE(uncached)
{
    map_cold_file(PAGES, PAGES, MAP_SHARED);
    int faults = kernel_counter("faults_file");
    require_data(pages + 3 * PAGE, 1, OLD + 3, "at the first touch");
    require_transfers(PUPPET_READS, 1, "for the first touch");
    require_data(pages, PAGES, OLD, "in a mapping of a file that was not cached");
    require_transfers(PUPPET_READS, PAGES - 1, "for the other pages");
    require_rise("faults_file", faults, PAGES, PAGES + OTHERS, "while pages were read");
    require_own_frames();
}

CASE(edges)
{
    map_cold_file(1, 2, MAP_SHARED);
    REQUIRE(all_zero(pages + PAGE, PAGE), "a hole does not read as zeros");
    require_transfers(PUPPET_READS, 0, "for a hole");

    CHECK(ftruncate(file, 100) == 0);
    make_cold();
    REQUIRE(all_zero(pages + 100, PAGE - 100), "the rest of the file's last page is not zeros");
    require_bus_error(signal_on_read(pages + PAGE), "a read past the end of the file");
}

CASE(bad_read)
{
    map_cold_file(PAGES, PAGES, MAP_SHARED);
    puppet_with(PUPPET_FAIL, true);
    require_bus_error(signal_on_read(pages), "a failed read");
    puppet_with(PUPPET_FAIL, false);
    require_data(pages, PAGES, OLD, "at a second try after a failed read");
}

/* A frame has room for two entries, and its third needs memory. */
CASE(no_memory)
{
    map_cold_file(PAGES, PAGES, MAP_SHARED);
    peek(pages);
    REQUIRE(puppet_with(PUPPET_STARVE, (long)(pages + PAGE)),
            "with no frame to be had, the result was not FAULT_OUT_OF_MEMORY");
    peek(map_file(file, 2, MAP_SHARED));
    char *third = map_file(file, 2, MAP_SHARED);
    peek(third + PAGE); /* so that it has a page table */
    REQUIRE(puppet_with(PUPPET_STARVE, (long)third),
            "with no memory for another entry, the result was not FAULT_OUT_OF_MEMORY");
    require_data(third, 2, OLD, "once there was memory again");
}

CASE(private_stores)
{
    map_cold_file(PAGES, PAGES, MAP_PRIVATE);
    require_in_file(PAGES / 2, OLD, "in the file"); /* which brings half of it into the cache */
    fill(pages, PAGES, NEW);
    require_data(pages, PAGES, NEW, "in a private mapping, after stores to it");
    require_in_file(PAGES, OLD, "in the file, after stores to a private mapping");
}

static void store_new(void)
{
    fill(map_file(file, PAGES, MAP_SHARED), PAGES, NEW);
}

CASE(shared_stores)
{
    map_cold_file(PAGES, PAGES, MAP_SHARED);
    require_data(pages, PAGES / 2, OLD, "before any store");
    require_success(spawn(store_new));
    require_data(pages, PAGES, NEW, "in the parent, after a child's stores to a shared mapping");
    require_in_file(PAGES, NEW, "in the file, after stores to a shared mapping");
    fill(pages, PAGES, OLD);
    require_in_file(PAGES, OLD, "in the file, after stores to pages that had been read first");

    char *read_only = mmap(NULL, PAGE, PROT_READ, MAP_SHARED, file, 0);
    CHECK(read_only != MAP_FAILED);
    peek(read_only);
    REQUIRE(signal_on_store(read_only) == SIGSEGV, "a store to a read-only mapping was allowed");
}

static void store_and_page_out(void)
{
    fill(pages, PAGES, NEW);
    page_out(pages, PAGES);
}

CASE(shared_memory)
{
    pages = map_shared(PAGES);
    require_success(spawn(store_and_page_out));
    require_data(pages, PAGES, NEW, "in shared memory that has been on swap");
}

static void backdate(void)
{
    CHECK(futimens(file, (struct timespec[]){{.tv_sec = LONG_AGO}, {.tv_sec = LONG_AGO}}) == 0);
}

static void require_stamp(bool expected, const char *after)
{
    struct stat status;
    CHECK(fstat(file, &status) == 0);
    REQUIRE((status.st_mtime != LONG_AGO) == expected, "after %s, the file's time %s", after,
            expected ? "had not changed" : "had changed");
    backdate();
}

CASE(stamp)
{
    map_cold_file(PAGES, PAGES, MAP_SHARED);
    backdate();
    peek(pages);
    require_stamp(false, "a mere read");
    poke(map_file(file, 1, MAP_PRIVATE), 1);
    require_stamp(false, "a store to a private mapping");
    poke(pages, 1);
    require_stamp(true, "a store to a page that had been read");
    poke(pages + PAGE, 1);
    require_stamp(true, "a store to a page that was not cached");
    poke(map_file(file, 1, MAP_SHARED), 1);
    require_stamp(true, "a store to a page that was cached, but not mapped");
}

CASE(holes)
{
    map_cold_file(0, PAGES, MAP_SHARED);
    REQUIRE(all_zero(pages, PAGES / 2 * PAGE), "a hole does not read as zeros");
    struct stat status;
    CHECK(fstat(file, &status) == 0);
    REQUIRE(status.st_blocks == 0, "holes that were only read have been given blocks");

    puppet_with(PUPPET_FAIL, true);
    require_bus_error(signal_on_store(pages), "a store to a hole on a full disk");
    puppet_with(PUPPET_FAIL, false);
    store_and_page_out();
    require_data(pages, PAGES, NEW, "in holes that were stored to, and then evicted");
}

CASE(pressure)
{
    map_cold_file(MANY, MANY, MAP_SHARED);
    require_data(pages, MANY, OLD, "in a file that is larger than memory");
    fill(pages, MANY, NEW);
    require_data(pages, MANY, NEW, "after it was stored to and evicted");
    require_in_file(MANY, NEW, "in the file, after stores and evictions");
}

static int sync_pages(void)
{
    return msync(pages, PAGES * PAGE, MS_SYNC);
}

CASE(write_back)
{
    map_cold_file(PAGES, PAGES, MAP_SHARED);
    require_data(pages, PAGES, OLD, "before any store");
    fill(pages, 3, NEW);
    fill_file(file, 8, 2, NEW);
    CHECK(sync_pages() == 0);
    require_transfers(PUPPET_WRITES, 5, "for msync after stores to 3 pages and write() to 2");
    require_resident(pages, PAGES, PAGES, "after msync");
    CHECK(sync_pages() == 0);
    require_transfers(PUPPET_WRITES, 0, "for a second msync with no store in between");

    fill(pages, PAGES, NEW);
    unmap(pages, PAGES);
    require_saved("after munmap");
    make_cold();
    require_in_file(PAGES, NEW, "on the disk, after munmap");
}

CASE(bad_write)
{
    map_cold_file(PAGES, PAGES, MAP_SHARED);
    fill(pages, 3, NEW);
    puppet_with(PUPPET_FAIL, true);
    REQUIRE(sync_pages() != 0, "msync reported success, but no page has been saved");
    puppet_with(PUPPET_FAIL, false);
    CHECK(sync_pages() == 0);
    require_saved("after a failed msync and a good one");
}

/* The races. Each child runs until it sleeps, before the next one starts. */

static pid_t run_until_asleep(void (*body)(void))
{
    pid_t child = spawn(body);
    puppet(PUPPET_SETTLE);
    return child;
}

static void race(enum puppet_request hold, void (*first)(void), void (*second)(void))
{
    puppet(hold);
    pid_t one = run_until_asleep(first), other = run_until_asleep(second);
    puppet(PUPPET_RELEASE);
    require_success(one);
    require_success(other);
}

static void read_old(void)
{
    require_data(pages, 1, OLD, "when two processes wanted it at once");
}

CASE(both_miss)
{
    map_cold_file(1, 1, MAP_SHARED);
    race(PUPPET_HOLD_INODE, read_old, read_old);
    require_transfers(PUPPET_READS, 1, "when two processes missed the same page");
}

CASE(arriving)
{
    map_cold_file(1, 1, MAP_SHARED);
    race(PUPPET_HOLD_TRANSFERS, read_old, read_old);
    require_transfers(PUPPET_READS, 1, "when a page was wanted during its read");
}

static void read_new(void)
{
    require_data(pages, 1, NEW, "when it was wanted during its eviction");
}

CASE(leaving)
{
    map_cold_file(PAGES, PAGES, MAP_SHARED);
    require_in_file(PAGES, OLD, "in the file");
    race(PUPPET_HOLD_TRANSFERS, store_and_page_out, read_new);
}

static void store_to_vanishing_page(void)
{
    require_bus_error(signal_on_store(pages), "a store to a page that was truncated meanwhile");
}

static void truncate_under_a_store(bool mapped)
{
    map_cold_file(1, 1, MAP_SHARED);
    if (mapped)
        peek(pages);
    puppet(PUPPET_HOLD_INODE);
    pid_t child = run_until_asleep(store_to_vanishing_page);
    CHECK(ftruncate(file, 0) == 0);
    puppet(PUPPET_RELEASE);
    require_success(child);
}

CASE(truncated)
{
    truncate_under_a_store(false);
    truncate_under_a_store(true);
}

static void store_to_first(void)
{
    fill(pages, 1, NEW);
}

static void store_to_second(void)
{
    fill(pages + PAGE, 1, NEW + 1);
}

CASE(two_holes)
{
    map_cold_file(0, 3, MAP_SHARED);
    CHECK(all_zero(pages, 2 * PAGE));
    poke(pages + 2 * PAGE, 1); /* so that the file has been stamped */
    race(PUPPET_HOLD_INODE, store_to_first, store_to_second);
    page_out(pages, 2);
    require_data(pages, 2, NEW, "after two holes were stored to at once");
}

static struct baton saved;

static void save(void)
{
    CHECK(fsync(file) == 0);
    baton_pass(saved);
}

static pid_t start_saving(const char *what)
{
    pid_t child = run_until_asleep(save);
    REQUIRE(poll(&(struct pollfd){.fd = saved.ends[0], .events = POLLIN}, 1, 0) == 0,
            "fsync returned before %s had ended", what);
    return child;
}

static void hold_writes_of(size_t count)
{
    file = make_file(count, OLD);
    saved = baton_create();
    puppet_with(PUPPET_WATCH, file);
    puppet(PUPPET_HOLD_TRANSFERS);
}

CASE(waits)
{
    hold_writes_of(1);
    pid_t first = start_saving("its own write"), second = start_saving("another's write");
    puppet(PUPPET_RELEASE);
    require_success(first);
    require_success(second);
    require_transfers(PUPPET_WRITES, 1, "when two processes saved one page");
}

CASE(overtaken)
{
    hold_writes_of(1);
    pid_t first = start_saving("its own write");
    fill_file(file, 0, 1, NEW);
    pid_t second = start_saving("another's write");
    puppet(PUPPET_RELEASE);
    require_success(first);
    require_success(second);
    require_saved("after a store during a write, and another fsync");
}

CASE(evicted_meanwhile)
{
    hold_writes_of(PAGES);
    pid_t child = start_saving("its own write");
    puppet(PUPPET_RELEASE);
    require_success(child);
    require_saved("after saved pages were evicted during fsync");
}
