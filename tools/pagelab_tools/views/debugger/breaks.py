"""Breakpoints on faults and evictions.

Each visit to a breakpoint costs milliseconds, even if its condition fails. So one for a kind of
fault sits in the function that handles that kind, and the others run at full speed.
"""

from dataclasses import dataclass

import gdb

from . import faults, kernel, pages
from .kernel import PAGE_SHIFT

FUNCTIONS = {
    "any": [faults.HANDLER],
    "zero": ["zero_fill"],
    "file": ["file_page_in"],
    "swap": ["swap_in"],
    "cow": ["copy_on_write"],
    "reuse": ["copy_on_write", "write_to_shared"],
    "soft": ["wait_for_transit"],
    "illegal": ["reject_access"],
    "evict": ["evict_begin"],
}


@dataclass
class Wanted:
    kind: str = "any"
    address: int | None = None
    pid: int | None = None
    kernel_too: bool = False

    def covers(self, space: gdb.Value, address: int) -> bool:
        return (self.pid in (None, int(space["pid"]))
                and (self.address is None or self.address >> PAGE_SHIFT == address >> PAGE_SHIFT))


def parse(words: list[str]) -> Wanted:
    wanted = Wanted()
    while words:
        word = words.pop(0)
        if word in FUNCTIONS and wanted.kind == "any":
            wanted.kind = word
        elif word == "address" and words:
            wanted.address = kernel.evaluate(words.pop(0))
        elif word == "pid" and words:
            wanted.pid = kernel.evaluate(words.pop(0))
        elif word == "kernel":
            wanted.kernel_too = True
        else:
            raise gdb.GdbError(f"Cannot use '{word}' here. Usage: vm break [{'|'.join(FUNCTIONS)}] "
                               "[address ADDRESS] [pid PID] [kernel]")
    return wanted


class MemoryBreakpoint(gdb.Breakpoint):
    def __init__(self, function: str, wanted: Wanted, once: bool = False) -> None:
        super().__init__(function, internal=once, temporary=once)
        self.wanted = wanted

    def stop(self) -> bool:
        return self.is_wanted_victim() if self.wanted.kind == "evict" else self.is_wanted_fault()

    def is_wanted_victim(self) -> bool:
        if self.wanted.pid is None and self.wanted.address is None:
            return True
        return any(self.wanted.covers(mapping["space"], int(mapping["address"]))
                   for mapping in pages.mappings_of(gdb.newest_frame().read_var("victim")))

    def is_wanted_fault(self) -> bool:
        fault = faults.current()
        if (fault is None or (fault.trap is None and not self.wanted.kernel_too)
                or not self.wanted.covers(fault.space, fault.address)):
            return False
        here = gdb.newest_frame()
        return here.name() != "copy_on_write" or (
            faults.needs_copy(here.read_var("frame")) == (self.wanted.kind == "cow"))

    def announce(self) -> None:
        if self.wanted.kind == "evict":
            pages.print_frame(pages.frame_number(gdb.newest_frame().read_var("victim")))
        else:
            faults.explain(faults.required())


def add(words: list[str]) -> None:
    """Break on a kind of fault, an address, a process or an eviction.
    Usage: vm break [KIND] [address ADDRESS] [pid PID] [kernel]
    KIND is one of:
      any      every fault, at the top of handle_page_fault (the default)
      zero     the first touch of private anonymous memory
      file     a page of a file, or of shared memory
      swap     a private page on swap
      cow      a write that needs a copy
      reuse    a write to a read-only entry that needs no copy
      soft     a page that still has its frame, on its way in or out
      illegal  an access that ends in SIGSEGV or SIGBUS
      evict    a victim, just before it is evicted
    ADDRESS stands for its whole page. `kernel` adds the pages that system calls touch.
    These are ordinary breakpoints: `delete`, `disable` and `ignore` work on them."""
    wanted = parse(words)
    for function in FUNCTIONS[wanted.kind]:
        MemoryBreakpoint(function, wanted)
