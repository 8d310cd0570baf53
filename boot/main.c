/* The kernel's life from top to bottom: set up each layer in turn, run one command, and report. */
#include "boot/command_line.h"
#include "boot/crash.h"
#include "boot/multiboot.h"
#include "drivers/console.h"
#include "drivers/host_link.h"
#include "drivers/mbr.h"
#include "drivers/pit.h"
#include "kernel/cpu/idt.h"
#include "kernel/cpu/mmu.h"
#include "kernel/cpu/pic.h"
#include "kernel/cpu/segment.h"
#include "kernel/fs/fs.h"
#include "kernel/lib/log.h"
#include "kernel/proc/init.h"
#include "kernel/sched/task.h"
#include "kernel/syscall/shm/shm.h"
#include "kernel/syscall/shm/sysv_shm.h"
#include "kernel/syscall/syscall.h"
#include "mm/calls/kernel_stack.h"
#include "mm/file/shared_memory.h"
#include "mm/kernel_memory.h"
#include "mm/setup/mm.h"
#include "mm/setup/swap_partition.h"

enum { STATUS_FAILED = 125, MIN_FREE_BYTES = 2 << 20 };

/* boot/entry.asm calls this. */
_Noreturn void boot_main(uint32_t magic, paddr_t information_address);

/* From where boot/entry.asm leaves it to where user programs can run. Interrupts stay off. */
static void start_processor(void)
{
    segment_init();
    idt_init();
    pic_init();
    context_enable_fpu();
    mmu_init();
}

static void start_memory(const struct boot_information *information)
{
    if (information->free_bytes < MIN_FREE_BYTES) {
        log_message("too little RAM: only %u KiB are free; give the machine at least 4 MiB",
                    information->free_bytes >> 10);
        host_link_exit(STATUS_FAILED);
    }
    if (information->ignored_bytes)
        log_message("using the first %u MiB of RAM; the other %llu MiB are ignored",
                    DIRECT_MAP_SIZE >> 20, DIVIDE_ROUND_UP(information->ignored_bytes, 1 << 20));
    mm_init(information->free, information->free_count);
}

static struct disk_layout find_partitions(void)
{
    uint32_t disk_blocks = disk_init();
    if (!disk_blocks)
        host_link_exit(STATUS_FAILED);

    struct disk_layout layout;
    char error[96] = "the first sector cannot be read";
    void *page = kernel_page_alloc();
    ASSERT(page);
    if (disk_transfer(0, page, false) < 0 ||
        !mbr_parse(page, disk_blocks, &layout, error, sizeof error)) {
        log_message("bad partition table: %s", error);
        host_link_exit(STATUS_FAILED);
    }
    kernel_page_free(page);
    return layout;
}

static _Noreturn void run_system(void *unused)
{
    (void)unused;
    crash_if_asked();
    struct disk_layout layout = find_partitions();
    if (layout.swap.blocks)
        swap_attach(&layout.swap);
    if (fs_mount(&layout.files) < 0)
        host_link_exit(STATUS_FAILED);
    syscall_init();
    if (!host_link_has_stdio())
        console_start();

    mm_start();
    shared_memory_set_limits();
    int status = process_run_first();
    sysv_shm_remove_all();
    shm_remove_all();
    if (fs_unmount() < 0)
        log_message("some changes to files could not be written to the disk");
    mm_stop();

    host_link_send_counters();
    host_link_exit(status);
}

void boot_main(uint32_t magic, paddr_t information_address)
{
    static struct boot_information information;
    console_init();
    start_processor();
    multiboot_read(magic, information_address, &information);
    pit_start_clock();
    host_link_init();
    command_line_apply(information.command_line);
    start_memory(&information);

    /* The boot stack has no guard page, so the rest happens on one that has. */
    static struct task first_task;
    void *stack = kernel_stack_alloc();
    ASSERT(stack);
    task_start(&first_task, stack, run_system, NULL);
    task_exit();
}
