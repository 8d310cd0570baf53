/* The checks of the working-set lab. It runs the case that is named, or else all of them. It
 * includes the student's files, so its own names keep clear of those that a helper might have. */
#include "labs/5-working-set/mock_kernel.h"

#include "mm/thrashing/balance.c"
#include "mm/thrashing/sample.c"

enum { TEST_REVIEW_US = 5000, TEST_SLACK_US = 4 * TEST_REVIEW_US, TEST_TURNS = 30 };

static struct space *const first_space = &mock.processes[0].space;

/* A process for each of these working sets, up to a 0. All have just started, and want to run. */
static void start_processes(const uint32_t *sizes)
{
    memset(mock.processes, 0, sizeof mock.processes);
    list_init(&all_spaces);
    for (int i = 0; sizes[i]; i++) {
        struct mock_process *process = &mock.processes[i];
        process->space = (struct space){.pid = i + 1, .task = &process->task};
        process->task = (struct task){.pid = i + 1, .space = &process->space};
        process->turn = (struct turn){.working_set = sizes[i], .competing = true};
        list_push_back(&all_spaces, &process->space.link);
    }
    current_task = &mock.processes[0].task;
}

#define START_PROCESSES(...) start_processes((const uint32_t[]){__VA_ARGS__, 0})

/* Sampling. */

enum { TEST_KINDS = 3 * 4 * 2 * 2 };

/* Every kind of entry, with every count, with and without each sign of use. */
static uint32_t entry_of_kind(uint32_t kind)
{
    const uint32_t places[] = {PTE_PRESENT | PTE_USER | PTE_WRITABLE | PTE_DIRTY,
                               PTE_IN_TRANSIT | PTE_USER, PTE_SWAPPED};
    uint32_t place = places[kind % 3], count = kind / 3 % 4;
    bool was_used = kind / 12 % 2, accessed = kind / 24 && place != PTE_SWAPPED;
    return (kind + 1) << PAGE_SHIFT | place | count * PTE_ONE_SAMPLE |
           (was_used ? PTE_WAS_USED : 0) | (accessed ? PTE_ACCESSED : 0);
}

/* They are spread out, from the last page of user memory down. */
static uint32_t page_of_kind(uint32_t kind)
{
    return KERNEL_BASE / PAGE_SIZE - 1 - (TEST_KINDS - 1 - kind) * 16000;
}

static uint32_t sample_every_kind(void)
{
    START_PROCESSES(TEST_KINDS);
    for (uint32_t kind = 0; kind < TEST_KINDS; kind++) {
        mock.entries[page_of_kind(kind)].bits = entry_of_kind(kind);
        mock.in_tlb[page_of_kind(kind)] = entry_of_kind(kind) & PTE_ACCESSED;
    }
    return working_set_sample(first_space);
}

static void require_aged(bool swapped)
{
    for (uint32_t kind = 0; kind < TEST_KINDS; kind++) {
        uint32_t before = entry_of_kind(kind), expected = before;
        uint32_t found = mock.entries[page_of_kind(kind)].bits;
        if (before & (PTE_ACCESSED | PTE_WAS_USED))
            expected = (before & ~(PTE_ACCESSED | PTE_WAS_USED)) | PTE_SAMPLES_LEFT;
        else if (before & PTE_SAMPLES_LEFT)
            expected -= PTE_ONE_SAMPLE;
        REQUIRE(found == expected || swapped != !!(before & PTE_SWAPPED),
                "a sample turned the entry of a page %s, with %s and a count of %u, from %08x into "
                "%08x; expected %08x",
                swapped                ? "on swap"
                : before & PTE_PRESENT ? "in memory"
                                       : "in transit",
                before & PTE_ACCESSED   ? "A set"
                : before & PTE_WAS_USED ? "only PTE_WAS_USED set"
                                        : "no use",
                (before & PTE_SAMPLES_LEFT) / PTE_ONE_SAMPLE, before, found, expected);
    }
}

static void case_estimate(void)
{
    sample_every_kind();
    require_aged(false);
    for (uint32_t kind = 0; kind < TEST_KINDS; kind++)
        REQUIRE(!mock.in_tlb[page_of_kind(kind)] || !(entry_of_kind(kind) & PTE_PRESENT),
                "after a sample, the TLB still says that page %05x000 has A set",
                page_of_kind(kind));
}

static void case_window(void)
{
    uint32_t counted = sample_every_kind();
    require_aged(true);
    REQUIRE(counted == TEST_KINDS, "with %d entries that are not empty, a sample returned %u",
            TEST_KINDS, counted);
}

static void case_policy(void)
{
    sample_every_kind();
    for (uint32_t kind = 0; kind < TEST_KINDS; kind++) {
        const struct frame *frame = frame_numbered(kind + 1);
        if (entry_of_kind(kind) & PTE_ACCESSED)
            REQUIRE(frame->referenced && frame->newly_used,
                    "a page had A set before a sample, but the policy sees R = 0 after it");
        else
            REQUIRE(!frame->referenced, "a page had A clear, but the policy now sees R = 1");
    }
}

/* Load control. */

static struct load measured_load(void)
{
    struct load load = {0};
    list_for_each (space, &all_spaces, struct space, link) {
        if (turn_of(space)->competing) {
            load.processes++;
            load.pages += turn_of(space)->working_set;
        } else if (space_is_suspended(space) &&
                   (!load.next_in || turn_of(space)->since_us < turn_of(load.next_in)->since_us)) {
            load.next_in = space;
        }
    }
    load.evicting = load.pages >= MOCK_FRAMES;
    return load;
}

static struct load review_once(void)
{
    mock.now += TEST_REVIEW_US;
    struct load load = measured_load();
    load_balance(&load, mock.now);
    return measured_load();
}

static struct load review_for(uint64_t microseconds)
{
    for (uint64_t end = mock.now + microseconds; mock.now < end;)
        review_once();
    return measured_load();
}

static void allow_suspension(const struct mock_process *process)
{
}

/* For a few reviews after each change, too many may be in, or too few. */
static void require_no_thrashing(uint32_t fitting)
{
    uint32_t reviews = TEST_TURNS * MOCK_TURN_US / TEST_REVIEW_US, crowded = 0, sparse = 0;
    for (uint32_t i = 0; i < reviews; i++) {
        struct load load = review_once();
        REQUIRE(load.processes > 0, "every process has been suspended");
        crowded += load.processes > 1 && load.pages > MOCK_FRAMES;
        sparse += load.processes < fitting;
    }
    REQUIRE(crowded < reviews / 4,
            "the processes thrash: after %u of %u reviews, those that are in do not fit", crowded,
            reviews);
    REQUIRE(sparse < reviews / 4, "%u processes fit, but after %u of %u reviews fewer are in",
            fitting, sparse, reviews);
}

static void case_thrashing(void)
{
    mock.on_suspend = allow_suspension;
    START_PROCESSES(600, 600, 600);
    require_no_thrashing(1);
    START_PROCESSES(400, 400, 400, 400, 400);
    require_no_thrashing(2);
    START_PROCESSES(400, 400, 800);
    require_no_thrashing(1);
}

/* Two processes, of which one is then suspended. Gives the other. */
static struct space *crowd_out_one(uint32_t size)
{
    mock.on_suspend = allow_suspension;
    START_PROCESSES(size, size);
    struct space *out = review_for(TEST_SLACK_US).next_in;
    REQUIRE(out, "the processes thrash: two of %u pages share %d frames", size, MOCK_FRAMES);
    return &mock.processes[out == first_space].space;
}

static void case_room(void)
{
    turn_of(crowd_out_one(600))->working_set = MOCK_FRAMES - 600;
    REQUIRE(!review_for(pause_us() + TEST_SLACK_US).next_in,
            "there has been room for a suspended process for pause_us(), but it is still out");

    turn_of(crowd_out_one(1500))->competing = false;
    REQUIRE(review_for(pause_us() + TEST_SLACK_US).processes == 1,
            "nobody competes, but a process that is larger than memory stays suspended");
}

static const char *why_none_should_go;

static void forbid_suspension(const struct mock_process *process)
{
    errx(1, "a process of %u pages was suspended, though %s", process->turn.working_set,
         why_none_should_go);
}

static void require_all_stay(const char *reason)
{
    why_none_should_go = reason;
    mock.on_suspend = forbid_suspension;
    review_for(3 * MOCK_TURN_US);
}

static void case_all_fit(void)
{
    START_PROCESSES(300, 300, MOCK_FRAMES - 600);
    require_all_stay("all working sets fitted");
    START_PROCESSES(800, 400, 400);
    turn_of(first_space)->competing = false;
    require_all_stay("all working sets fitted, but for that of a process that is asleep");
}

static void spare_the_shell(const struct mock_process *process)
{
    REQUIRE(process->turn.working_set > 10, "a shell of 10 pages was suspended, to no purpose");
}

static void case_large(void)
{
    START_PROCESSES(1500);
    require_all_stay("it was the only large one");
    START_PROCESSES(1500, 10);
    require_all_stay("there was only one large one");
    START_PROCESSES(10, 1500, 800);
    mock.processes[2].turn.competing = false;
    require_all_stay("there was only one large one that competed");
    START_PROCESSES(10, 600, 600);
    mock.on_suspend = spare_the_shell;
    review_for(3 * MOCK_TURN_US);
}

static void require_whole_turn(const struct mock_process *process)
{
    REQUIRE(process->resumed_us != mock.now, "a process was resumed and suspended in one review");
    REQUIRE(!process->resumed_us || mock.now - process->resumed_us >= MOCK_TURN_US,
            "a process was suspended %u ms after it was resumed, but a turn is %d ms",
            (unsigned)(mock.now - process->resumed_us) / 1000, MOCK_TURN_US / 1000);
}

/* With up to four processes, none need wait for more than three turns. */
static void require_turns(void (*on_suspend)(const struct mock_process *))
{
    mock.on_suspend = on_suspend;
    uint64_t last_in[MOCK_PROCESSES] = {0}, start = mock.now;
    for (uint64_t elapsed = 0; elapsed < TEST_TURNS * MOCK_TURN_US; elapsed = mock.now - start) {
        review_once();
        list_for_each (space, &all_spaces, struct space, link) {
            if (!space_is_suspended(space))
                last_in[space->pid] = elapsed;
            REQUIRE(elapsed - last_in[space->pid] < 6 * MOCK_TURN_US,
                    "the processes do not take turns: one of %u pages has been out for 6 turns",
                    turn_of(space)->working_set);
        }
    }
}

static void case_turns(void)
{
    struct space *in = crowd_out_one(600);
    uint32_t before = turn_of(in)->suspensions;
    review_for(MOCK_TURN_US + pause_us() + TEST_SLACK_US);
    REQUIRE(turn_of(in)->suspensions > before,
            "the processes do not take turns: one has been in for well over turn_us()");

    START_PROCESSES(600, 600, 600);
    require_turns(require_whole_turn);
    START_PROCESSES(400, 400, 400, 400);
    require_turns(require_whole_turn);
    START_PROCESSES(1500, 1500);
    require_turns(require_whole_turn);
    START_PROCESSES(10, 600, 600);
    require_turns(require_whole_turn);
    START_PROCESSES(800, 600, 600);
    turn_of(first_space)->competing = false;
    require_turns(require_whole_turn);
    START_PROCESSES(400, 400, 800); /* where the largest cuts another's turn short */
    require_turns(allow_suspension);

    turn_of(crowd_out_one(1500))->working_set = 10;
    require_turns(allow_suspension);
}

/* Reading back. */

/* Of every four pages, one is resident, one is stale, and two are to be read. */
static uint32_t read_back_among(uint32_t pages, uint32_t resident)
{
    const uint32_t kinds[] = {PTE_PRESENT | PTE_SAMPLES_LEFT, PTE_SWAPPED,
                              PTE_SWAPPED | PTE_ONE_SAMPLE, PTE_SWAPPED | PTE_WAS_USED};
    START_PROCESSES(pages);
    memset(mock.entries, 0, sizeof mock.entries);
    for (uint32_t i = 0; i < pages; i++)
        if (i % 4 != 0 || i / 4 < resident)
            mock.entries[KERNEL_BASE / PAGE_SIZE - pages + i].bits = PAGE_SIZE | kinds[i % 4];
    first_space->resident_pages = resident;
    mock.reads = 0;
    uint32_t returned = read_working_set(first_space);
    REQUIRE(mock.reads_not_started == 0, "%u reads were queued, and the disk was not started",
            mock.reads_not_started);
    REQUIRE(returned == mock.reads, "read_working_set queued %u reads, but returned %u", mock.reads,
            returned);
    return returned;
}

static void case_read_back(void)
{
    mock.unreadable = KERNEL_BASE - 2 * PAGE_SIZE;
    uint32_t pages = read_back_among(200, 50);
    REQUIRE(pages == 99, "%u pages of the working set were read back; expected 99", pages);
}

static void case_read_limits(void)
{
    enum { RESIDENT = 20 };
    uint32_t pages = read_back_among(4 * MOCK_FRAMES, RESIDENT);
    REQUIRE(pages <= MOCK_FRAMES, "%u pages were read into %d frames", pages, MOCK_FRAMES);
    REQUIRE(pages >= MOCK_FRAMES - RESIDENT, "%u pages of the working set were read back; %d fit",
            pages, MOCK_FRAMES - RESIDENT);
    mock.suspend_at_read = 5;
    read_back_among(200, 0);
}

int main(int argc, char **argv)
{
    const struct {
        const char *name;
        void (*run)(void);
    } cases[] = {{"estimate", case_estimate},   {"window", case_window},
                 {"policy", case_policy},       {"thrashing", case_thrashing},
                 {"room", case_room},           {"all_fit", case_all_fit},
                 {"large", case_large},         {"turns", case_turns},
                 {"read_back", case_read_back}, {"read_limits", case_read_limits}};
    unsigned cases_run = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        if (argc < 2 || strcmp(argv[1], cases[i].name) == 0) {
            memset(&mock, 0, sizeof mock);
            mock.now = 10 * MOCK_TURN_US;
            cases[i].run();
            cases_run++;
        }
    }
    REQUIRE(cases_run > 0, "no case is called '%s'", argv[1]);
    return 0;
}
