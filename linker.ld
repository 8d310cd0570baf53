/* The kernel is loaded at 1 MiB and runs at KERNEL_BASE + 1 MiB: see kernel/lib/address.h. */
OUTPUT_FORMAT(elf32-i386)
ENTRY(boot_entry)

KERNEL_BASE = 0xc0000000;

PHDRS
{
    code PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
}

SECTIONS
{
    . = KERNEL_BASE + 1M;
    kernel_start = .;

    .text : AT(ADDR(.text) - KERNEL_BASE) {
        *(.loops) /* each starts a page, and here that wastes least: see kernel/lib/macros.h */
        ASSERT(ABSOLUTE(.) < kernel_start + 24K, "GRUB finds its header only in the first 32 KiB");
        KEEP(*(.multiboot))
        *(.text .text.*)
        kernel_text_end = .;
    } :code

    .rodata : ALIGN(4) {
        /* Tables whose entries are declared all over the source. */
        settings_start = .;    KEEP(*(settings))    settings_end = .;
        counters_start = .;    KEEP(*(counters))    counters_end = .;
        prefetchers_start = .; KEEP(*(prefetchers)) prefetchers_end = .;
        published_start = .;   KEEP(*(published))   published_end = .;
        syscalls_start = .;    KEEP(*(syscalls))    syscalls_end = .;
        *(.rodata .rodata.*)
    } :code

    /* On a page of its own: emulators are slow to write to a page that holds code. */
    .data : ALIGN(4K) {
        /* Only their places matter: see kernel/lib/extension.h. */
        space_extensions_start = .; KEEP(*(SORT_BY_ALIGNMENT(space_extensions.*))) space_extensions_end = .;
        . = ALIGN(8);
        frame_extensions_start = .; KEEP(*(SORT_BY_ALIGNMENT(frame_extensions.*))) frame_extensions_end = .;
        *(.data .data.* .got .got.plt)
    } :data

    .bss : {
        *(SORT_BY_ALIGNMENT(.bss*) COMMON)
        . = ALIGN(4K); /* so that none of GRUB's code is left on its last page either */
    } :data

    kernel_end = .;

    /DISCARD/ : { *(.note .note.* .comment .eh_frame) }
}
