#include "mm/calls/locked.h"

#include "mm/setup/wiring.h"

bool mlock_used;

static struct frame_list locked = FRAME_LIST_INIT(locked);

bool frame_is_locked(const struct frame *frame)
{
    for (const struct mapping *each = frame->mappings; each; each = each->next)
        if (area_find(each->space, each->address)->flags & AREA_LOCKED)
            return true;
    return false;
}

bool set_aside_if_locked(struct frame *frame)
{
    if (!mlock_used || !frame_is_locked(frame))
        return false;
    pool_set_aside(frame, &locked);
    return true;
}

void locked_frames_review(void)
{
    list_for_each_safe (frame, &locked.frames, struct frame, link)
        if (!frame_is_locked(frame))
            frame_readmit(frame);
}

bool readmit_unlocked(struct pool *pool, vaddr_t wanted)
{
    uint32_t before = locked.length;
    locked_frames_review();
    return locked.length < before;
}

const struct refinement locks_refinement = {.tick = locked_frames_review};
