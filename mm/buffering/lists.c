#include "mm/buffering/lists.h"

#include "kernel/lib/counter.h"
#include "kernel/lib/list_sort.h"
#include "mm/calls/swap_run.h"
#include "mm/page_io.h"
#include "mm/pool.h"
#include "mm/reclaim.h"
#include "mm/setup/wiring.h"

static struct frame_list modified = FRAME_LIST_INIT(modified);
static struct frame_list writing = FRAME_LIST_INIT(writing);
static struct frame_list standby = FRAME_LIST_INIT(standby);

static uint32_t modified_batch, clustering, take_back;

SETTING(modified_list, .value = &modified_batch, .max = 1024,
        .help = "gather this many dirty victims, then write them in the background");
SETTING(cluster, .value = &clustering, .max = 1,
        .help = "write each batch of pages to neighbouring slots, in address order");
SETTING(take_back, .value = &take_back, .max = 1,
        .help = "keep victims until their frames are needed, and take them back with no I/O");
COUNTER(modified_batches);
COUNTER(pages_clustered);
COUNTER(taken_back_modified);
COUNTER(taken_back_standby);

static uint32_t batch_size(void)
{
    return MAX(1, MIN(modified_batch, frames_capacity() / 8));
}

static bool needs_write(const struct frame *frame)
{
    return !frame->busy && frame_is_dirty(frame);
}

static bool lower_address(const struct list *a, const struct list *b)
{
    return container_of(a, struct frame, link)->key < container_of(b, struct frame, link)->key;
}

/* Neighbours in memory get neighbouring slots: one write now, and one read when they come back. */
static void cluster_modified(void)
{
    list_sort(&modified.frames, lower_address);
    uint32_t count = 0;
    list_for_each (frame, &modified.frames, struct frame, link) {
        if (!frame->in_file && needs_write(frame)) {
            if (frame->slot.number)
                frame_drop_slot(frame); /* what it holds is out of date */
            count++;
        }
    }
    if (count > 1) {
        swap_seek_run(count);
        pages_clustered += count;
    }
}

static void write_modified(void)
{
    if (clustering)
        cluster_modified();
    list_for_each_safe (frame, &modified.frames, struct frame, link) {
        frame_list_add(&writing, frame);
        if (needs_write(frame) && !page_write_queue(frame))
            pool_set_aside(frame, &unswappable);
    }
    modified_batches += modified_batch > 0;
    disk_batch_start();
}

void keep_victim_on_lists(struct frame *frame)
{
    if (frame->busy || frame_is_dirty(frame)) {
        frame_list_add(&modified, frame);
        if (modified.length >= batch_size())
            write_modified();
    } else if (take_back) {
        frame_list_add(&standby, frame);
    } else {
        evict_finish(frame); /* which has nothing to wait for */
    }
}

/* Sends frames whose writes have ended on their way. False if there were none. */
static bool collect_written(void)
{
    bool any = false;
    for (struct frame *first; (first = frame_list_first(&writing)) && !first->busy; any = true)
        keep_victim_on_lists(first);
    return any;
}

static bool wait_for_a_write(void)
{
    if (writing.length == 0 && modified.length == 0)
        return false;
    if (writing.length == 0)
        write_modified();
    if (writing.length > 0)
        page_io_wait(frame_list_first(&writing));
    return true;
}

/* Cheapest first. A pool at its quota needs a victim of its own, whatever the lists hold. */
bool make_room_from_lists(struct pool *pool, vaddr_t wanted)
{
    if (pool_is_full(pool))
        return false;
    if (standby.length > 0) {
        evict_finish(frame_list_first(&standby));
        return true;
    }
    if (collect_written())
        return true;
    return (writing.length < batch_size() && replace_one_page(pool)) || wait_for_a_write();
}

bool take_back_if_allowed(struct frame *frame, struct pool *pool)
{
    if (!take_back) {
        if (frame->list == &modified)
            write_modified(); /* it must be written anyway, so its batch may as well go too */
        return frame->state == FRAME_RESIDENT;
    }
    bool clean = !frame->busy && !frame_is_dirty(frame);
    taken_back_standby += clean;
    taken_back_modified += !clean;
    if (frame->list)
        frame_list_remove(frame);
    pool_insert(pool, frame, true);
    frame_set_state(frame, FRAME_RESIDENT);
    return true;
}

uint32_t lists_available(void)
{
    return frames_free() + standby.length + writing.length;
}

static bool start(void)
{
    return modified_batch || clustering || take_back;
}

const struct refinement lists_refinement = {.start = start};
