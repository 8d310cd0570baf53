#include "mm/file/write_back.h"

#include "kernel/lib/log.h"
#include "mm/file/sync.h"
#include "mm/page_io.h"

void write_back_file(struct backing *backing)
{
    /* TODO: until then, a dirty page is written only when it is evicted, or by sync(). */
}
