"""Areas, page-table entries and frames, in words."""

from typing import Iterator

import gdb

from ...base.tables import aligned_lines
from . import kernel
from .kernel import KERNEL_BASE, PAGE_SHIFT, PAGE_SIZE, TABLE_SHIFT, constant

ENTRIES = 1024
LARGE_PAGE = 1 << 7  # in a directory entry


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def has(entry: int, flag: str) -> bool:
    return bool(entry & constant(f"PTE_{flag}"))


def has_frame(entry: int) -> bool:
    return has(entry, "PRESENT") or has(entry, "IN_TRANSIT")


def directory_of(space: gdb.Value) -> int:
    return int(space["directory"]) - KERNEL_BASE


def directory_entry(directory: int, address: int) -> int:
    return kernel.word_at(directory + 4 * (address >> TABLE_SHIFT))


def entry_place(directory: int, address: int) -> int:
    """The physical address of an entry; 0 if there is no table."""
    table = directory_entry(directory, address) & -PAGE_SIZE
    return table and table + 4 * ((address >> PAGE_SHIFT) % ENTRIES)


def table_entry(directory: int, address: int) -> int:
    """0 if there is no table."""
    place = entry_place(directory, address)
    return place and kernel.word_at(place)


def entries_in(space: gdb.Value, start: int, end: int) -> Iterator[int]:
    """Reads a table at a time, since each read is a message to QEMU."""
    while start < end:
        stop = min(end, ((start >> TABLE_SHIFT) + 1) << TABLE_SHIFT)
        if table := directory_entry(directory_of(space), start) & -PAGE_SIZE:
            first = KERNEL_BASE + table + 4 * ((start >> PAGE_SHIFT) % ENTRIES)
            size = 4 * ((stop - start) >> PAGE_SHIFT)
            yield from memoryview(bytes(gdb.selected_inferior().read_memory(first, size))).cast("I")
        start = stop


def rights(entry: int) -> str:
    return ("writable" if has(entry, "WRITABLE") else "read-only") + (
        ", user" if has(entry, "USER") else ", kernel only")


def describe_entry(entry: int) -> str:
    number = entry >> PAGE_SHIFT
    if has_frame(entry):
        state = "present" if has(entry, "PRESENT") else "not present, in transit"
        text = (f"{state}, frame {number}, {rights(entry)}, "
                f"A={has(entry, 'ACCESSED'):d} D={has(entry, 'DIRTY'):d}")
    elif has(entry, "SWAPPED"):
        text = f"not present, swapped, slot {number}"
    else:
        text = "not present, empty" if entry == 0 else "not present, and not a valid entry"
    return f"{entry:#010x}: {text}"


def areas_of(space: gdb.Value) -> list[gdb.Value]:
    return list(kernel.items(space["areas"], "area"))


def find_area(space: gdb.Value, address: int) -> gdb.Value | None:
    return next((area for area in areas_of(space)
                 if int(area["start"]) <= address < int(area["end"])), None)


def area_is(area: gdb.Value, flag: str) -> bool:
    return bool(int(area["flags"]) & constant(f"AREA_{flag}"))


def backing_name(backing: gdb.Value) -> str:
    if backing["slots"]:
        return "shared memory"
    name = backing["name"]
    return f"file {name.string(errors='replace')}" if name else f"inode {int(backing['id'])}"


def area_cells(space: gdb.Value, area: gdb.Value) -> tuple[str, str, str]:
    """Its range, its protection as /proc/PID/maps shows it, and what it holds."""
    start, end = int(area["start"]), int(area["end"])
    protection = "".join(letter if int(area["protection"]) >> bit & 1 else "-"
                         for bit, letter in enumerate("rwx"))
    if area["backing"]:
        holds = f"{backing_name(area['backing'])} from page {int(area['first_index'])}"
    elif area_is(area, "STACK"):
        holds = "stack"
    elif start < int(space["heap_end"]) and end > int(space["heap_start"]):
        holds = "heap"
    else:
        holds = "anonymous"
    return (f"{start:#010x}-{end:#010x}", protection + ("s" if area_is(area, "SHARED") else "p"),
            holds + (", locked" if area_is(area, "LOCKED") else ""))


def describe_area(space: gdb.Value, area: gdb.Value | None) -> str:
    return "none" if area is None else " ".join(area_cells(space, area))


def print_table(rows: list[list[str]]) -> None:
    """Each row ends with a note, which is free text."""
    for line, row in zip(aligned_lines([row[:-1] for row in rows]), rows):
        print(f"  {line}  {row[-1]}".rstrip())


def print_areas(space: gdb.Value) -> None:
    rows = [["range", "rights", "pages", "resident", "swapped", "holds"]]
    for area in areas_of(space):
        start, end = int(area["start"]), int(area["end"])
        entries = [entry for entry in entries_in(space, start, end) if entry]
        span, protection, holds = area_cells(space, area)
        rows.append([span, protection, str((end - start) >> PAGE_SHIFT),
                     str(sum(map(has_frame, entries))),
                     str(sum(has(entry, "SWAPPED") for entry in entries)), holds])
    print(f"Areas of {kernel.process_name(int(space['pid']))}:")
    print_table(rows)


def slot_references(slot: int) -> int:
    swap = kernel.variable("swap")
    return int(swap["counts"][slot]) & ~constant("SLOT_BAD") if slot < int(swap["end"]) else 0


def describe_slot(slot: int) -> str:
    block = int(kernel.variable("swap")["first_block"]) + slot
    return f"slot {slot} (disk block {block}, {count(slot_references(slot), 'reference')})"


def describe_place(entry: int, address: int) -> str:
    if has(entry, "PRESENT"):
        return f"physical address {entry & -PAGE_SIZE | address % PAGE_SIZE:#010x}"
    if has(entry, "IN_TRANSIT"):
        return f"a touch faults: frame {entry >> PAGE_SHIFT} is on its way in or out"
    if has(entry, "SWAPPED"):
        return f"a touch faults: the page is in swap {describe_slot(entry >> PAGE_SHIFT)}"
    return "a touch faults: the page has neither a frame nor a slot"


def print_walk(space: gdb.Value, address: int) -> None:
    directory = directory_of(space)
    upper, lower = address >> TABLE_SHIFT, (address >> PAGE_SHIFT) % ENTRIES
    print(f"{address:#010x} in {kernel.process_name(int(space['pid']))}: directory index {upper}, "
          f"table index {lower}, offset {address % PAGE_SIZE:#x}")
    print(f"  area       {describe_area(space, find_area(space, address))}")
    entry = directory_entry(directory, address)
    start = f"  directory  at {directory:#010x}, entry {upper} = {entry:#010x}:"
    if not has(entry, "PRESENT"):
        print(f"{start} not present\n  result     a touch faults: there is no page table yet")
    elif entry & LARGE_PAGE:
        physical = entry & -(1 << TABLE_SHIFT) | address % (1 << TABLE_SHIFT)
        print(f"{start} present, a 4 MiB page, {rights(entry)}")
        print(f"  result     physical address {physical:#010x}")
    else:
        page = table_entry(directory, address)
        print(f"{start} present, {rights(entry)}")
        print(f"  table      at {entry & -PAGE_SIZE:#010x}, entry {lower} = {describe_entry(page)}")
        print(f"  result     {describe_place(page, address)}")


def frame_numbered(number: int) -> gdb.Value:
    table = kernel.variable("frame_table")
    if not 0 <= number < int(table["count"]):
        raise gdb.GdbError(f"No frame {number}: they go from 0 to {int(table['count']) - 1}.")
    return kernel.at(int(table["entries"]) + number * int(table["entry_size"]), "frame")


def frame_containing(address: int) -> gdb.Value:
    """The frame whose entry, or whose policy's page, holds a kernel address."""
    table = kernel.variable("frame_table")
    return frame_numbered((address - int(table["entries"])) // int(table["entry_size"]))


def frame_number(frame: gdb.Value) -> int:
    return int(frame["io"]["page"]) >> PAGE_SHIFT


def frame_state(frame: gdb.Value) -> str:
    return str(frame["state"]).removeprefix("FRAME_").lower()


def mappings_of(frame: gdb.Value) -> list[gdb.Value]:
    found: list[gdb.Value] = []
    mapping = frame["mappings"]
    while mapping and len(found) < kernel.LIST_MAX:
        found.append(mapping)
        mapping = mapping["next"]
    return found


def frame_bits(frame: gdb.Value) -> tuple[int, int]:
    """R and D as a policy sees them: the frame's own, or any mapping's."""
    entries = [int(mapping["pte"]["bits"]) for mapping in mappings_of(frame)]
    return (int(bool(frame["referenced"]) or any(has(entry, "ACCESSED") for entry in entries)),
            int(bool(frame["dirty"]) or any(has(entry, "DIRTY") for entry in entries)))


def frame_contents(frame: gdb.Value) -> str:
    if not frame["backing"]:
        return "anonymous"
    return f"page {int(frame['key']) & 0xffffffff} of {backing_name(frame['backing'])}"


def print_frame(number: int) -> None:
    frame, physical = frame_numbered(number), number << PAGE_SHIFT
    if frame_state(frame) == "free":
        print(f"Frame {number} holds no user page: it is free, or the kernel's.")
        return
    state = [frame_state(frame), "R={} D={}".format(*frame_bits(frame)),
             count(int(frame["pins"]), "pin"), *(["busy"] if frame["busy"] else [])]
    print(f"Frame {number}, at physical address {physical:#010x} "
          f"(the kernel sees it at {KERNEL_BASE + physical:#010x}):")
    print(f"  state      {', '.join(state)}")
    print(f"  holds      {frame_contents(frame)}")
    if slot := int(frame["slot"]["number"]):
        print(f"  swap copy  {describe_slot(slot)}")
    print(f"  mappings   {len(mappings_of(frame))}")
    for mapping in mappings_of(frame):
        print(f"    {kernel.process_name(int(mapping['space']['pid']))} at "
              f"{int(mapping['address']):#010x}, {describe_entry(int(mapping['pte']['bits']))}")
