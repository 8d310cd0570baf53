/* Shared memory with a name, a descriptor or a key: /dev/shm, memfd_create and System V. */
#include "tests/programs/lib/cases.h"

#include <dirent.h>
#include <semaphore.h>
#include <stdio.h>
#include <string.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/syscall.h>

enum { PAGES = 24 };

static char name[32];

/* A name that no other run on this host has. */
static const char *choose_name(void)
{
    snprintf(name, sizeof name, "/pagelab-test-%d", getpid());
    return name;
}

static int make_object(size_t pages, unsigned flags)
{
    int object = memfd_create("object", flags);
    CHECK(object >= 0);
    fill_file(object, 0, pages, 1);
    return object;
}

static bool is_listed(void)
{
    DIR *directory = opendir("/dev/shm");
    struct dirent *entry;
    while ((entry = readdir(directory)) && strcmp(entry->d_name, name + 1) != 0)
        continue;
    closedir(directory);
    return entry != NULL;
}

static void create_and_fill(void)
{
    int object = shm_open(name, O_CREAT | O_EXCL | O_RDWR, 0600);
    CHECK(object >= 0 && ftruncate(object, PAGES * PAGE) == 0);
    fill(map_file(object, PAGES, MAP_SHARED), PAGES, 5);
}

CASE(a_named_object_outlives_its_maker_and_then_its_name)
{
    choose_name();
    CHECK_EQUAL(outcome_of(create_and_fill), 0);
    apply_pressure();
    CHECK_FAILS(shm_open(name, O_CREAT | O_EXCL | O_RDWR, 0600), EEXIST);
    int object = shm_open(name, O_RDONLY, 0);
    CHECK(is_listed() && shm_unlink(name) == 0 && !is_listed());
    CHECK_FAILS(shm_open(name, O_RDONLY, 0), ENOENT);

    struct stat status;
    CHECK(fstat(object, &status) == 0 && status.st_nlink == 0 &&
          status.st_mode == (S_IFREG | 0600));
    CHECK(status.st_size == PAGES * PAGE && status.st_blocks == PAGES * PAGE / 512);
    CHECK_FAILS(mmap(NULL, PAGE, READ_WRITE, MAP_SHARED, object, 0), EACCES);
    CHECK_FAILS(ftruncate(object, 0), EINVAL);
    char *pages = mmap(NULL, PAGES * PAGE, PROT_READ, MAP_SHARED, object, 0);
    close(object);
    apply_pressure();
    CHECK(holds(pages, PAGES, 5));
}

static void post_by_name(void)
{
    CHECK(sem_post(sem_open(name, 0)) == 0);
}

CASE(a_named_semaphore)
{
    sem_t *semaphore = sem_open(choose_name(), O_CREAT | O_EXCL, 0600, 0);
    CHECK(semaphore != SEM_FAILED);
    spawn(post_by_name);
    CHECK(sem_wait(semaphore) == 0 && sem_unlink(name) == 0);
    wait_for_children();
}

CASE(reads_writes_and_mappings_see_the_same_pages)
{
    int object = make_object(PAGES, 0);
    char *shared = map_file(object, PAGES, MAP_SHARED),
         *copy = map_file(object, PAGES, MAP_PRIVATE);
    apply_pressure();
    fill(copy, 2, 50);
    fill(shared + PAGE, 2, 70);
    apply_pressure();
    fill_file(object, 3, 1, 90);
    CHECK(holds(shared, 1, 1) && file_holds(object, 1, 2, 70) && holds(shared + 3 * PAGE, 1, 90));
    CHECK(holds(copy, 2, 50) && holds(copy + 2 * PAGE, 1, 71));
}

CASE(what_is_cut_off_comes_back_as_zeros)
{
    int object = make_object(PAGES, 0);
    char *pages = map_file(object, PAGES, MAP_SHARED);
    apply_pressure();
    CHECK(holds(pages + 5 * PAGE, 1, 6) && ftruncate(object, PAGE + 10) == 0);
    CHECK_EQUAL(signal_on_read(pages + 5 * PAGE), SIGBUS);
    apply_pressure();
    CHECK(ftruncate(object, PAGES * PAGE) == 0);
    CHECK(holds(pages, 1, 1) && all_zero(pages + PAGE + 10, (PAGES - 1) * PAGE - 10));
}

CASE(holes_are_punched)
{
    int object = make_object(PAGES, 0);
    char *pages = map_file(object, PAGES, MAP_SHARED), *anonymous = map_shared(3);
    fill(anonymous, 3, 1);
    apply_pressure();
    CHECK(madvise(pages + PAGE, 2 * PAGE, MADV_REMOVE) == 0);
    CHECK(madvise(anonymous + PAGE, PAGE, MADV_REMOVE) == 0);
    CHECK(fallocate(object, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 5 * PAGE - 9, PAGE + 18) ==
          0);
    apply_pressure();
    CHECK(holds(pages, 1, 1) && all_zero(pages + PAGE, 2 * PAGE) && holds(pages + 3 * PAGE, 1, 4));
    CHECK(all_zero(pages + 5 * PAGE - 9, PAGE + 18) && !all_zero(pages + 6 * PAGE, PAGE));
    CHECK(all_zero(anonymous + PAGE, PAGE) && holds(anonymous + 2 * PAGE, 1, 3));
    CHECK_FAILS(madvise(map_private(1), PAGE, MADV_REMOVE), EINVAL);
}

CASE(seals)
{
    CHECK_FAILS(fcntl(make_object(0, 0), F_ADD_SEALS, F_SEAL_GROW), EPERM);
    int object = make_object(2, MFD_ALLOW_SEALING);
    char *pages = map_file(object, 2, MAP_SHARED);
    CHECK_FAILS(fcntl(object, F_ADD_SEALS, F_SEAL_WRITE), EBUSY);
    CHECK(fcntl(object, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_SHRINK) == 0);
    CHECK_FAILS(ftruncate(object, PAGE), EPERM);
    CHECK_FAILS(pwrite(object, "x", 1, 2 * PAGE), EPERM);
    unmap(pages, 2);
    CHECK(fcntl(object, F_ADD_SEALS, F_SEAL_WRITE) == 0);
    CHECK_EQUAL(fcntl(object, F_GET_SEALS), F_SEAL_GROW | F_SEAL_SHRINK | F_SEAL_WRITE);
    CHECK_FAILS(pwrite(object, "x", 1, 0), EPERM);
    CHECK_FAILS(mmap(NULL, PAGE, READ_WRITE, MAP_SHARED, object, 0), EPERM);
    CHECK(holds(map_file(object, 2, MAP_PRIVATE), 2, 1));
    CHECK_FAILS(memfd_create("object", 0x100), EINVAL);
    CHECK_FAILS(memfd_create(FREE_ADDRESS, 0), EFAULT);
}

CASE(a_seal_against_later_writes_forbids_holes)
{
    int object = make_object(1, MFD_ALLOW_SEALING);
    char *page = map_file(object, 1, MAP_SHARED);
    CHECK(fcntl(object, F_ADD_SEALS, F_SEAL_FUTURE_WRITE) == 0);
    CHECK_FAILS(madvise(page, PAGE, MADV_REMOVE), EPERM);
    CHECK_FAILS(fallocate(object, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, PAGE), EPERM);
    CHECK(holds(page, 1, 1));
}

static int contested;
static uint32_t seed;

/* Each page holds zeros, or else its own number in its first byte. Touches go through system
 * calls, so that a page which has just been cut off gives an error and not a signal. */
static void contend(void)
{
    char *shared = map_file(contested, PAGES, MAP_SHARED),
         *copy = map_file(contested, PAGES, MAP_PRIVATE);
    int numbers = make_object(0, 0), ends[2];
    for (int page = 0; page < PAGES; page++)
        CHECK(write(numbers, &(char){(char)page}, 1) == 1);
    CHECK(pipe(ends) == 0);
    srand(seed);
    for (int round = 0; round < 300; round++) {
        int page = rand() % PAGES, action = rand() % 16;
        char byte = (char)page, *address = (rand() % 3 ? shared : copy) + page * PAGE;
        if (action == 0)
            CHECK(ftruncate(contested, page * PAGE + rand() % 2) == 0);
        else if (action == 1)
            CHECK(madvise(shared + page * PAGE, (PAGES - page) * PAGE, MADV_REMOVE) == 0);
        else if (action < 5)
            madvise(address - page * PAGE, PAGES * PAGE,
                    action == 2 ? MADV_WILLNEED : MADV_PAGEOUT);
        else if (action < 8)
            CHECK(pwrite(contested, &byte, 1, page * PAGE) == 1);
        else if (action < 12)
            CHECK(pread(numbers, address, 1, page) == 1 || errno == EFAULT);
        else if (write(ends[1], address, 1) == 1)
            CHECK(read(ends[0], &byte, 1) == 1 && (byte == 0 || byte == page));
    }
}

CASE(truncation_and_holes_race_with_faults)
{
    contested = make_object(0, 0);
    for (seed = 1; seed <= 4; seed++)
        spawn(contend);
    apply_pressure();
    wait_for_children();
}

static int id;

static struct shmid_ds segment_status(void)
{
    struct shmid_ds status;
    CHECK(shmctl(id, IPC_STAT, &status) == 0);
    return status;
}

static void attach_and_fill(void)
{
    fill(shmat(id, NULL, 0), PAGES, 9);
    CHECK_EQUAL(segment_status().shm_nattch, 3); /* the parent's, the inherited one, and this */
}

CASE(a_removed_segment_lasts_until_the_last_detach)
{
    key_t key = 0x70670000 + getpid();
    id = shmget(key, PAGES * PAGE - 1, IPC_CREAT | 0640);
    CHECK(id >= 0 && shmget(key, 1, 0) == id);
    CHECK_FAILS(shmget(key, PAGES * PAGE, 0), EINVAL);
    CHECK_FAILS(shmget(key, 1, IPC_CREAT | IPC_EXCL), EEXIST);
    char *pages = shmat(id, NULL, SHM_RDONLY);
    CHECK(shmctl(id, IPC_RMID, NULL) == 0);
    CHECK_FAILS(shmget(key, 0, 0), ENOENT);
    struct shmid_ds status = segment_status();
    CHECK(status.shm_segsz == PAGES * PAGE - 1 && status.shm_perm.mode == (SHM_DEST | 0640));
    CHECK(status.shm_cpid == getpid() && status.shm_atime > 0 && status.shm_dtime == 0);

    pid_t child = spawn(attach_and_fill);
    CHECK_EQUAL(outcome(child), 0);
    apply_pressure();
    status = segment_status();
    CHECK(status.shm_nattch == 1 && status.shm_lpid == child && status.shm_dtime > 0);
    CHECK(holds(pages, PAGES, 9) && signal_on_write(pages) == SIGSEGV);
    CHECK_FAILS(mprotect(pages, PAGE, READ_WRITE), EACCES);
    protect(pages + PAGE, 1, PROT_NONE);
    CHECK_FAILS(shmdt(pages + PAGE), EINVAL);
    CHECK(shmdt(pages) == 0 && signal_on_read(pages + (PAGES - 1) * PAGE) == SIGSEGV);
    CHECK_FAILS(shmctl(id, IPC_STAT, &status), EINVAL);
}

/* As ipcrm --all does, but sparing what is not ours. */
CASE(a_walk_that_removes_segments_misses_none)
{
    int ids[6], removed = 0;
    for (int i = 0; i < 6; i++)
        CHECK((ids[i] = shmget(IPC_PRIVATE, PAGE, 0600)) >= 0);
    struct shm_info totals;
    struct shmid_ds status;
    for (int index = 0, last = shmctl(0, SHM_INFO, (void *)&totals); index <= last; index++) {
        id = shmctl(index, SHM_STAT, &status);
        for (int i = 0; i < 6; i++)
            removed += id == ids[i] && shmctl(id, IPC_RMID, NULL) == 0;
    }
    CHECK_EQUAL(removed, 6);
}

CASE(a_long_list_of_segments_is_whole)
{
    enum { SEGMENTS = 80 };
    for (int i = 0; i < SEGMENTS; i++) {
        id = shmget(IPC_PRIVATE, PAGE, 0600);
        CHECK(shmat(id, NULL, 0) != MAP_FAILED && shmctl(id, IPC_RMID, NULL) == 0);
    }
    FILE *file = fopen("/proc/sysvipc/shm", "r");
    int headings = 0, own = 0;
    for (char line[256], creator[16]; fgets(line, sizeof line, file);) {
        CHECK(sscanf(line, "%*s %*s %*s %*s %15s", creator) == 1);
        headings += strcmp(creator, "cpid") == 0;
        own += strtol(creator, NULL, 10) == getpid();
    }
    CHECK(headings == 1 && own == SEGMENTS);
}

CASE(both_ways_to_call_and_their_errors)
{
    enum { SHMAT = 21, SHMDT = 22, SHMGET = 23 };
    id = (int)syscall(SYS_ipc, SHMGET, IPC_PRIVATE, PAGE, 0600);
    char *first = NULL, *second = (char *)syscall(SYS_shmat, id, FREE_ADDRESS + 5, SHM_RND);
    CHECK(syscall(SYS_shmctl, id, IPC_RMID, NULL) == 0 && second == FREE_ADDRESS);
    CHECK(syscall(SYS_ipc, SHMAT, id, 0, &first, NULL) == 0);
    poke(first, 'x');
    CHECK_EQUAL(peek(second), 'x');
    CHECK_FAILS(shmat(id, FREE_ADDRESS, 0), EINVAL);
    CHECK_FAILS(shmat(id, FREE_ADDRESS + PAGE + 5, 0), EINVAL);
    CHECK_FAILS(shmat(id, NULL, SHM_REMAP), EINVAL);
    CHECK(shmat(id, FREE_ADDRESS, SHM_REMAP) == FREE_ADDRESS);
    CHECK_FAILS(shmat(-1, NULL, 0), EINVAL);
    CHECK_FAILS(syscall(SYS_shmctl, id, IPC_STAT, KERNEL_ADDRESS), EFAULT);
    CHECK_FAILS(shmctl(id, 99, NULL), EINVAL);
    CHECK_FAILS(syscall(SYS_shmget, IPC_PRIVATE, 0, 0600), EINVAL);
    CHECK_FAILS(shmdt(map_shared(1)), EINVAL);
    CHECK(syscall(SYS_shmdt, first) == 0 && syscall(SYS_ipc, SHMDT, 0, 0, 0, second) == 0);
}
