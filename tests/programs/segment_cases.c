/* Segments at their edges, with --set segment_memory=100000. */
#include "tests/programs/lib/cases.h"
#include "user/lib/segment.h"

#include <sched.h>
#include <stdio.h>
#include <ucontext.h>

enum { MEMORY = 100000, LARGE = 60000 /* two do not fit together */, SEGMENTS_MAX = 256 };

static uint8_t byte_at(uint32_t offset, uint32_t tag)
{
    return offset % 251 + tag;
}

/* Leaves it in FS. */
static int filled_segment(uint32_t size, uint32_t tag)
{
    int selector = segment_create(size);
    CHECK(selector > 0 && !segment_is_present(selector));
    segment_use(selector);
    for (uint32_t offset = 0; offset < size; offset++) {
        CHECK(segment_get(offset) == 0);
        segment_put(offset, byte_at(offset, tag));
    }
    return selector;
}

static bool fs_holds(uint32_t size, uint32_t tag)
{
    for (uint32_t offset = 0; offset < size; offset++)
        if (segment_get(offset) != byte_at(offset, tag))
            return false;
    return true;
}

static bool segment_holds(int selector, uint32_t size, uint32_t tag)
{
    segment_use(selector);
    return fs_holds(size, tag);
}

/* Brings a segment in through ES, so that FS is left as it is. */
static void load_beside(int selector)
{
    __asm__ volatile("push %%es; mov %w0, %%es; pop %%es" : : "r"(selector) : "memory");
}

CASE(a_register_outlives_an_eviction)
{
    int other = segment_create(LARGE), held = filled_segment(LARGE, 1);
    load_beside(other);
    CHECK(!segment_is_present(held) && segment_is_present(other));
    CHECK(fs_holds(LARGE, 1));
    CHECK(segment_is_present(held));
}

CASE(so_do_ds_and_es)
{
    int held = filled_segment(LARGE, 1), other = filled_segment(LARGE, 2);
    uint8_t through_ds, through_es;
    __asm__ volatile("push %%ds; push %%es; mov %w2, %%ds; mov %w3, %%es;"
                     "movb %%ds:7, %0; movb %%es:7, %1; pop %%es; pop %%ds"
                     : "=&q"(through_ds), "=&q"(through_es)
                     : "r"(held), "r"(other));
    CHECK(through_ds == byte_at(7, 1) && through_es == byte_at(7, 2));
}

/* Needs segment_compact. */
CASE(a_register_outlives_a_move)
{
    int below = filled_segment(30000, 1), held = filled_segment(30000, 2);
    CHECK_EQUAL(segment_destroy(below), 0);
    load_beside(segment_create(70000));
    CHECK(segment_is_present(held) && fs_holds(30000, 2));
}

static int evictor;

static void evict_in_handler(int number)
{
    segment_use(evictor);
}

CASE(a_signal_handler_may_evict_the_segment_in_use)
{
    evictor = segment_create(LARGE);
    int held = filled_segment(LARGE, 3);
    signal(SIGUSR1, evict_in_handler);
    raise(SIGUSR1);
    CHECK(!segment_is_present(held) && fs_holds(LARGE, 3));
}

static int forged;

static void forge_registers(int number, siginfo_t *info, void *context)
{
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_FS] = forged;
}

CASE(any_selector_may_come_back_from_a_handler)
{
    int kept = filled_segment(100, 1);
    segment_create(100);
    segment_destroy(segment_create(100));
    sigaction(SIGUSR1, &(struct sigaction){.sa_sigaction = forge_registers, .sa_flags = SA_SIGINFO},
              NULL);
    const int starts[] = {0, SEGMENTS_MAX * 8, SEGMENTS_MAX * 16 - 16, 0xfff0, -32};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
        for (forged = starts[i]; forged < starts[i] + 32; forged++)
            raise(SIGUSR1);
    CHECK(segment_holds(kept, 100, 1));
}

static void use_a_selector_that_was_never_given(void)
{
    segment_use(filled_segment(10, 1) + 8);
}

static void use_a_selector_with_no_table(void)
{
    segment_use(7);
}

static void use_a_destroyed_segment(void)
{
    int selector = filled_segment(10, 1);
    CHECK_EQUAL(segment_destroy(selector), 0);
    segment_use(selector);
}

static void use_an_absent_segment_as_the_stack(void)
{
    __asm__ volatile("mov %w0, %%ss" : : "r"(segment_create(10)));
}

CASE(bad_selectors_end_in_signals)
{
    CHECK_EQUAL(outcome_of(use_a_selector_that_was_never_given), -SIGSEGV);
    CHECK_EQUAL(outcome_of(use_a_selector_with_no_table), -SIGSEGV);
    CHECK_EQUAL(outcome_of(use_a_destroyed_segment), -SIGSEGV);
    CHECK_EQUAL(outcome_of(use_an_absent_segment_as_the_stack), -SIGBUS);
}

CASE(wrong_calls_fail)
{
    CHECK_FAILS(segment_destroy(7), EINVAL);
    CHECK_FAILS(segment_create(0), EINVAL);
    CHECK_FAILS(segment_create(MEMORY + 1), E2BIG);
    CHECK_FAILS(syscall(SYS_PAGELAB_SEGMENT, 99, 0), EINVAL);
    CHECK(segment_holds(filled_segment(MEMORY, 1), MEMORY, 1));
    for (int count = 1; count < SEGMENTS_MAX; count++)
        CHECK(segment_create(1) > 0);
    CHECK_FAILS(segment_create(1), EMFILE);
}

CASE(a_child_has_copies)
{
    int absent = filled_segment(LARGE, 1), present = filled_segment(LARGE, 2);
    pid_t child = fork_or_exit();
    for (int round = 0; round < 5; round++) {
        CHECK(fs_holds(LARGE, 2) && segment_holds(absent, LARGE, 1));
        segment_use(present);
    }
    if (child == 0) {
        segment_put(0, 99);
        exit(0);
    }
    CHECK(outcome(child) == 0 && fs_holds(LARGE, 2));
}

static void exec_with_a_segment(void)
{
    filled_segment(LARGE, 1);
    execl("/proc/self/exe", "segment_cases", "there_is_no_segment_yet", NULL);
    CHECK(false);
}

CASE(there_is_no_segment_yet)
{
    CHECK_FAILS(segment_destroy(7), EINVAL);
}

CASE(exec_drops_segments)
{
    CHECK_EQUAL(outcome_of(exec_with_a_segment), 0);
}

static void fault_for_ever(void)
{
    int first = filled_segment(LARGE, 1), second = filled_segment(LARGE, 2);
    for (;;)
        CHECK(segment_holds(first, 100, 1) && segment_holds(second, 100, 2));
}

CASE(a_process_may_be_killed_in_a_fault)
{
    pid_t first = spawn(fault_for_ever), second = spawn(fault_for_ever);
    int own = filled_segment(LARGE, 3);
    for (int round = 0; round < 10; round++) {
        sched_yield();
        CHECK(fs_holds(LARGE, 3));
    }
    kill_and_reap(first);
    kill_and_reap(second);
    CHECK(segment_holds(own, LARGE, 3));
}

/* One instruction, which needs both segments. */
static void copy_between(int from, int to, uint32_t size)
{
    uint32_t source = 0, destination = 0;
    segment_use(from);
    __asm__ volatile("push %%es; mov %w3, %%es; rep movsb %%fs:(%%esi), %%es:(%%edi); pop %%es"
                     : "+S"(source), "+D"(destination), "+c"(size)
                     : "r"(to)
                     : "memory");
}

/* So does this, which reads the selector of one from the other. */
static void load_through(int holder, int wanted)
{
    segment_use(holder);
    segment_put(0, wanted);
    segment_put(1, wanted >> 8);
    __asm__ volatile("push %%es; mov %%fs:0, %%es; pop %%es" : : : "memory");
}

static void copy_between_large_ones(void)
{
    copy_between(segment_create(LARGE), segment_create(LARGE), 1);
}

static void load_through_a_large_one(void)
{
    load_through(segment_create(LARGE), segment_create(LARGE));
}

CASE(an_instruction_whose_segments_cannot_fit_is_sigbus)
{
    CHECK_EQUAL(outcome_of(copy_between_large_ones), -SIGBUS);
    CHECK_EQUAL(outcome_of(load_through_a_large_one), -SIGBUS);
    int alone = filled_segment(LARGE, 1);
    copy_between(alone, alone, LARGE);
}

/* The two just fit, but only if neither lies in the middle. */
static void copy_between_halves(void)
{
    int small = segment_create(1000), to = segment_create(MEMORY / 2);
    for (uint32_t round = 0; round < 3; round++) {
        segment_use(small);
        int from = filled_segment(MEMORY / 2, round);
        copy_between(from, to, MEMORY / 2);
        load_through(from, to);
        CHECK(segment_holds(to, MEMORY / 2, round) && segment_destroy(from) == 0);
    }
}

CASE(one_whose_segments_fit_ends_even_among_rivals)
{
    for (int rival = 0; rival < 2; rival++)
        spawn(copy_between_halves);
    copy_between_halves();
    wait_for_children();
}

/* Needs a small swap partition. */
CASE(full_swap_refuses_new_segments_only)
{
    int first = filled_segment(LARGE, 1), second = filled_segment(LARGE, 2);
    while (segment_create(LARGE) > 0)
        ;
    CHECK_EQUAL(errno, ENOSPC);
    CHECK_FAILS(fork(), ENOMEM);
    CHECK(segment_holds(first, LARGE, 1) && segment_holds(second, LARGE, 2));
}

static void use_a_new_segment(void)
{
    segment_use(segment_create(LARGE));
}

/* These three need a disk that fails. */
CASE(an_unreadable_segment_is_sigbus)
{
    CHECK_EQUAL(outcome_of(use_a_new_segment), -SIGBUS);
}

CASE(an_unwritable_segment_is_not_created)
{
    CHECK_FAILS(segment_create(LARGE), EIO);
}

CASE(bad_slots_are_replaced)
{
    int first = filled_segment(LARGE, 1), second = filled_segment(LARGE, 2);
    CHECK(segment_holds(first, LARGE, 1) && segment_holds(second, LARGE, 2));
}

static void read_past_the_limit(void)
{
    filled_segment(5000, 1);
    puts("the last byte is within the limit");
    fflush(stdout);
    segment_get(5000);
}

/* QEMU does not check limits. */
CASE(the_limit_is_exact)
{
    CHECK_EQUAL(outcome_of(read_past_the_limit), -SIGSEGV);
}
