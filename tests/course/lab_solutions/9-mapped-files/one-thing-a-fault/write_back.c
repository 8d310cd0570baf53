/* One page at a time, by index, so that no frame is remembered across a sleep. */
#include "mm/file/write_back.h"

#include "mm/file/sync.h"
#include "mm/page_io.h"

void write_back_file(struct backing *backing)
{
    for (uint32_t index = 0; !cache_is_past_end(backing, index); index++) {
        struct frame *frame;
        while ((frame = cache_find(backing, index)) && frame->busy)
            page_io_wait(frame);
        if (frame && frame_is_dirty(frame)) {
            cache_queue_write(frame);
            cache_wait_for_writes();
        }
    }
}
