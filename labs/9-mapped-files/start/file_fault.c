#include "mm/file/file_fault.h"

#include "kernel/lib/log.h"
#include "labs/9-mapped-files/own_copy.h"
#include "mm/file/pager.h"
#include "mm/file/sync.h"
#include "mm/page_io.h"

enum fault_result file_page_in(const struct fault *fault)
{
    /* TODO: map the page cache's own frame instead. README.md says what must hold. */
    return map_own_copy(fault);
}

enum fault_result write_to_shared(const struct fault *fault, struct frame *frame)
{
    /* TODO: let the store through. Until then, the program gets SIGSEGV. */
    return FAULT_FORBIDDEN;
}
