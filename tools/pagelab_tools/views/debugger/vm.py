"""The `vm` commands. A command is a function, whose docstring is its help in gdb."""

import inspect
from typing import Callable

import gdb

from . import breaks, faults, guide, kernel, nodes, overviews, pages, segments, skipping
from .kernel import LIST_MAX, PAGE_SHIFT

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


def vm_fault() -> None:
    """Explain the page fault that is being handled.
    Usage: vm fault
    Shows the address, the error code, the area, the entry as it is now, and what comes next."""
    faults.explain(faults.required())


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


# A function with a parameter gets the words that follow the command.
COMMANDS: dict[str, Callable[..., None]] = {
    "next": guide.go_on, "fault": vm_fault, "break": breaks.add, "skip": vm_skip,
    "walk": vm_walk, "areas": vm_areas, "frame": vm_frame, "policy": vm_policy,
    "processes": overviews.print_processes, "check": overviews.print_check,
    "buddy": overviews.print_buddy, "slabs": overviews.print_slabs,
    "nodes": nodes.print_nodes, "segments": segments.print_segments,
}


class Command(gdb.Command):
    def __init__(self, name: str, action: Callable[..., None]) -> None:
        self.__doc__ = inspect.getdoc(action)
        self.action = action
        super().__init__(f"vm {name}", gdb.COMMAND_USER, gdb.COMPLETE_EXPRESSION)

    def invoke(self, argument: str, from_tty: bool) -> None:
        if self.action is not guide.go_on:
            self.dont_repeat()
        if not gdb.selected_inferior().pid:
            raise gdb.GdbError("The machine is off. Quit, and start `pagelab debug` again.")
        try:
            if inspect.signature(self.action).parameters:
                self.action(argument.split())
            else:
                expect_no_more(argument.split())
                self.action()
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
    for name, action in COMMANDS.items():
        Command(name, action)
