"""`vm next`: runs to the next of the textbook's steps, and says what happened and what changed."""

import contextlib
import textwrap
from dataclasses import dataclass, field
from typing import Iterator

import gdb

from ..fault_story import FATES, FUNCTIONS, PAGE, RETURNED, STEPS, Step
from . import faults, kernel, pages
from .kernel import PAGE_SHIFT, PAGE_SIZE

WIDTH = 96


@dataclass
class Watched:
    """What is compared from one step to the next."""

    fault: tuple[int, int] = (0, 0)  # the space's id and the address
    entries: dict[int, tuple[str, int]] = field(default_factory=dict)  # label and value, by place
    free_frames: int = 0


watched = Watched()


class Stop(gdb.Breakpoint):
    """Stops for one task only, since others fault too while it sleeps."""

    def __init__(self, function: str, task: int | None, call: gdb.Frame | None = None) -> None:
        """On entry to the function, or at the return of this call of it."""
        caller = call.older() if call else None
        super().__init__(f"*{caller.pc()}" if caller else function, internal=True)
        self.silent = True
        self.function, self.wanted_task, self.at_return = function, task, call is not None
        self.arguments = arguments_of(call) if call else {}
        self.reached = False

    def stop(self) -> bool:
        self.reached = not kernel.variable("trap_in_irq") and self.wanted_task in (
            None, int(kernel.variable("current_task")))
        return self.reached


def arguments_of(call: gdb.Frame) -> dict[str, gdb.Value]:
    """Read at once, since the call's stack will soon be gone."""
    block = gdb.block_for_pc(int(call.function().value().address))
    values = {item.name: item.value(call) for item in block if item.is_argument}
    for value in values.values():
        value.fetch_lazy()
    return values


def frame_given(value: gdb.Value) -> int:
    """`value` points at a frame, or at a frame's contents."""
    if value.type.target().code == gdb.TYPE_CODE_VOID:
        return (int(value) - kernel.KERNEL_BASE) >> PAGE_SHIFT
    return pages.frame_number(value)


def holds(fact: int, wanted: bool | str, fault: faults.Fault) -> bool:
    if isinstance(wanted, bool):
        return bool(fact) == wanted
    return fact == (fault.address & -PAGE_SIZE if wanted == PAGE else kernel.constant(wanted))


def step_at(stop: Stop, fault: faults.Fault) -> tuple[Step, int | None] | None:
    """The first step whose conditions hold here, and its frame's number."""
    given = stop.arguments if stop.at_return else arguments_of(gdb.newest_frame())
    entry, rights = fault.entry, ["PRESENT", "USER", *(["WRITABLE"] if fault.write else [])]
    facts = {name: int(value) for name, value in given.items()} | {
        "result": kernel.evaluate("$al"), "trapped": fault.trap is not None, "write": fault.write,
        "allowed": all(pages.has(entry, right) for right in rights)}
    for step in STEPS:
        if (step.function, step.at_return) != (stop.function, stop.at_return):
            continue
        frame = None
        if step.frame_from:
            frame = frame_given(kernel.at(kernel.evaluate("$eax"), "frame")
                                if step.frame_from == RETURNED else given[step.frame_from])
            facts |= {"state": int(pages.frame_numbered(frame)["state"]),
                      "named": entry >> PAGE_SHIFT == frame and not pages.has(entry, "SWAPPED")}
        if all(holds(facts[name], wanted, fault) for name, wanted in step.when.items()):
            return step, frame
    return None


def in_handler() -> bool:
    return any(call.name() == faults.HANDLER for call in faults.kernel_frames())


@contextlib.contextmanager
def stops_ahead() -> Iterator[list[Stop]]:
    """Breakpoints on every step that can come next."""
    stops = []
    try:
        if in_handler():
            task = int(kernel.variable("current_task"))
            stops += [Stop(name, task) for name in FUNCTIONS if name != gdb.newest_frame().name()]
            stops += [Stop(str(call.name()), task, call) for call in faults.kernel_frames()
                      if call.name() in FUNCTIONS]
        else:
            stops.append(Stop(faults.HANDLER, None))
        yield stops
    finally:
        for stop in stops:
            stop.delete()


def run_to_next_step(fault: faults.Fault | None) -> tuple[Step, int | None] | None:
    """The step and its frame's number. None if the machine stopped for another reason."""
    while True:
        with stops_ahead() as stops:
            gdb.execute("continue", to_string=True)
            reached = next((stop for stop in stops if stop.reached), None)
            if reached is None:
                return None
            if found := step_at(reached, fault or faults.required()):
                return found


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
    fate = FATES["no trap" if fault.trap is None else "not yet known"] if step.signal else ""
    text = f"{step.sentence} {fate}".format(
        process=kernel.process_name(int(fault.space["pid"])), access=fault.access,
        address=f"{fault.address:#010x}", page=f"{fault.address & -PAGE_SIZE:#010x}",
        slot=fault.entry >> PAGE_SHIFT, frame=frame, signal=step.signal)
    return text[0].upper() + text[1:]


def go_on() -> None:
    """Run to the next of the textbook's steps of a fault, and say what happened.
    Usage: vm next
    After the last step it goes on to the next fault. Press Enter to repeat it."""
    fault = faults.current() if in_handler() else None
    if fault:
        watch_fault(fault, afresh=False)
    with kernel.without_user_breakpoints():
        reached = run_to_next_step(fault)
    if reached is None:
        if gdb.selected_inferior().pid:
            print("The machine stopped before the next step of a fault.")
        return
    step, frame = reached
    fault = fault if fault and step.number else faults.required()
    watch_fault(fault, afresh=step.number == 0)
    if step.frame_from == "victim" and not step.at_return and frame is not None:
        watch_victim(frame)
    print(f"{step.title}\n" + textwrap.fill(sentence(step, fault, frame), WIDTH,
                                            initial_indent="  ", subsequent_indent="  "))
    print_changes(fault)
    print_place()
