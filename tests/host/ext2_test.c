/* Runs seeded random operations on a small ext2 image made by mke2fs.
 *
 * On a sound image, files must match a model and e2fsck must find nothing, though the disk fills up
 * and allocations fail. On mutated images and failing disks, the driver must stay inside its memory
 * and its partition, leak nothing, and write nothing once it has met damage.
 *
 *     ext2_test [MUTATED_IMAGES]
 */
#include "tests/host/ext2_mocks.h"

// NOLINTBEGIN(bugprone-suspicious-include)
#include "kernel/fs/ext2/buffer.c"
#include "kernel/fs/ext2/directory.c"
#include "kernel/fs/ext2/file.c"
#include "kernel/fs/ext2/group.c"
#include "kernel/fs/ext2/inode.c"
#include "kernel/fs/ext2/links.c"
#include "kernel/fs/ext2/map.c"
#include "kernel/fs/ext2/mount.c"
#include "kernel/fs/ext2/node.c"
#include "kernel/fs/ext2/symlink.c"
#include "kernel/fs/names.c"
#include "kernel/fs/node.c"
#include "kernel/fs/path.c"
#include "kernel/lib/format.c"
// NOLINTEND(bugprone-suspicious-include)

enum { FILES = 40, HELD_NODES = 3, MUTATED_IMAGES = 1500 };

/* Pages on both sides of each step in the height of the tree. */
static const uint32_t pages[] = {0,    1,    2,    11,      12,      13,      1035,    1036,
                                 2059, 2060, 9999, 1049611, 1049612, 1050636, 2098188, 500000000};

/* The byte that fills each page of the files /0, /1, ... */
static uint8_t model[FILES][ARRAY_LENGTH(pages)];
static bool image_is_sound;
static struct node *held[HELD_NODES];
static unsigned times_full;

/* Whether the operation worked. */
static bool worked(int result)
{
    times_full += result == -ENOSPC;
    EXPECT(!image_is_sound || (result != -EIO && result != -EROFS));
    return result >= 0;
}

static void check_page(struct file *file, unsigned number, unsigned page)
{
    uint64_t position = (uint64_t)pages[page] * PAGE_SIZE;
    memset(user_memory, 0, sizeof user_memory);
    if (worked(file->ops->read(file, 0, PAGE_SIZE, &position)) && image_is_sound)
        EXPECT(user_memory[0] == model[number][page] &&
               memcmp(user_memory, user_memory + 1, PAGE_SIZE - 1) == 0);
}

static void change_file(struct file *file, unsigned number, unsigned page)
{
    uint64_t position = (uint64_t)pages[page] * PAGE_SIZE;
    if (pick(12) == 0) {
        if (worked(ext2_resize(file->node, position)))
            memset(&model[number][page], 0, ARRAY_LENGTH(pages) - page);
        return;
    }
    memset(user_memory, (int)(1 + pick(255)), PAGE_SIZE);
    user_memory_is_bad = pick(10) == 0;
    if (worked(file->ops->write(file, 0, PAGE_SIZE, &position)))
        model[number][page] = user_memory[0];
}

static void use_a_file(void)
{
    unsigned number = pick(FILES);
    char name[16];
    snprintf(name, sizeof name, "/%u", number);
    struct path path = {NULL, name};
    struct file file = {.flags = ext2.read_only ? O_RDONLY : O_RDWR};
    if (!worked(names_find_or_create(path, LINK_FOLLOW, 0644, &file.node)))
        return;
    if (worked(file.node->ops->open(file.node, &file))) {
        change_file(&file, number, pick(ARRAY_LENGTH(pages)));
        for (int i = 0; i < 4; i++)
            check_page(&file, number, pick(ARRAY_LENGTH(pages)));
    }
    if (pick(40) == 0 && worked(names_remove(path, false)))
        memset(model[number], 0, sizeof model[number]);
    node_release(file.node);
}

/* Few names, so that they meet; long ones, so that directories grow past a block. */
static struct path random_path(char text[PATH_SIZE])
{
    char *end = text;
    for (unsigned depth = 1 + pick(3); depth > 0; depth--) {
        bool is_long = depth == 1 && pick(4) == 0;
        size_t length = is_long ? NAME_LENGTH_MAX : 1;
        memset(end, (int)('a' + pick(is_long ? 26 : 3)), length);
        end += length;
        *end++ = depth > 1 ? '/' : '\0';
    }
    struct node *start = held[pick(HELD_NODES)];
    return (struct path){start && start->type == MODE_DIRECTORY ? start : NULL, text};
}

static void list_directory(struct node *node)
{
    struct directory_entry entry;
    uint64_t position = pick(2) ? 0 : pick(2 * PAGE_SIZE);
    while (node && node->type == MODE_DIRECTORY &&
           node->ops->next_entry(node, &position, &entry) > 0)
        EXPECT(!image_is_sound || strlen(entry.name) > 0);
}

static void hold(struct node *node)
{
    struct node **slot = &held[pick(HELD_NODES)];
    node_release(*slot);
    *slot = node;
}

static void use_a_name(void)
{
    static char texts[2][PATH_SIZE];
    struct path path = random_path(texts[0]), other = random_path(texts[1]);
    struct node *node = held[pick(HELD_NODES)];
    unsigned choice = pick(12);
    if (choice < 2)
        worked(names_create(path, MODE_DIRECTORY | 0755, NULL));
    else if (choice == 2)
        worked(names_create(path, MODE_LINK | 0777, other.text));
    else if (choice == 3 && node)
        worked(names_link(path, node));
    else if (choice < 6)
        worked(names_rename(path, other, true));
    else if (choice < 9)
        worked(names_remove(path, choice == 8));
    else if (worked(choice == 9 ? names_find_or_create(path, LINK_FOLLOW, 0644, &node)
                                : path_find(path, pick(2) ? LINK_KEEP : LINK_FOLLOW, &node)))
        hold(node);
    list_directory(held[0]);
}

static void run_operations(unsigned count)
{
    memory_is_short = true;
    for (unsigned i = 0; i < count; i++) {
        if (pick(2))
            use_a_file();
        else
            use_a_name();
    }
    memory_is_short = false;
    for (int i = 0; i < HELD_NODES; i++) {
        node_release(held[i]);
        held[i] = NULL;
    }
}

/* Mounts, runs and unmounts. Returns whether all went without complaint. */
static bool run_session(unsigned operations)
{
    static const struct partition partition = {FIRST_BLOCK, DISK_BLOCKS};
    messages = 0;
    int error = fs_mount(&partition);
    if (!error) {
        run_operations(operations);
        error = fs_unmount();
    }
    for (unsigned i = 0; i < buffer_count; i++)
        kernel_page_free(buffers[i].data);
    EXPECT(live_objects == 0 && !ext2.lock.owner && !names_lock.owner);
    EXPECT(!error || messages > 0);
    return messages == 0;
}

/* Runs a program of e2fsprogs on a copy of the disk, and takes its changes. */
static void run_tool(const char *tool, const char *after_image)
{
    FILE *image = tmpfile();
    EXPECT(image && fwrite(disk, sizeof disk, 1, image) == 1 && fflush(image) == 0);
    char command[400];
    snprintf(command, sizeof command,
             "PATH=$PATH:/usr/sbin:/sbin; said=$(%s /dev/fd/%d %s 2>&1) && "
             "[ \"${said#*'? no'}\" = \"$said\" ] || { echo \"$said\"; false; }",
             tool, fileno(image), after_image);
    EXPECT(system(command) == 0); // NOLINT(cert-env33-c): the command is a constant
    rewind(image);
    EXPECT(fread(disk, sizeof disk, 1, image) == 1 && fclose(image) == 0);
}

static void test_sound_image(const char *mke2fs_options)
{
    random_state = ++seed;
    image_is_sound = true;
    times_full = 0;
    memset(model, 0, sizeof model);
    memset(disk, 0xee, sizeof disk); /* what no file may ever show */
    run_tool("mke2fs -qF -t ext2 -b 4096 -g 256 -N 256 -E nodiscard", mke2fs_options);

    disk_writes = 0;
    EXPECT(run_session(0) && disk_writes == 0);
    for (int session = 0; session < 4; session++) {
        EXPECT(run_session(2000));
        run_tool("e2fsck -fn", "");
    }
    EXPECT(times_full > 0);
}

/* Changes a byte of metadata, most likely one that means something. */
static void mutate(void)
{
    unsigned block, offset;
    do
        block = pick(3) == 0 ? pick(12) : pick(DISK_BLOCKS);
    while (!was_read_as_metadata[block]);
    unsigned tries = 0;
    do
        offset = pick(PAGE_SIZE);
    while (disk[block][offset & ~3u] == 0 && ++tries < 1000);
    uint8_t values[] = {0, 0xff, pick(256), disk[block][offset] ^ 1 << pick(8)};
    disk[block][offset] = values[pick(ARRAY_LENGTH(values))];
    was_written[block] = true;
}

static void test_mutated_images(unsigned count)
{
    static uint8_t original[DISK_BLOCKS][PAGE_SIZE];
    memcpy(original, disk, sizeof disk);
    image_is_sound = false;
    unsigned noticed = 0;
    for (unsigned i = 0; i < count; i++) {
        random_state = ++seed;
        for (unsigned mutations = pick(6); mutations > 0; mutations--)
            mutate();
        transfers_until_error = pick(4) == 0 ? pick(200) : 0;
        noticed += !run_session(100);
        for (unsigned block = 0; block < DISK_BLOCKS; block++)
            if (was_written[block])
                memcpy(disk[block], original[block], PAGE_SIZE);
        memset(was_written, 0, sizeof was_written);
    }
    printf("%u of %u mutated images drew a complaint\n", noticed, count);
    EXPECT(noticed > count / 10 && noticed < count);
}

int main(int count, char **arguments)
{
    test_sound_image("-I 128 -O none");
    test_sound_image("-I 256 -O none,filetype,sparse_super,large_file,dir_index,ext_attr");
    test_sound_image("-I 128 -O none,filetype,sparse_super,large_file");
    test_mutated_images(count > 1 ? strtoul(arguments[1], NULL, 10) : MUTATED_IMAGES);
    return 0;
}
