"""`vm next`: runs to the next of the textbook's steps, and says what happened and what changed."""

import contextlib
import textwrap
from dataclasses import dataclass, field
from typing import Iterator

import gdb

from ..fault_story import RETURNED, STEPS, Step
from . import faults, kernel, pages
from .kernel import PAGE_SHIFT, PAGE_SIZE

WIDTH = 96
ON_ENTRY = {step.function: step for step in STEPS if not step.at_return}
ON_RETURN = {step.function: step for step in STEPS if step.at_return}


@dataclass
class Watched:
    """What is compared from one step to the next."""

    fault: tuple[int, int] = (0, 0)  # the space's id and the address
    entries: dict[int, tuple[str, int]] = field(default_factory=dict)  # label and value, by place
    free_frames: int = 0


watched = Watched()


class Stop(gdb.Breakpoint):
    """Stops for one task only, since others fault too while it sleeps."""

    def __init__(self, where: str, task: int | None, step: Step | None,
                 frame: int | None = None) -> None:
        super().__init__(where, internal=True)
        self.silent = True
        self.wanted_task, self.step, self.frame_number = task, step, frame
        self.reached = False

    def stop(self) -> bool:
        self.reached = not kernel.variable("trap_in_irq") and self.wanted_task in (
            None, int(kernel.variable("current_task")))
        return self.reached


def frame_argument(step: Step, call: gdb.Frame) -> int | None:
    if step.frame_from in ("", RETURNED):
        return None
    return pages.frame_number(call.read_var(step.frame_from))


def in_handler() -> bool:
    return any(call.name() == faults.HANDLER for call in faults.kernel_frames())


@contextlib.contextmanager
def stops_ahead() -> Iterator[list[Stop]]:
    """Breakpoints on every step that can come next."""
    stops = []
    try:
        if in_handler():
            task = int(kernel.variable("current_task"))
            stops += [Stop(name, task, ON_ENTRY.get(name)) for name in {*ON_ENTRY, *ON_RETURN}
                      if name != gdb.newest_frame().name()]
            for call in faults.kernel_frames():
                step, caller = ON_RETURN.get(call.name() or ""), call.older()
                if step and caller:
                    stops.append(Stop(f"*{caller.pc()}", task, step, frame_argument(step, call)))
        else:
            stops.append(Stop(faults.HANDLER, None, ON_ENTRY[faults.HANDLER]))
        yield stops
    finally:
        for stop in stops:
            stop.delete()


def run_to_next_step() -> tuple[Step, int | None] | None:
    """The step and its frame's number. None if the machine stopped for another reason."""
    while True:
        with stops_ahead() as stops:
            gdb.execute("continue", to_string=True)
            reached = next((stop for stop in stops if stop.reached), None)
            if reached is None:
                return None
            step, frame = reached.step, reached.frame_number
        if step and step.frame_from == RETURNED:
            return step, pages.frame_number(kernel.at(kernel.evaluate("$eax"), "frame"))
        if step:
            return step, frame if step.at_return else frame_argument(step, gdb.newest_frame())


def watch_entry(space: gdb.Value, address: int, label: str) -> None:
    if place := pages.entry_place(pages.directory_of(space), address):
        watched.entries.setdefault(place, (label, kernel.word_at(place)))


def watch_fault(fault: faults.Fault, afresh: bool) -> None:
    identity = (int(fault.space["id"]), fault.address)
    if afresh or identity != watched.fault:
        watched.fault, watched.entries = identity, {}
        watched.free_frames = faults.frames_free(fault.space)
    if fault.address < kernel.KERNEL_BASE:
        watch_entry(fault.space, fault.address, "the page's entry")


def watch_victim(number: int) -> None:
    for mapping in pages.mappings_of(pages.frame_numbered(number)):
        address = int(mapping["address"])
        watch_entry(mapping["space"], address, f"the victim's entry, for {address:#010x} in "
                    + kernel.process_name(int(mapping["space"]["pid"])))


def print_changes(fault: faults.Fault) -> None:
    for place, (label, before) in watched.entries.items():
        if (now := kernel.word_at(place)) != before:
            print(f"  Changed: {label}\n    was {pages.describe_entry(before)}\n"
                  f"    now {pages.describe_entry(now)}")
            watched.entries[place] = (label, now)
    if (free := faults.frames_free(fault.space)) != watched.free_frames:
        print(f"  Changed: free frames, from {watched.free_frames} to {free}")
        watched.free_frames = free


def print_place() -> None:
    call = gdb.newest_frame()
    place = call.find_sal()
    if place.symtab:
        print(f"  Now in {call.name()}, at {place.symtab.filename}:{place.line}")


def sentence(step: Step, fault: faults.Fault, frame: int | None) -> str:
    text = step.sentence.format(
        process=kernel.process_name(int(fault.space["pid"])), access=fault.access,
        address=f"{fault.address:#010x}", page=f"{fault.address & -PAGE_SIZE:#010x}",
        slot=fault.entry >> PAGE_SHIFT, frame=frame)
    return text[0].upper() + text[1:]


def refusal() -> str:
    """At the return of a function that gives a fault_result: that, unless all is well."""
    result = gdb.parse_and_eval("$eax").cast(kernel.structure("fault_result"))
    return f"It failed, with {result}." if int(result) else ""


def go_on() -> None:
    fault = faults.current() if in_handler() else None
    if fault:
        watch_fault(fault, afresh=False)
    with kernel.without_user_breakpoints():
        reached = run_to_next_step()
    if reached is None:
        if gdb.selected_inferior().pid:
            print("The machine stopped before the next step of a fault.")
        return
    step, frame = reached
    fault = fault if fault and step.number else faults.required()
    watch_fault(fault, afresh=step.number == 0)
    if step.frame_from == "victim" and not step.at_return and frame is not None:
        watch_victim(frame)
    failure = refusal() if step.number >= 5 else ""
    print(f"{step.title}\n" + textwrap.fill(failure or sentence(step, fault, frame), WIDTH,
                                            initial_indent="  ", subsequent_indent="  "))
    print_changes(fault)
    print_place()
