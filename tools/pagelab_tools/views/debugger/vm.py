"""The `vm` commands. Each function's docstring is its help in gdb."""

import inspect
from typing import Callable

import gdb

from . import breaks, faults, guide, kernel, nodes, overviews, pages, segments, skipping
from .kernel import LIST_MAX, PAGE_SHIFT

Action = Callable[[list[str]], None]

PAGES_SHOWN = 24


def take_space(words: list[str]) -> gdb.Value:
    """Removes `pid PID` from the end. Without it, the space is the fault's or the current one."""
    if words[-2:-1] == ["pid"]:
        pid = kernel.evaluate(words.pop())
        words.pop()
        return kernel.space_of(pid)
    fault = faults.current()
    return fault.space if fault else kernel.space_of(None)


def take_address(words: list[str]) -> int:
    return kernel.evaluate(" ".join(words)) if words else faults.required().address


def expect_no_more(words: list[str]) -> None:
    if words:
        raise gdb.GdbError(f"Cannot use '{' '.join(words)}' here; `help vm` has the usage.")


def vm_fault(words: list[str]) -> None:
    """Explain the page fault that is being handled.
    Usage: vm fault
    Shows the address, the error code, the area, the entry as it is now, and what comes next."""
    expect_no_more(words)
    faults.explain(faults.required())


def vm_next(words: list[str]) -> None:
    """Run to the next of the textbook's steps of a fault, and say what happened.
    Usage: vm next
    After the last step it goes on to the next fault. Press Enter to repeat it."""
    expect_no_more(words)
    guide.go_on()


def vm_skip(words: list[str]) -> None:
    """Choose whether `step` steps over the code that decides nothing about paging.
    Usage: vm skip on|off
    That is lists, counters, events, one-line accessors, the allocators, the scheduler and the
    drivers. It is on at first; `info skip` has the list."""
    if words not in (["on"], ["off"]):
        raise gdb.GdbError("Usage: vm skip on|off")
    skipping.set_skipping(words == ["on"])


def vm_walk(words: list[str]) -> None:
    """Walk an address through the page directory and the page table.
    Usage: vm walk [ADDRESS] [pid PID]
    ADDRESS is any expression; by default, the address of the fault."""
    space = take_space(words)
    pages.print_walk(space, take_address(words))


def vm_areas(words: list[str]) -> None:
    """List the areas of a process, with their resident and swapped pages.
    Usage: vm areas [pid PID]"""
    space = take_space(words)
    expect_no_more(words)
    pages.print_areas(space)


def vm_frame(words: list[str]) -> None:
    """Show a frame, and every entry that maps it.
    Usage: vm frame NUMBER
           vm frame [address ADDRESS] [pid PID]
    NUMBER may also be a struct frame pointer. By default, the frame of the faulting page."""
    if words and words[0] not in ("address", "pid"):
        value = gdb.parse_and_eval(" ".join(words))
        is_frame = str(value.type).endswith("struct frame *")
        pages.print_frame(pages.frame_number(value) if is_frame else int(value))
        return
    space = take_space(words)
    address = take_address(words[1:])
    entry = pages.table_entry(pages.directory_of(space), address) if (
        address < kernel.KERNEL_BASE) else 0
    if not pages.has_frame(entry):
        raise gdb.GdbError(f"The page at {address:#010x} has no frame; `vm walk` says why.")
    pages.print_frame(entry >> PAGE_SHIFT)


def vm_policy(words: list[str]) -> None:
    """Show the policy's pages in its own order, with R, D, its scores and its hand.
    Usage: vm policy [all] [pid PID]
    Under local replacement each process has its own. Without `all`, only the first few."""
    has_space = words[-2:-1] == ["pid"] or kernel.variable("current_task")["space"]
    pool = take_space(words)["pool"] if has_space else None
    expect_no_more([word for word in words if word != "all"])
    pool = pool or kernel.variable("global_pool") or kernel.variable("replay_pool")
    if not pool:
        raise gdb.GdbError("The policy is not running at this point.")
    pool.fetch_lazy()
    overviews.print_policy(pool, LIST_MAX if words else PAGES_SHOWN)


def vm_processes(words: list[str]) -> None:
    """List the processes, with their pages, working sets and faults.
    Usage: vm processes"""
    expect_no_more(words)
    overviews.print_processes()


def vm_buddy(words: list[str]) -> None:
    """Show the buddy allocator's free lists.
    Usage: vm buddy"""
    expect_no_more(words)
    overviews.print_buddy()


def vm_slabs(words: list[str]) -> None:
    """Show the slab caches, with their full, partial and empty slabs.
    Usage: vm slabs"""
    expect_no_more(words)
    overviews.print_slabs()


def vm_nodes(words: list[str]) -> None:
    """Show the NUMA nodes, and how many pages each process has on each.
    Usage: vm nodes"""
    expect_no_more(words)
    nodes.print_nodes()


def vm_segments(words: list[str]) -> None:
    """Show the segments in memory with the holes between them, and those on swap.
    Usage: vm segments"""
    expect_no_more(words)
    segments.print_segments()


def vm_check(words: list[str]) -> None:
    """Run the kernel's invariant checker.
    Usage: vm check
    It names the first frame, page or slot that breaks a rule, and the rule."""
    expect_no_more(words)
    overviews.print_check()


def vm_break(words: list[str]) -> None:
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
    breaks.add(words)


class Command(gdb.Command):
    def __init__(self, action: Action) -> None:
        self.__doc__ = inspect.getdoc(action)
        self.action = action
        super().__init__(action.__name__.replace("_", " "), gdb.COMMAND_USER,
                         gdb.COMPLETE_EXPRESSION)

    def invoke(self, argument: str, from_tty: bool) -> None:
        if self.action is not vm_next:
            self.dont_repeat()
        if not gdb.selected_inferior().pid:
            raise gdb.GdbError("The machine is off. Quit, and start `pagelab debug` again.")
        try:
            self.action(argument.split())
        except gdb.error as error:
            raise gdb.GdbError(str(error)) from None


class Prefix(gdb.Command):
    """Look at pagelab's virtual memory, and break on faults."""

    def __init__(self) -> None:
        super().__init__("vm", gdb.COMMAND_USER, gdb.COMPLETE_COMMAND, True)

    def invoke(self, argument: str, from_tty: bool) -> None:
        gdb.execute("help vm")
        if argument:
            raise gdb.GdbError(f"There is no command 'vm {argument}'.")


def register() -> None:
    Prefix()
    for action in (vm_next, vm_fault, vm_walk, vm_areas, vm_frame, vm_policy, vm_processes,
                   vm_buddy, vm_slabs, vm_nodes, vm_segments, vm_check, vm_break, vm_skip):
        Command(action)
