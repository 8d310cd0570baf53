/* The checks of the page-table lab; `--set lab_step=NAME` runs one. Each makes a directory of its
 * own and loads it into CR3, so what it reads and writes goes through the real MMU and TLB. It
 * looks at an entry before it relies on it, since a page fault in the kernel would be a panic. */
#define TABLES_CHECKS
#include "labs/8-page-tables/tables.h"

#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "mm/page_in.h"
#include "mm/setup/wiring.h"

#define REQUIRE(condition, ...) ((condition) ? (void)0 : panic("check failed: " __VA_ARGS__))

enum { READ_ONLY = PTE_PRESENT | PTE_USER, READ_WRITE = READ_ONLY | PTE_WRITABLE };
enum { A = PTE_ACCESSED, D = PTE_DIRTY, FRAMES = 4 };

#define PAGE 0x12345000u
#define LAST_OF_TABLE 0x123ff000u
#define NO_TABLE 0x70000000u

static struct page_directory *directory;
static paddr_t frames[FRAMES]; /* each has its own address in its first word */

static pte_t *plant(vaddr_t page, uint32_t bits)
{
    pte_t *pte = page_table_create(directory, page);
    pte->bits = bits;
    return pte;
}

static uint32_t bits_at(vaddr_t page)
{
    const pte_t *pte = page_table_walk(directory, page);
    return pte ? pte->bits : 0;
}

static pte_t *upper_entry(vaddr_t page)
{
    return &directory->tables[page >> TABLE_SHIFT];
}

static void require_entry(const char *when, vaddr_t page, uint32_t expected)
{
    REQUIRE(bits_at(page) == expected, "%s, the entry of page %08x is %08x; expected %08x", when,
            page, bits_at(page), expected);
}

static uint32_t load(vaddr_t page)
{
    return *(volatile uint32_t *)page;
}

static void store(vaddr_t page)
{
    ((volatile uint32_t *)page)[1] = 1;
}

static void require_reaches(const char *when, vaddr_t page, paddr_t frame)
{
    paddr_t reached = load(page);
    REQUIRE(reached == frame, "%s, the processor reaches %08x at page %08x, whose entry says %08x",
            when, reached, page, frame);
}

static void require_walk(vaddr_t address)
{
    pte_t *found = tables_walk(directory, address), *expected = page_table_walk(directory, address);
    REQUIRE(found == expected, "tables_walk(%08x) gave %08x; expected %08x%s", address,
            (uint32_t)found, (uint32_t)expected, expected ? "" : ", since it has no table");
}

static void check_walk(void)
{
    static const vaddr_t addresses[] = {PAGE, PAGE + 0xabc, LAST_OF_TABLE, 0, KERNEL_BASE - 1};
    for (unsigned i = 0; i < ARRAY_LENGTH(addresses); i++) {
        plant(addresses[i], i % 2 ? frames[0] | READ_ONLY : 0);
        require_walk(addresses[i]);
    }
    require_walk(NO_TABLE);
    upper_entry(PAGE)->bits &= ~PTE_PRESENT;
    require_walk(PAGE);
}

static void require_translation(vaddr_t address, bool write)
{
    pte_t upper = *upper_entry(address), lower = {bits_at(address)};
    bool allowed = pte_permits((pte_t){upper.bits & lower.bits}, write);
    paddr_t found = 0, expected = pte_address(lower) | page_offset(address);
    REQUIRE(tables_translate(directory, address, write, &found) == allowed,
            "tables_translate %s a %s at %08x, with directory entry %08x and table entry %08x",
            allowed ? "forbids" : "allows", write ? "write" : "read", address, upper.bits,
            lower.bits);
    REQUIRE(!allowed || found == expected, "tables_translate(%08x) gave %08x; expected %08x",
            address, found, expected);
    require_entry("after tables_translate", address, lower.bits);
}

/* Every choice of P, W and U, at both levels. */
static void check_translate(void)
{
    pte_t *lower = plant(PAGE, 0), *upper = upper_entry(PAGE);
    for (int above = READ_WRITE; above >= 0; above--) {
        for (int below = READ_WRITE; below >= 0; below--) {
            upper->bits = pte_address(*upper) | above;
            lower->bits = frames[0] | below;
            require_translation(PAGE + 0xabc, false);
            require_translation(PAGE + 0xabc, true);
        }
    }
    require_translation(NO_TABLE, false);
}

static void map(vaddr_t page, paddr_t frame, bool writable)
{
    REQUIRE(tables_map(directory, page, frame, writable), "tables_map(%08x) gave false", page);
    pte_t upper = *upper_entry(page);
    REQUIRE(pte_permits(upper, writable) && pte_address(upper) >> PAGE_SHIFT < frame_table.count,
            "after tables_map, the directory entry of %s page %08x is %08x; expected a physical "
            "address with P, U%s",
            writable ? "writable" : "read-only", page, upper.bits, writable ? " and W" : "");
    require_entry("after tables_map", page, frame | (writable ? READ_WRITE : READ_ONLY));
    require_reaches("after tables_map", page, frame);
}

static void require_tables(const char *when, uint32_t free_before, int expected)
{
    int taken = (int)(free_before - buddy.free_pages);
    REQUIRE(taken == expected, "%s, %d pages are in use for tables; expected %d", when, taken,
            expected);
}

static void check_map(void)
{
    uint32_t free = buddy.free_pages;
    map(PAGE, frames[0], false);
    map(LAST_OF_TABLE, frames[1], true);
    require_entry("after a neighbour was mapped", PAGE, frames[0] | READ_ONLY | A);
    map(LAST_OF_TABLE + PAGE_SIZE, frames[2], true);
    require_tables("with three pages mapped in two tables", free, 2);

    uint32_t floor = kernel_pages_floor;
    kernel_pages_floor = UINT32_MAX; /* so that kernel_page_alloc fails */
    bool mapped = tables_map(directory, NO_TABLE, frames[0], true);
    kernel_pages_floor = floor;
    REQUIRE(!mapped && pte_is_empty(*upper_entry(NO_TABLE)),
            "with no memory for a table, tables_map gave %d and left the directory entry %08x; "
            "expected 0 and 0",
            mapped, upper_entry(NO_TABLE)->bits);
}

static void check_remap(void)
{
    for (unsigned i = 0; i < FRAMES; i++)
        map(PAGE, frames[i], i % 2 == 0);
}

static void check_unmap(void)
{
    uint32_t free = buddy.free_pages, swapped = pte_for_slot((swap_slot_t){7}).bits;
    plant(PAGE, frames[0] | READ_WRITE);
    plant(LAST_OF_TABLE, swapped);
    load(PAGE);
    tables_unmap(directory, PAGE);
    require_entry("after tables_unmap", PAGE, 0);
    require_entry("after a neighbour was unmapped", LAST_OF_TABLE, swapped);
    /* The TLB holds no entry that is not present, so this needs no flush of its own. */
    plant(PAGE, frames[1] | READ_WRITE);
    require_reaches("after tables_unmap and a new entry", PAGE, frames[1]);

    tables_unmap(directory, NO_TABLE);
    tables_unmap(directory, LAST_OF_TABLE);
    require_tables("with one page left", free, 1);
    tables_unmap(directory, PAGE);
    require_tables("with no page left", free, 0);
    REQUIRE(pte_is_empty(*upper_entry(PAGE)),
            "the directory entry of a freed table is %08x; "
            "expected 0",
            upper_entry(PAGE)->bits);
}

/* Ends the first line of the text, and moves on to the next. */
static const char *take_line(char **text)
{
    char *line = *text;
    while (**text && **text != '\n')
        ++*text;
    if (**text)
        *(*text)++ = '\0';
    return line;
}

static char *printed(void)
{
    static char buffer[4 * PAGE_SIZE];
    tables_print(directory, &(struct text){.window = buffer, .window_size = sizeof buffer - 1});
    return buffer;
}

static void check_print(void)
{
    char expected[512] = "";
    struct text text = {.window = expected, .window_size = sizeof expected - 1};
    plant(0, 0);
    text_print(&text, "table 0\ntable %u\n", PAGE >> TABLE_SHIFT);
    plant(PAGE, frames[0] | READ_WRITE);
    store(PAGE);
    text_print(&text, "  page %08x frame %u WUAD\n", PAGE, frames[0] >> PAGE_SHIFT);
    plant(PAGE + PAGE_SIZE, frames[1] | PTE_IN_TRANSIT);
    plant(LAST_OF_TABLE, pte_for_slot((swap_slot_t){4321}).bits);
    text_print(&text, "  page %08x slot 4321\ntable 767\n", LAST_OF_TABLE);
    plant(0xbfffe000, frames[2] | PTE_PRESENT);
    text_print(&text, "  page bfffe000 frame %u ----\n", frames[2] >> PAGE_SHIFT);
    plant(0xbffff000, frames[3] | READ_ONLY);
    load(0xbffff000);
    text_print(&text, "  page bffff000 frame %u -UA-\n", frames[3] >> PAGE_SHIFT);

    char *yours = printed(), *ours = expected;
    for (int number = 1; *yours || *ours; number++) {
        const char *found = take_line(&yours), *wanted = take_line(&ours);
        REQUIRE(strcmp(found, wanted) == 0, "line %d of tables_print is '%s'; expected '%s'",
                number, found, wanted);
    }
}

/* Three present pages, one in transit, and one that has no table. */
enum { HARVESTED = 5, FIRST = LAST_OF_TABLE - 3 * PAGE_SIZE };

static void require_harvest(const char *when, const uint32_t expected[HARVESTED])
{
    static const char *const names[] = {"neither bit", "A", "D", "A and D"};
    uint32_t found[HARVESTED];
    memset(found, 0xff, sizeof found);
    tables_harvest(directory, FIRST, HARVESTED, found);
    for (unsigned i = 0; i < HARVESTED; i++)
        REQUIRE(found[i] == expected[i], "%s, page %u of the harvest has %x; expected %x, %s", when,
                i, found[i], expected[i], names[expected[i] / A]);
    for (unsigned i = 0; i < 3; i++)
        require_entry("after tables_harvest", FIRST + i * PAGE_SIZE, frames[i] | READ_WRITE);
    require_entry("after tables_harvest", LAST_OF_TABLE, frames[3] | PTE_IN_TRANSIT | A | D);
}

static void check_harvest(void)
{
    for (unsigned i = 0; i < 3; i++)
        plant(FIRST + i * PAGE_SIZE, frames[i] | READ_WRITE);
    plant(LAST_OF_TABLE, frames[3] | PTE_IN_TRANSIT | A | D);
    for (int round = 0; round < 2; round++) {
        load(FIRST + PAGE_SIZE);
        store(FIRST + 2 * PAGE_SIZE);
        require_harvest(round ? "at a second use" : "at a first use",
                        (uint32_t[HARVESTED]){0, A, A | D});
    }
    require_harvest("with no use", (uint32_t[HARVESTED]){0});
}

static const char *const step_names[] = {"none",  "walk",  "translate", "map",  "remap",
                                         "unmap", "print", "harvest",   "live", NULL};
static void (*const steps[])(void) = {NULL,        check_walk,  check_translate, check_map,
                                      check_remap, check_unmap, check_print,     check_harvest};
enum { LIVE = ARRAY_LENGTH(steps) };

static uint32_t step, show_after;

SETTING(lab_step, .value = &step, .choices = step_names, .help = "run this check of the lab");
SETTING(lab_show, .value = &show_after, .help = "after the Nth fault, show it to tables_print");

static void run_on_new_directory(void (*check)(void))
{
    directory = kernel_page_alloc();
    memcpy(directory, kernel_directory, PAGE_SIZE);
    for (unsigned i = 0; i < FRAMES; i++) {
        paddr_t *page = kernel_page_alloc();
        frames[i] = *page = pointer_to_paddr(page);
    }
    paddr_t before = mmu_directory;
    mmu_load_directory(pointer_to_paddr(directory));
    check();
    mmu_load_directory(before);
}

/* The tables of a real process, as each fault leaves them. */
static void after_fault(const struct fault *fault)
{
    static uint32_t faults;
    if (++faults == 1 && step < LIVE && steps[step])
        run_on_new_directory(steps[step]);
    directory = fault->space->directory;
    if (step == LIVE) {
        require_walk(fault->page);
        require_translation(fault->page + faults % PAGE_SIZE, faults % 2);
        require_translation(fault->page - PAGE_SIZE, faults % 2);
    }
    if (faults == show_after)
        for (char *rest = printed(); *rest;)
            log_message("%s", take_line(&rest));
}

const struct refinement lab_refinement = {.fault_handled = after_fault};
