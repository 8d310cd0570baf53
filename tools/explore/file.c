#include "tools/explore/file.h"

#include "mm/page_in.h"
#include "mm/page_io.h"
#include "mm/unmap.h"
#include "tools/explore/hardware.h"

struct backing file;

static struct hash_link bucket;
static struct hash cache = {&bucket, 1}; /* never searched, but the core sees who is in one */

static enum fault_result page_in(const struct fault *fault)
{
    unsigned page = fault->area->first_index;
    struct frame *frame = file.frames[page];
    if (file.state != FILE_WHOLE)
        return FAULT_PAST_END;
    if (frame && frame->state != FRAME_RESIDENT && !page_await(fault->space, fault->pool, frame))
        return FAULT_HANDLED;
    if (frame)
        return page_map_shared(fault, frame, FAULT_FILE) ? FAULT_HANDLED : FAULT_OUT_OF_MEMORY;

    frame = frame_obtain(fault, false);
    if (!frame)
        return FAULT_OUT_OF_MEMORY;
    if (file.frames[page] || file.state != FILE_WHOLE) {
        frame_free(frame);
        return FAULT_HANDLED;
    }
    file.frames[page] = frame;
    hash_add(&cache, &frame->cached, 0);
    frame->backing = &file;
    frame->in_file = true;
    frame->key = page;
    frame->io.block = FILE_BLOCK + page;
    frame->state = FRAME_INCOMING;
    page_map(fault, frame, FAULT_FILE);
    if (!page_read(frame, fault)) {
        frame_discard(frame);
        return FAULT_DISK_ERROR;
    }
    frame_set_state(frame, FRAME_RESIDENT);
    return FAULT_HANDLED;
}

static void write_done(struct disk_request *request)
{
    page_io_end(request);
}

static void write_back(struct frame *frame)
{
    page_io_queue(frame, true, write_done);
}

static void forget(struct frame *frame)
{
    file.frames[frame->key] = NULL;
    frame->backing = NULL;
}

static void ignore(const struct area *area)
{
}

static uint32_t no_pages(const struct area *area)
{
    return 0;
}

void file_init(void)
{
    _Static_assert(ARRAY_LENGTH(file.frames) == PAGES_MAX, "any page may be the file's");
    page_cache = (struct page_cache_operations){page_in, allow_access, write_back, forget,
                                                ignore,  ignore,       no_pages};
    for (unsigned page = 0; page < scenario->page_count; page++)
        disk_preset(FILE_BLOCK + page, file_first_value(page));
}

struct frame *file_drop_cache(void)
{
    struct frame *awaited = NULL;
    for (unsigned page = 0; page < PAGES_MAX; page++) {
        struct frame *frame = file.frames[page];
        if (frame && (frame->busy || frame->state == FRAME_INCOMING))
            awaited = frame;
        else if (frame)
            frame_discard(frame);
    }
    return awaited;
}

/* A page that is being read is its reader's until it has arrived. Gives one such, or NULL. */
static struct frame *unmap_everywhere(void)
{
    struct frame *incoming = NULL;
    list_for_each (space, &all_spaces, struct space, link) {
        list_for_each (area, &space->areas, struct area, link) {
            const pte_t *pte = page_table_walk(space->directory, area->start);
            if (!area->backing || !pte)
                continue;
            if (pte_has_frame(*pte) && frame_of_pte(*pte)->state == FRAME_INCOMING)
                incoming = frame_of_pte(*pte);
            else
                unmap_range(space, area->start, area->end);
        }
    }
    return incoming;
}

void file_truncate(void)
{
    file.state = MAX(file.state, FILE_BEING_TRUNCATED);
    for (struct frame *awaited; (awaited = unmap_everywhere()) || (awaited = file_drop_cache());)
        page_io_wait(awaited);
    file.state = FILE_EMPTY;
}
