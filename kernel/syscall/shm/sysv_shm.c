/* System V shared memory: see shmget(2), shmat(2) and shmctl(2). A segment is an object of
 * mm/file/shared_memory.h with a key and an id, and to attach it is to map it. The list here is one
 * of its users, and all others are areas. */
#include "kernel/syscall/shm/sysv_shm.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/format.h"
#include "kernel/lib/log.h"
#include "kernel/lib/publish.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sizes.h"
#include "kernel/sched/event.h"
#include "kernel/syscall/syscall.h"
#include "mm/alloc/kmalloc.h"
#include "mm/calls/area_range.h"
#include "mm/calls/user_memory.h"
#include "mm/file/shared_memory.h"

enum { IPC_PRIVATE = 0, IPC_CREAT = 01000, IPC_EXCL = 02000, SHM_HUGETLB = 04000 };
enum { SHM_RDONLY = 010000, SHM_RND = 020000, SHM_REMAP = 040000, SHM_EXEC = 0100000 };
enum { IPC_RMID, IPC_SET, IPC_STAT, IPC_INFO, SHM_STAT = 13, SHM_INFO, SHM_STAT_ANY };
enum { IPC_64 = 0x100 /* in a command: the layout below, and not one from the last century */ };
enum { PERMISSIONS = 0777, SHM_DEST = 01000 /* in a mode: it goes with its last area */ };

/* Linux's struct shmid64_ds. */
struct segment_status {
    int32_t key;
    uint32_t user, group, creator, creators_group, mode, unused[3];
    uint32_t size;
    uint64_t attached, detached, changed; /* seconds since 1970 */
    int32_t creator_pid, last_pid;
    uint32_t areas, more_unused[2];
};

struct sysv_segment {
    struct list link;
    int id;
    struct backing *backing;
    struct segment_status status;
};

/* As on Linux, the low bits of an id are an index, by which SHM_STAT walks the segments. A segment
 * keeps its index when others go. There are more indexes than there can be segments. */
enum { INDEXES = 32768 };

static struct list segments = LIST_INIT(segments); /* by rising index */
static struct sysv_segment *last_passed;           /* or NULL; so that a walk by index is linear */
static uint32_t pages_promised;                    /* the sum of their sizes */

static int index_of(const struct sysv_segment *segment)
{
    return segment->id % INDEXES;
}

static struct sysv_segment *first_from_index(int index)
{
    struct sysv_segment *segment = last_passed && index_of(last_passed) < index
                                       ? last_passed
                                       : list_first(&segments, struct sysv_segment, link);
    for (; segment && index_of(segment) < index; segment = list_next(&segments, segment, link))
        last_passed = segment;
    return segment;
}

static struct sysv_segment *find_by_index(int index)
{
    struct sysv_segment *segment = first_from_index(index);
    return segment && index_of(segment) == index ? segment : NULL;
}

static struct sysv_segment *find_by_id(int id)
{
    struct sysv_segment *segment = find_by_index(id % INDEXES);
    return segment && segment->id == id ? segment : NULL;
}

static struct sysv_segment *find_by_backing(const struct backing *backing)
{
    list_for_each (segment, &segments, struct sysv_segment, link)
        if (segment->backing == backing)
            return segment;
    return NULL;
}

static struct segment_status status_of(struct sysv_segment *segment)
{
    segment->status.areas = shared_memory_users(segment->backing) - 1;
    return segment->status;
}

/* Nobody finds it by its key any more, and it goes once it has no areas. May sleep. */
static void remove_segment(struct sysv_segment *segment)
{
    struct backing *backing = segment->backing;
    segment->status.key = IPC_PRIVATE;
    segment->status.mode |= SHM_DEST;
    if (status_of(segment).areas == 0) {
        pages_promised -= backing->size / PAGE_SIZE;
        last_passed = list_prev(&segments, segment, link);
        list_remove(&segment->link);
        kfree(segment);
        backing->ops->release(backing);
    }
}

static void on_detach(struct backing *backing)
{
    struct sysv_segment *segment = find_by_backing(backing);
    segment->status.detached = node_now();
    segment->status.last_pid = current_task->pid;
    if (segment->status.mode & SHM_DEST)
        remove_segment(segment);
}

void sysv_shm_remove_all(void)
{
    while (!list_is_empty(&segments))
        remove_segment(list_first(&segments, struct sysv_segment, link));
}

/* Gives it an id and its place in the list. */
static void add_segment(struct sysv_segment *segment)
{
    static uint32_t created;
    do
        segment->id = (int)(created++ & INT32_MAX);
    while (find_by_index(index_of(segment)));
    struct sysv_segment *next = first_from_index(index_of(segment));
    list_insert_before(next ? &next->link : &segments, &segment->link);
    pages_promised += segment->backing->size / PAGE_SIZE;
}

static int create_segment(int key, uint32_t size, uint32_t flags)
{
    if (size == 0 || size > SHARED_MEMORY_SIZE_MAX || flags & SHM_HUGETLB)
        return -EINVAL;
    uint32_t pages = DIVIDE_ROUND_UP(size, PAGE_SIZE), limit = shared_memory_usage().pages_max;
    if (pages_promised + pages > limit)
        return pages > limit ? -ENOMEM : -ENOSPC;
    char name[sizeof "/SYSV00000000"];
    format(name, sizeof name, "/SYSV%08x", key);
    struct sysv_segment *segment = kmalloc(sizeof *segment);
    int error = segment ? shared_memory_create_named(name, page_round_up(size), &segment->backing)
                        : -ENOMEM;
    if (error) {
        kfree(segment);
        return error;
    }
    shared_memory_watch(segment->backing, on_detach);
    segment->status = (struct segment_status){.key = key,
                                              .mode = flags & PERMISSIONS,
                                              .size = size,
                                              .changed = node_now(),
                                              .creator_pid = current_task->pid};
    add_segment(segment);
    return segment->id;
}

static int find_or_create(int key, uint32_t size, uint32_t flags)
{
    list_for_each (segment, &segments, struct sysv_segment, link) {
        if (key == IPC_PRIVATE || segment->status.key != key)
            continue;
        if (flags & IPC_CREAT && flags & IPC_EXCL)
            return -EEXIST;
        return size <= segment->status.size ? segment->id : -EINVAL;
    }
    return key == IPC_PRIVATE || flags & IPC_CREAT ? create_segment(key, size, flags) : -ENOENT;
}

static int sys_shmget(int key, uint32_t size, uint32_t flags)
{
    static struct mutex lock; /* creating sleeps, and two processes may want one key */
    mutex_lock(&lock);
    int id = find_or_create(key, size, flags);
    mutex_unlock(&lock);
    return id;
}
SYSCALL(395, sys_shmget);

/* Returns the address. Unlike an error, that is a multiple of the page size. */
static int sys_shmat(int id, vaddr_t address, uint32_t flags)
{
    struct sysv_segment *segment = find_by_id(id);
    if (!segment || (page_offset(address) && !(flags & SHM_RND)) ||
        (address < PAGE_SIZE && flags & SHM_REMAP))
        return -EINVAL;
    struct map_request request = {
        .address = page_round_down(address),
        .size = segment->status.size,
        .placement = flags & SHM_REMAP ? PLACE_REPLACING
                     : address         ? PLACE_IF_FREE
                                       : PLACE_ANYWHERE,
        .protection =
            PROT_READ | (flags & SHM_RDONLY ? 0 : PROT_WRITE) | (flags & SHM_EXEC ? PROT_EXEC : 0),
        .flags = AREA_SHARED | (flags & SHM_RDONLY ? AREA_NEVER_WRITE : 0),
        .backing = segment->backing,
    };
    int error = sizes_map(&request);
    if (error)
        return error == -EEXIST ? -EINVAL : error;
    segment->status.attached = node_now();
    segment->status.last_pid = current_task->pid;
    event_emit_area(USE_FILE, request.address, request.address + request.size,
                    segment->backing->name + 1);
    return (int)request.address;
}
SYSCALL(397, sys_shmat);

/* The first area that is left of what was attached at `address`; mprotect or munmap may have cut
 * that up. NULL for `backing` stands for any segment. */
static struct area *find_attached(vaddr_t address, const struct backing *backing)
{
    area_for_each (area, current_task->space, address, KERNEL_BASE)
        if (area->backing && area->start >= address &&
            (area->start - address) / PAGE_SIZE == area->first_index &&
            (backing ? area->backing == backing : find_by_backing(area->backing) != NULL))
            return area;
    return NULL;
}

static int sys_shmdt(vaddr_t address)
{
    const struct area *area = page_offset(address) == 0 ? find_attached(address, NULL) : NULL;
    if (!area)
        return -EINVAL;
    for (const struct backing *backing = area->backing; area;
         area = find_attached(address, backing))
        space_unmap(current_task->space, area->start, area->end - area->start);
    return 0;
}
SYSCALL(398, sys_shmdt);

/* IPC_INFO and SHM_INFO. Returns the highest index in use, for SHM_STAT. */
static int report_totals(int command, vaddr_t buffer)
{
    struct shared_memory_usage usage = shared_memory_usage();
    uint32_t limits[9] = {SHARED_MEMORY_SIZE_MAX, 1, usage.objects_max, usage.objects_max,
                          usage.pages_max};
    struct {
        uint32_t segments, pages, resident, swapped, unused[2];
    } totals = {0};
    list_for_each (segment, &segments, struct sysv_segment, link) {
        uint32_t pages = segment->backing->size / PAGE_SIZE,
                 swapped = shared_memory_swapped_pages(segment->backing, 0, pages);
        totals.segments++;
        totals.pages += pages;
        totals.resident += segment->backing->pages - swapped;
        totals.swapped += swapped;
    }
    int error = command == IPC_INFO ? copy_to_user(buffer, limits, sizeof limits)
                                    : copy_to_user(buffer, &totals, sizeof totals);
    const struct sysv_segment *last = list_last(&segments, struct sysv_segment, link);
    return error ? error : last ? index_of(last) : 0;
}

static int sys_shmctl(int id, int command, vaddr_t buffer)
{
    struct segment_status status = {0};
    command &= ~IPC_64;
    if (id >= 0 && (command == IPC_INFO || command == SHM_INFO))
        return report_totals(command, buffer);
    if (command == IPC_SET && copy_from_user(&status, buffer, sizeof status) < 0)
        return -EFAULT;
    bool by_index = command == SHM_STAT || command == SHM_STAT_ANY;
    struct sysv_segment *segment = by_index ? find_by_index(id % INDEXES) : find_by_id(id);
    if (!segment)
        return -EINVAL;

    if (command == IPC_STAT || by_index) {
        id = segment->id; /* the segment may go while the copy sleeps */
        status = status_of(segment);
        return copy_to_user(buffer, &status, sizeof status) < 0 ? -EFAULT : by_index ? id : 0;
    }
    if (command == IPC_SET) {
        segment->status.user = status.user;
        segment->status.group = status.group;
        segment->status.mode = (segment->status.mode & ~PERMISSIONS) | (status.mode & PERMISSIONS);
        segment->status.changed = node_now();
    } else if (command == IPC_RMID) {
        remove_segment(segment);
    }
    return command == IPC_SET || command == IPC_RMID ? 0 : -EINVAL;
}
SYSCALL(396, sys_shmctl);

/* The older way in, which C libraries for i386 still take. */
static int sys_ipc(uint32_t call, int first, uint32_t second, uint32_t third, vaddr_t pointer)
{
    enum { SHMAT = 21, SHMDT, SHMGET, SHMCTL };
    static bool reported;
    int address;
    switch (call) {
    case SHMAT:
        address = sys_shmat(first, pointer, second);
        return page_offset(address) ? address : copy_to_user(third, &address, sizeof address);
    case SHMDT:
        return sys_shmdt(pointer);
    case SHMGET:
        return sys_shmget(first, second, third);
    case SHMCTL:
        return second & IPC_64 || second == IPC_RMID ? sys_shmctl(first, (int)second, pointer)
                                                     : -EINVAL;
    default:
        if (!reported)
            log_message("%s (pid %d): there are no System V semaphores or message queues: use "
                        "sem_open or a pipe",
                        current_process()->name, current_task->pid);
        reported = true;
        return -ENOSYS;
    }
}
SYSCALL(117, sys_ipc);

static void print_segments(struct text *text, int unused)
{
    if (text_wants_record(text, 0))
        text_print(text,
                   "       key      shmid perms       size  cpid  lpid nattch   uid   gid  cuid  "
                   "cgid      atime      dtime      ctime        rss       swap\n");
    for (struct sysv_segment *segment = first_from_index((int)text->mark - 1);
         segment && text_wants_record(text, 1 + index_of(segment));
         segment = list_next(&segments, segment, link)) {
        struct segment_status status = status_of(segment);
        uint32_t swapped =
            shared_memory_swapped_pages(segment->backing, 0, segment->backing->size / PAGE_SIZE);
        text_print(
            text,
            "%10d %10d  %4o %10u %5d %5d  %5u %5u %5u     0     0 %10llu %10llu %10llu %10u %10u\n",
            status.key, segment->id, status.mode, status.size, status.creator_pid, status.last_pid,
            status.areas, status.user, status.group, status.attached, status.detached,
            status.changed, (segment->backing->pages - swapped) * PAGE_SIZE, swapped * PAGE_SIZE);
    }
}

static void print_size_limit(struct text *text, int unused)
{
    text_print(text, "%u\n", SHARED_MEMORY_SIZE_MAX);
}

static void print_page_limit(struct text *text, int unused)
{
    text_print(text, "%u\n", shared_memory_usage().pages_max);
}

static void print_count_limit(struct text *text, int unused)
{
    text_print(text, "%u\n", shared_memory_usage().objects_max);
}

PUBLISH(segment_files, {"/proc/sysvipc", .kind = PUBLISHED_DIRECTORY},
        {"/proc/sysvipc/shm", .print = print_segments},
        {"/proc/sys/kernel/shmall", .print = print_page_limit},
        {"/proc/sys/kernel/shmmax", .print = print_size_limit},
        {"/proc/sys/kernel/shmmni", .print = print_count_limit});
