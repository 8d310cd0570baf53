"""Finds the fault that the book follows: a swap-in that must evict a dirty page."""

import gdb

from . import breaks, faults, kernel, pages
from .kernel import PAGE_SHIFT

PATIENCE = 200  # swap-ins; after that many, any will do


def next_victim_is_dirty(space: gdb.Value) -> bool:
    """Only a clock's victim can be foreseen. With other policies we hope for the best."""
    state = space["pool"]["state"]
    try:
        hand = state.cast(kernel.structure("policy_state").pointer())["ring"]["hand"]
    except gdb.error:
        return True
    frame = pages.frame_containing(int(hand))
    return not frame["backing"] and not frame["pins"] and pages.frame_bits(frame) == (0, 1)


class BookFault(breaks.MemoryBreakpoint):
    def __init__(self) -> None:
        super().__init__(faults.HANDLER, breaks.Wanted(), once=True)
        self.passed = 0

    def stop(self) -> bool:
        fault = faults.current()
        if fault is None or fault.trap is None or not pages.has(fault.entry, "SWAPPED"):
            return False
        self.passed += 1
        area = pages.find_area(fault.space, fault.address)
        return self.passed > PATIENCE or (
            area is not None and pages.area_cells(fault.space, area)[2] == "anonymous"
            and pages.slot_references(fault.entry >> PAGE_SHIFT) == 1
            and len(kernel.processes()) == 1 and faults.frames_free(fault.space) == 0
            and next_victim_is_dirty(fault.space))


def approach() -> None:
    """Runs at full speed until swapping begins. `continue` then stops at the book's fault."""
    gdb.Breakpoint("swap_in", internal=True, temporary=True).silent = True
    gdb.execute("continue", to_string=True)
    if gdb.selected_inferior().pid:
        BookFault()
