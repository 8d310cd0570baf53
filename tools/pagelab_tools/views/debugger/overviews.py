"""The state of the whole machine: processes, the policy's pages, and the allocators."""

import itertools
from typing import Iterator

import gdb

from . import kernel, pages
from .pages import count, print_table

BLOCKS_SHOWN = 8
HOOK_CALLS_MAX = 1 << 30


def page_counts(space: gdb.Value) -> list[int]:
    entries = [entry for entry in pages.entries_in(space, 0, kernel.KERNEL_BASE) if entry]
    return [int(space["resident_pages"]), sum(pages.has(entry, "SWAPPED") for entry in entries),
            sum(pages.has(entry, "ACCESSED") or pages.has(entry, "SPARE") for entry in entries),
            int(space["faults"])]


def is_suspended(space: gdb.Value) -> bool:
    try:
        return bool(kernel.extension(space, "space", "share")["suspended"])
    except gdb.GdbError:  # there is no mm/thrashing/
        return False


def print_processes() -> None:
    """List the processes, with their pages, working sets and faults.
    Usage: vm processes"""
    rows = [["pid", "resident", "swapped", "working set", "faults", ""]]
    for process in kernel.processes():
        task, space = process["task"], process["task"]["space"]
        state = str(task["state"]).removeprefix("TASK_").split("_")[0].lower()
        note = (f"{process['name'].string(errors='replace')}, "
                + ("suspended" if space and is_suspended(space) else state)
                + (", current" if task.address == kernel.variable("current_task") else ""))
        counts = map(str, page_counts(space)) if space else "----"
        rows.append([str(int(task["pid"])), *counts, note])
    print_table(rows)


def call_hook(name: str, pool: gdb.Value, *arguments: int) -> int | None:
    """None if the policy lacks the hook."""
    hook = kernel.variable("this_policy")[name]
    return int(hook.dereference()(pool["state"], *arguments)) if hook else None


def page_of(frame: gdb.Value) -> int:
    return int(frame + 1)


def frames_in_order(pool: gdb.Value) -> Iterator[gdb.Value]:
    page = call_hook("next", pool, 0)
    if page is None:
        yield from kernel.items(pool["frames"]["frames"], "frame")
    while page:
        yield kernel.at(page, "frame") - 1
        page = call_hook("next", pool, page)


def describe_users(frame: gdb.Value) -> str:
    users = [f"process {int(mapping['space']['pid'])} at {int(mapping['address']):#010x}"
             for mapping in pages.mappings_of(frame)]
    return ", ".join([pages.frame_contents(frame), *(users or ["not mapped"]),
                      *(["pinned"] if frame["pins"] else [])])


def print_pool(pool: gdb.Value, limit: int) -> None:
    policy, resident = kernel.variable("this_policy"), int(pool["frames"]["length"])
    whose = "all processes" if pool == kernel.variable("global_pool") else "one process"
    print(f"Policy {policy['name'].string()}, for {whose}: {count(resident, 'page')}, "
          f"{'in its own order' if policy['next'] else 'in the order they were loaded'}.")
    hand = call_hook("hand", pool)
    if hand:
        print(f"The hand is at frame {pages.frame_number(kernel.at(hand, 'frame') - 1)}.")
    rows = [["", "frame", "R", "D", *(["score"] if policy["score"] else []), "holds"]]
    for frame in itertools.islice(frames_in_order(pool), min(limit, resident)):
        score = call_hook("score", pool, page_of(frame))
        numbers = [pages.frame_number(frame), *pages.frame_bits(frame), score]
        rows.append(["->" if page_of(frame) == hand else "",
                     *(str(number) for number in numbers if number is not None),
                     describe_users(frame)])
    print_table(rows)
    if resident > limit:
        print(f"  ... and {resident - limit} more; `vm policy all` shows them.")


def print_policy(pool: gdb.Value, limit: int) -> None:
    """Hooks may ask about their pages, which mm/pool.c allows only as it sets things up here."""
    with kernel.calling(), kernel.assigned("policy_pool", int(pool)), \
            kernel.assigned("questions_left", HOOK_CALLS_MAX):
        print_pool(pool, limit)


def print_buddy() -> None:
    """Show the buddy allocator's free lists.
    Usage: vm buddy"""
    buddy = kernel.variable("buddy")
    rows = [["order", "KiB", "blocks", "first pages"]]
    for order in range(kernel.constant("BUDDY_ORDERS")):
        blocks = [str(int(record - buddy["records"]))
                  for record in kernel.items(buddy["free_lists"][order], "buddy_page")]
        first = " ".join(blocks[:BLOCKS_SHOWN] + ["..."] * (len(blocks) > BLOCKS_SHOWN))
        rows.append([str(order), str(4 << order), str(len(blocks)), first])
    print(f"Buddy allocator: {int(buddy['free_pages'])} of {int(buddy['pages'])} pages are free.")
    print_table(rows)


def print_slabs() -> None:
    """Show the slab caches, with their full, partial and empty slabs.
    Usage: vm slabs"""
    lists = ("full", "partial", "empty")
    rows = [["cache", "size", "in use", *lists, ""]]
    for cache in kernel.items(kernel.variable("slab_caches"), "slab_cache"):
        rows.append([cache["name"].string(), str(int(cache["object_size"])),
                     str(int(cache["objects_in_use"])),
                     *(str(len(list(kernel.links(cache[name])))) for name in lists), ""])
    print("Slab caches: bytes in an object, objects in use, and slabs on each list.")
    print_table(rows)


def print_check() -> None:
    """Run the kernel's invariant checker.
    Usage: vm check
    It names the first frame, page or slot that breaks a rule, and the rule."""
    with kernel.calling():
        verdict = kernel.variable("check_memory")()
    if verdict:
        print(f"Broken: {verdict.string()}.")
        print("(The rules hold between faults and at each sleep. In mid-step, some do not.)")
    else:
        print("Every invariant holds.")
