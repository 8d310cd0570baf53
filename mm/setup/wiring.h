/* All that the refinements offer to wiring.c, folder by folder. mm/seams.h has the contracts. */
#pragma once

#include "mm/seams.h"

/* Turns on the refinements that the settings ask for, and joins them to the core. May sleep. */
void wire_refinements(void);

/* mm/calls/ and mm/file/ are always there. */
extern const struct refinement locks_refinement, page_cache_refinement;
bool set_aside_if_locked(struct frame *frame);
room_maker_t readmit_unlocked;

/* The other folders can be deleted, and the linker then makes each of their names NULL. */
#define OPTIONAL extern __attribute__((weak))

/* mm/thrashing/ */
OPTIONAL const struct refinement working_set_refinement, load_control_refinement,
    allocation_refinement;
OPTIONAL struct pool *pool_with_current_quota(struct space *space, vaddr_t address);
OPTIONAL struct frame *choose_local_victim(struct pool *pool);
OPTIONAL room_maker_t stretch_quota;

/* mm/buffering/ */
OPTIONAL const struct refinement lists_refinement, page_daemon_refinement, idle_clean_refinement,
    write_ahead_refinement, zero_pool_refinement;
OPTIONAL void keep_victim_on_lists(struct frame *victim);
OPTIONAL bool take_back_if_allowed(struct frame *frame, struct pool *pool);
OPTIONAL uint32_t count_with_zero_pool(void);
OPTIONAL void *take_from_zero_pool(struct space *space, vaddr_t address, bool zeroed);
OPTIONAL bool zero_one_page(void);
OPTIONAL room_maker_t make_room_from_lists, give_back_zeroed_page;

/* mm/prefetch/ */
OPTIONAL const struct refinement prefetch_refinement, fault_around_refinement;
OPTIONAL void pass_hint_to_prefetcher(struct space *space, vaddr_t page, enum page_hint hint);
OPTIONAL room_maker_t let_prefetcher_make_room, stop_sparing;

/* mm/probe/ */
OPTIONAL const struct refinement replay_refinement, record_refinement, events_refinement,
    check_refinement, sabotage_refinement;
OPTIONAL struct pool *arena_pool(struct space *space, vaddr_t address);
OPTIONAL uint64_t exercise_tie_order(const struct frame *frame);
OPTIONAL vtime_t replay_next_use(const struct frame *frame);
OPTIONAL bool replay_future_page(uint64_t ahead, page_number_t *page);
OPTIONAL enum fault_result record_and_allow(const struct fault *fault, struct frame *frame);
OPTIONAL bool sabotage_allocation(void);
OPTIONAL void sabotage_stir(uint32_t random);

/* mm/numa/ */
OPTIONAL const struct refinement numa_refinement, home_refinement;
OPTIONAL uint32_t count_on_all_nodes(void);
OPTIONAL void *take_page_from_node(struct space *space, vaddr_t address, bool zeroed);
OPTIONAL void affinity_new_slice(struct task *task);
OPTIONAL bool bound_nodes_are_full(struct space *space, vaddr_t address);
OPTIONAL room_maker_t give_back_node_page, evict_on_full_nodes;

/* mm/segments/ */
OPTIONAL const struct refinement segments_refinement;
OPTIONAL bool take_segment_fault(struct trap_frame *registers);

/* A lab's own kernel code, in labs/NAME/. */
OPTIONAL const struct refinement lab_refinement;
