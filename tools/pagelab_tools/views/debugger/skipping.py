"""What `step` steps over: the code that makes no decision about paging."""

import gdb

FILES = (
    "kernel/lib/*", "mm/toolkit/ring.h",  # lists, hash tables and strings
    "mm/*.h",  # one-line accessors
    "mm/alloc/*",  # the free lists behind buddy_alloc and slab_alloc
    "mm/probe/events.c", "mm/calls/locked.c",  # narration, and the test for mlock
    "kernel/cpu/*", "kernel/sched/*", "drivers/*",  # registers, the scheduler and the disk
)
FUNCTIONS = (
    "fault_count", "frame_pin", "frame_unpin", "let_go", "swap_retain", "swap_release",  # counters
    "frame_list_add", "frame_list_remove", "frame_has_flag",  # lists
    "frames_free", "swap_references", "swap_free_slots", "is_loaded",  # accessors
    "take_page", "swap_alloc",  # which free page, and which free slot
    "note_in_frame", "page_evictable",
    "enter_policy", "pool_frame_of",  # checks on a policy's manners
)
RULES = [*(f"-gfile {pattern}" for pattern in FILES), *(f"-function {name}" for name in FUNCTIONS)]


def own_rule_numbers() -> list[str]:
    """From `info skip`, so that the user's own rules are left alone."""
    rows = (line.split() for line in gdb.execute("info skip", to_string=True).splitlines())
    return [row[0] for row in rows if {*row} & {*FILES, *FUNCTIONS}]


def set_skipping(on: bool) -> None:
    for number in own_rule_numbers():
        gdb.execute(f"skip delete {number}")
    for rule in RULES if on else []:
        gdb.execute(f"skip {rule}", to_string=True)
