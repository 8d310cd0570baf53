/* The kernel keeps no arrays of its own for a replay. It uses the program's, so a careless program
 * can spoil only its own counts. */
#include "mm/probe/arena.h"

#include "mm/calls/user_memory.h"

struct pool *replay_pool;
struct space *replayer;
struct replay_setup replay_setup;

static bool fetching;

vaddr_t arena_end(void)
{
    return replay_setup.arena + replay_setup.pages * PAGE_SIZE;
}

void replay_set_time(vtime_t now)
{
    replay_pool->now = replayer->virtual_time = now;
}

/* Only the arena's pages can be evicted. */
struct pool *arena_pool(struct space *space, vaddr_t address)
{
    bool inside = space == replayer && address >= replay_setup.arena && address < arena_end();
    return inside && !fetching ? replay_pool : NULL;
}

uint32_t *replayer_word(vaddr_t array, uint32_t index, bool write)
{
    return user_page_if_present(replayer, (array + index * sizeof(uint32_t)) & ~3u, write);
}

struct frame *arena_frame(uint32_t index)
{
    if (index >= replay_setup.pages)
        return NULL;
    pte_t *pte = page_table_walk(replayer->directory, replay_setup.arena + index * PAGE_SIZE);
    return pte && pte_has_frame(*pte) ? frame_of_pte(*pte) : NULL;
}

void arena_fetch(uint32_t index)
{
    fetching = true;
    if (index < replay_setup.pages)
        user_page(replayer, replay_setup.arena + index * PAGE_SIZE, false);
    fetching = false;
}
