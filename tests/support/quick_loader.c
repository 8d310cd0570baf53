/* A boot loader for the tests. GRUB takes two thirds of a short run, in unpacking itself and in
 * reading the disk through the BIOS. QEMU's -kernel and -initrd are quick, but speak the first
 * version of Multiboot. So QEMU starts this, with the unchanged kernel as its one module, and this
 * hands over as GRUB would. Section 3.3 of Multiboot 0.6.96 and section 3.6 of Multiboot2 have the
 * two formats. */
#include <elf.h>
#include <stddef.h>

enum { OLD_HEADER_MAGIC = 0x1badb002, WANT_MEMORY_MAP = 2, NEW_LOADER_MAGIC = 0x36d76289 };
enum { TAG_END = 0, TAG_COMMAND_LINE = 1, TAG_MEMORY_MAP = 6, TAG_SECTIONS = 9, TAG_ACPI = 14 };
enum { BIOS_START = 0xe0000, BIOS_END = 0x100000, ACPI_ROOT_SIZE = 20, INFORMATION = 0x10000 };

struct old_information {
    uint32_t unused[4];
    const char *command_line;
    uint32_t module_count;
    char **modules; /* each starts with its address */
    uint32_t symbols[4], map_length;
    const struct old_range *map;
};

struct old_range {
    uint32_t size, start_length_and_type[5];
};

__attribute__((used, section(".text.header"))) static const uint32_t header[] = {
    OLD_HEADER_MAGIC, WANT_MEMORY_MAP, -(OLD_HEADER_MAGIC + WANT_MEMORY_MAP)};

__asm__(".globl _start\n_start: mov $0x80000, %esp; cld; push %ebx; call load");
_Noreturn void load(const struct old_information *old);

/* These two return the end of what they wrote. */
static char *copy(char *to, const void *from, size_t size)
{
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
    return to;
}

static char *zero(char *to, size_t size)
{
    __asm__ volatile("rep stosb" : "+D"(to), "+c"(size) : "a"(0) : "memory");
    return to;
}

static char *put_word(char *to, uint32_t word)
{
    return copy(to, &word, sizeof word);
}

/* Fills in the head of a tag whose content starts 8 bytes on. Returns where the next one goes. */
static char *close_tag(char *tag, uint32_t type, const char *end)
{
    put_word(put_word(tag, type), end - tag);
    return tag + ((end - tag + 7) & ~7);
}

/* QEMU puts this program's own name first. */
static char *add_command_line(char *tag, const char *text)
{
    char *end = tag + 8;
    while (*text && *text++ != ' ')
        continue;
    while ((*end++ = *text++))
        continue;
    return close_tag(tag, TAG_COMMAND_LINE, end);
}

static char *add_memory_map(char *tag, const struct old_range *ranges, size_t count)
{
    char *end = put_word(put_word(tag + 8, sizeof *ranges), 0);
    for (size_t i = 0; i < count; i++)
        end = put_word(copy(end, ranges[i].start_length_and_type, ranges[i].size), 0);
    return close_tag(tag, TAG_MEMORY_MAP, end);
}

/* The symbols and their names, for backtraces, go to `free`. */
static char *add_sections(char *tag, char *file, char *free)
{
    const Elf32_Ehdr *elf = (Elf32_Ehdr *)file;
    Elf32_Shdr *sections = (Elf32_Shdr *)(file + elf->e_shoff);
    for (Elf32_Shdr *section = sections; section < sections + elf->e_shnum; section++)
        if (section->sh_type == SHT_SYMTAB || section->sh_type == SHT_STRTAB) {
            section->sh_addr = (uintptr_t)free;
            free = copy(free, file + section->sh_offset, section->sh_size);
        }
    char *end = put_word(put_word(tag + 8, elf->e_shnum), sizeof *sections);
    end = copy(put_word(end, elf->e_shstrndx), sections, elf->e_shnum * sizeof *sections);
    return close_tag(tag, TAG_SECTIONS, end);
}

static char *add_acpi_root(char *tag)
{
    for (const uint64_t *place = (void *)BIOS_START; place < (uint64_t *)BIOS_END; place += 2)
        if (*place == 0x2052545020445352) /* "RSD PTR " */
            return close_tag(tag, TAG_ACPI, copy(tag + 8, place, ACPI_ROOT_SIZE));
    return tag;
}

void load(const struct old_information *old)
{
    char *file = old->modules[0], *kernel_end = NULL;
    const Elf32_Ehdr *elf = (Elf32_Ehdr *)file;
    const Elf32_Phdr *segments = (Elf32_Phdr *)(file + elf->e_phoff);
    for (const Elf32_Phdr *segment = segments; segment < segments + elf->e_phnum; segment++)
        kernel_end =
            zero(copy((char *)segment->p_paddr, file + segment->p_offset, segment->p_filesz),
                 segment->p_memsz - segment->p_filesz);

    char *information = (char *)INFORMATION;
    char *tag = add_command_line(information + 8, old->command_line);
    tag = add_memory_map(tag, old->map, old->map_length / sizeof *old->map);
    tag = add_acpi_root(add_sections(tag, file, kernel_end));
    tag = close_tag(tag, TAG_END, tag + 8);
    put_word(information, tag - information);

    uint32_t entry = elf->e_entry - segments[0].p_vaddr + segments[0].p_paddr;
    __asm__ volatile("jmp *%0" : : "r"(entry), "a"(NEW_LOADER_MAGIC), "b"(information) : "memory");
    __builtin_unreachable();
}
