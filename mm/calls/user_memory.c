#include "mm/calls/user_memory.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/macros.h"
#include "kernel/lib/string.h"
#include "kernel/sched/task.h"
#include "mm/fault.h"
#include "mm/kernel_memory.h"

void *user_page_if_present(struct space *space, vaddr_t address, bool write)
{
    pte_t *pte = address < KERNEL_BASE ? page_table_walk(space->directory, address) : NULL;
    if (!pte || !pte_permits(*pte, write))
        return NULL;
    /* The access goes through the direct map, so the processor will not set these. */
    pte->bits |= PTE_ACCESSED | (write ? PTE_DIRTY : 0);
    return paddr_to_pointer(pte_address(*pte) + page_offset(address));
}

void *user_page(struct space *space, vaddr_t address, bool write)
{
    task_may_sleep();
    void *byte;
    while (!(byte = user_page_if_present(space, address, write))) {
        kernel_memory_top_up();
        enum fault_result result = handle_page_fault(space, address, write);
        if (result != FAULT_HANDLED && (result != FAULT_OUT_OF_MEMORY || !oom_kill_and_wait()))
            return NULL;
    }
    return byte;
}

static int copy(struct space *space, vaddr_t address, char *buffer, uint32_t size, bool write)
{
    while (size > 0) {
        uint32_t piece = MIN(size, PAGE_SIZE - page_offset(address));
        char *user = user_page(space, address, write);
        if (!user)
            return -EFAULT;
        memcpy(write ? user : buffer, write ? buffer : user, piece);
        address += piece;
        buffer += piece;
        size -= piece;
    }
    return 0;
}

int space_read(struct space *space, void *to, vaddr_t from, uint32_t size)
{
    return copy(space, from, to, size, false);
}

int space_write(struct space *space, vaddr_t to, const void *from, uint32_t size)
{
    return copy(space, to, (char *)from, size, true);
}

int copy_from_user(void *to, vaddr_t from, uint32_t size)
{
    return space_read(current_task->space, to, from, size);
}

int copy_to_user(vaddr_t to, const void *from, uint32_t size)
{
    return space_write(current_task->space, to, from, size);
}

int copy_string_from_user(char *to, vaddr_t from, uint32_t size)
{
    const char *user = NULL;
    for (uint32_t length = 0; length < size; length++, from++, user++) {
        if (length == 0 || page_offset(from) == 0)
            user = user_page(current_task->space, from, false);
        if (!user)
            return -EFAULT;
        to[length] = *user;
        if (*user == '\0')
            return (int)length;
    }
    return -ENAMETOOLONG;
}
