"""Finds the fault that is being handled, and says what mm/fault.c is about to do with it."""

from dataclasses import dataclass
from typing import Iterator

import gdb

from . import kernel, pages
from .kernel import KERNEL_BASE, PAGE_SHIFT, PAGE_SIZE, constant
from .pages import has

HANDLER, TRAP_HANDLER = "handle_page_fault", "on_page_fault"
USER_BASE = 0x10000


@dataclass(frozen=True)
class Fault:
    space: gdb.Value
    address: int
    write: bool
    trap: gdb.Value | None  # None if the kernel touched the page on the program's behalf

    @property
    def access(self) -> str:
        if self.write:
            return "write"
        is_fetch = self.trap is not None and int(self.trap["eip"]) == self.address
        return "execute" if is_fetch else "read"

    @property
    def entry(self) -> int:
        if self.address >= KERNEL_BASE:
            return 0
        return pages.table_entry(pages.directory_of(self.space), self.address)


def kernel_frames() -> Iterator[gdb.Frame]:
    frame: gdb.Frame | None = gdb.newest_frame()
    while frame and frame.pc() >= KERNEL_BASE and frame.name() != "trap_dispatch":
        yield frame
        frame = frame.older()


def current() -> Fault | None:
    for frame in kernel_frames():
        if frame.name() == HANDLER:
            caller = frame.older()
            trap = caller.read_var("frame") if caller and caller.name() == TRAP_HANDLER else None
            return Fault(frame.read_var("space"), int(frame.read_var("address")),
                         bool(frame.read_var("write")), trap)
        if frame.name() == TRAP_HANDLER:
            trap = frame.read_var("frame")
            return Fault(kernel.space_of(None), kernel.evaluate("$cr2"),
                         bool(int(trap["error"]) & constant("PAGE_FAULT_WRITE")), trap)
    return None


def required() -> Fault:
    fault = current()
    if fault is None:
        raise gdb.GdbError("No page fault is being handled here. To get to one: vm break, continue")
    return fault


def refusal(fault: Fault, reason: str) -> str:
    return f"illegal: {reason}, so " + (
        "the process gets SIGSEGV." if fault.trap is not None else "the system call gets EFAULT.")


def outside_areas(fault: Fault) -> str:
    page, areas = fault.address & -PAGE_SIZE, pages.areas_of(fault.space)
    below = [area for area in areas if int(area["end"]) <= page]
    above = areas[len(below):]
    if not above or not pages.area_is(above[0], "STACK") or page < USER_BASE:
        return refusal(fault, "no area holds the address")
    guard = constant("STACK_GUARD_SIZE")
    size, limit = int(above[0]["end"]) - page, int(fault.space["stack_limit"])
    crowded = any(int(area["protection"]) and not pages.area_is(area, "STACK")
                  and page - int(area["end"]) < guard for area in below[-1:])
    if size > limit + guard:
        return refusal(fault, "no area holds the address")
    if size > limit or crowded:
        return refusal(fault, "the stack may grow no further")
    return "zero-fill: the stack grows down to this page, which gets a frame of zeros."


def is_cached(backing: gdb.Value, index: int) -> bool:
    key = (int(backing["id"]) | 1 << 31) << 32 | index  # cache_key in mm/file/pages.h
    return any(int(frame["key"]) == key for frame in kernel.hashed_frames("cached_pages", key))


def from_backing(fault: Fault, area: gdb.Value) -> str:
    backing = area["backing"]
    index = int(area["first_index"]) + ((fault.address - int(area["start"])) >> PAGE_SHIFT)
    page = f"page {index} of {pages.backing_name(backing)}"
    if index * PAGE_SIZE >= int(backing["size"]):
        return f"illegal: {page} lies past its end, which is a bus error (SIGBUS)."
    if is_cached(backing, index):
        text = f"{'soft' if backing['slots'] else 'file'}: {page} is in memory, and is mapped."
    elif not backing["slots"]:
        text = f"file: {page} is read into a frame, while the process sleeps."
    elif has(pages.table_entry(int(backing["slots"]) - KERNEL_BASE, index * PAGE_SIZE), "SWAPPED"):
        text = f"swap-in: {page} is read from swap, while the process sleeps."
    else:
        text = f"zero-fill: {page} gets a frame of zeros."
    private_write = fault.write and not pages.area_is(area, "SHARED")
    return text + (" A second fault then makes a private copy." if private_write else "")


def from_swap(slot: int) -> str:
    for frame in kernel.hashed_frames("swap_cache", slot):
        if int(frame["slot"]["number"]) == slot:
            return (f"soft: a relative has read slot {slot} into frame "
                    f"{pages.frame_number(frame)}, which is mapped with no I/O.")
    return f"swap-in: slot {slot} is read into a frame, while the process sleeps."


def needs_copy(frame: gdb.Value) -> bool:
    return bool(frame["backing"]) or len(pages.mappings_of(frame)) > 1


def with_frame(fault: Fault, area: gdb.Value) -> str:
    number = fault.entry >> PAGE_SHIFT
    frame = pages.frame_numbered(number)
    if has(fault.entry, "IN_TRANSIT"):
        return (f"wait: frame {number} is being read, and the process sleeps until it is in."
                if pages.frame_state(frame) == "incoming" else
                f"soft: frame {number} is on its way out. It is taken back, or else read again.")
    if has(fault.entry, "USER") and (has(fault.entry, "WRITABLE") or not fault.write):
        return "done: the entry now allows the access, so the instruction restarts."
    if not fault.write:
        return f"soft: frame {number} is there, and the entry is opened to the program."
    if pages.area_is(area, "SHARED"):
        return f"reuse: the area is shared, so the entry for frame {number} becomes writable."
    if not needs_copy(frame):
        return f"reuse: nobody else maps frame {number}, so its entry becomes writable; no copy."
    why = ("belongs to the page cache" if frame["backing"]
           else f"has {len(pages.mappings_of(frame))} mappings")
    return f"copy-on-write: frame {number} {why}, so the writer gets a copy of its own."


def outlook(fault: Fault, area: gdb.Value | None) -> str:
    """The same decisions as handle_page_fault and resolve."""
    if area is None:
        return outside_areas(fault)
    protection = int(area["protection"])
    if not (protection & constant("PROT_WRITE") if fault.write else protection):
        return refusal(fault, "the area's protection forbids it")
    if has(fault.entry, "SWAPPED"):
        return from_swap(fault.entry >> PAGE_SHIFT)
    if fault.entry:
        return with_frame(fault, area)
    if area["backing"]:
        return from_backing(fault, area)
    return "zero-fill: the page gets a frame of zeros, with no I/O."


def pages_free() -> int:
    """Calling the kernel is slow, and needed only if a refinement keeps free pages."""
    if not kernel.variable("decisions")["count_free_pages"]:
        return int(kernel.variable("buddy")["free_pages"])
    with kernel.calling():
        return kernel.evaluate("pages_free()")


def frames_free(space: gdb.Value) -> int:
    table, pool = kernel.variable("frame_table"), space["pool"]
    room = [int(table["limit"]) - int(table["in_use"]),
            pages_free() - constant("KERNEL_RESERVE_PAGES")]
    if pool:
        room.append(int(pool["quota"]) - int(pool["frames"]["length"]))
    return max(0, min(room))


def describe_code(address: int) -> str:
    place = gdb.find_pc_line(address)
    name = gdb.execute(f"info symbol {address}", to_string=True).split()[0]
    return (f"{address:#010x}" + ("" if name == "No" else f" in {name}")
            + (f", {place.symtab.filename}:{place.line}" if place.symtab else ""))


def describe_error(error: int) -> str:
    meanings = (("PRESENT", "page not present", "page present but protected"),
                ("WRITE", "read", "write"), ("USER", "kernel mode", "user mode"))
    return f"{error:#x}: " + ", ".join(one if error & constant(f"PAGE_FAULT_{bit}") else zero
                                       for bit, zero, one in meanings)


def explain(fault: Fault) -> None:
    print(f"Page fault: {kernel.process_name(int(fault.space['pid']))} tried to {fault.access} "
          f"{fault.address:#010x}.")
    if fault.trap is None:
        print("  error code  none: no trap, since the kernel is touching the page for the process")
    else:
        print(f"  code        {describe_code(int(fault.trap['eip']))}")
        print(f"  error code  {describe_error(int(fault.trap['error']))}")
    area, free = pages.find_area(fault.space, fault.address), frames_free(fault.space)
    print(f"  area        {pages.describe_area(fault.space, area)}")
    print(f"  entry       {pages.describe_entry(fault.entry)}")
    print(f"  free frames {free or 'none: to get one, the policy must name a victim'}")
    print(f"  next        {outlook(fault, area)}")
