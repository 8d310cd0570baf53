"""What mm/segments/ knows: its memory from the lowest address up, then the segments on swap."""

import gdb

from . import kernel
from .pages import print_table

DESCRIPTOR_ACCESSED = 1 << 40


def describe(segment: gdb.Value) -> list[str]:
    """Its size, owner, selector and accessed bit."""
    table = kernel.extension(segment["owner"], "space", "local_table").dereference()
    index = int(segment["index"])
    return [str(int(segment["size"])), str(int(segment["owner"]["pid"])), f"{index << 3 | 7:#x}",
            str(int(bool(int(table["real"][index]) & DESCRIPTOR_ACCESSED)))]


def print_segments() -> None:
    """Show the segments in memory with the holes between them, and those on swap.
    Usage: vm segments"""
    try:
        memory = kernel.variable("segment_memory")
    except gdb.GdbError:
        raise gdb.GdbError("This kernel was built without mm/segments/.") from None
    size = int(memory["size"])
    if size == 0:
        print("Segments have no memory. `--set segment_memory=BYTES` gives them some.")
        return
    placed = list(kernel.items(memory["by_address"], "segment", "by_address"))
    rows, end = [["base", "bytes", "pid", "selector", "A", ""]], 0

    def add_hole_up_to(base: int) -> None:
        if base > end:
            rows.append([str(end), str(base - end), "", "", "", "hole"])

    for segment in placed:
        add_hole_up_to(int(segment["base"]))
        rows.append([str(int(segment["base"])), *describe(segment), "in memory"])
        end = int(segment["base"] + segment["size"])
    add_hole_up_to(size)
    for segment in kernel.items(kernel.variable("all_segments"), "segment"):
        if int(segment) not in map(int, placed):
            rows.append(["-", *describe(segment), "on swap"])
    print(f"Segments use {int(memory['used'])} of their {size} bytes.")
    print_table(rows)
