"""Has the real kernel make a workload's references, with segments or with pages."""

import dataclasses
import re
from collections import deque
from dataclasses import dataclass, field
from statistics import mean
from typing import Iterable

from ...base.host import MIB
from ...machine import machine
from ...machine.events import records
from ...machine.events.records import Event, EventType
from ...machine.options import RunOptions
from .workload import PAGE, Workload

PROGRAM = "/bin/segments"


@dataclass
class Step:
    """One reference."""

    segment: str
    fault: bool = False
    evicted: list[str] = field(default_factory=list)
    moved: list[str] = field(default_factory=list)
    bases: dict[str, int] = field(default_factory=dict)  # of the segments in memory afterwards


@dataclass(frozen=True)
class Run:
    name: str  # a fit, or "paging"
    faults: int
    evictions: int
    compactions: int
    bytes_in: int
    bytes_moved: int
    wasted: float  # a share of memory: in holes, or at the ends of pages
    fault_us: list[int]
    steps: list[Step]  # none for paging


def numbers(word: str, result: machine.Result) -> list[int]:
    return [int(text) for text in re.findall(rf"^{word} (\d+)$", result.stdout.decode(), re.M)]


def steps_from(references: list[str], events: Iterable[Event], names: dict[int, str]) -> list[Step]:
    """A reference to an absent segment owns the events up to that segment's arrival."""
    waiting = deque(events)
    bases: dict[str, int] = {}
    steps = []
    for wanted in references:
        step = Step(wanted, fault=wanted not in bases)
        while wanted not in bases:
            event = waiting.popleft()
            name = names[event.address]
            bases[name] = event.frame
            if event.detail == records.SEGMENT_OUT:
                step.evicted.append(name)
                del bases[name]
            elif event.detail == records.SEGMENT_MOVED:
                step.moved.append(name)
        step.bases = dict(sorted(bases.items(), key=lambda item: item[1]))
        steps.append(step)
    return steps


def share_in_holes(workload: Workload, steps: list[Step]) -> float:
    """The mean, from the first time that memory is short. Until then a hole costs nothing."""
    first = next((time for time, step in enumerate(steps) if step.evicted or step.moved), None)
    return 0.0 if first is None else mean(
        1 - sum(workload.sizes[name] for name in step.bases) / workload.memory
        for step in steps[first:])


def with_segments(options: RunOptions, workload: Workload, fit: str, replace: str,
                  compact: bool) -> Run:
    stream = bytearray()
    settings = {"segment_memory": str(workload.memory), "segment_fit": fit,
                "segment_replace": replace, "segment_compact": str(int(compact)),
                "events": str(records.mask_of([EventType.SEGMENT]))}
    options = dataclasses.replace(options, command=[PROGRAM], settings=options.settings | settings)
    hooks = machine.Hooks(stdin=workload.for_guest(), events=stream.extend)
    result = machine.run(options, hooks).checked("the run")
    names = dict(zip(numbers("selector", result), workload.sizes))
    steps = steps_from(workload.references, records.decode(bytes(stream)), names)
    # The kernel's own sums of bytes wrap round at 4 GiB.
    return Run(fit, result.counters["segment_faults"], result.counters["segment_evictions"],
               result.counters["segment_compactions"],
               bytes_in=sum(workload.sizes[step.segment] for step in steps if step.fault),
               bytes_moved=sum(workload.sizes[name] for step in steps for name in step.moved),
               wasted=share_in_holes(workload, steps), fault_us=numbers("fault", result),
               steps=steps)


def with_pages(options: RunOptions, workload: Workload, replace: str) -> Run:
    """Each segment starts on a page of its own, and a reference writes to all of its pages."""
    frames = workload.memory // PAGE
    arena_mib = sum(map(workload.pages, workload.sizes)) * PAGE // MIB
    options = dataclasses.replace(options, command=[PROGRAM, "--frames", str(frames)],
                                  policy=replace, mem=options.mem + 2 * arena_mib * MIB,
                                  settings=options.settings | {"replay": "1"})
    result = machine.run(options, machine.Hooks(stdin=workload.for_guest())).checked("the run")
    fault_us = numbers("fault", result)
    used = set(workload.references)
    filled = sum(workload.sizes[name] for name in used) / sum(map(workload.pages, used)) / PAGE
    return Run("paging", len(fault_us), max(0, len(fault_us) - frames), compactions=0,
               bytes_in=len(fault_us) * PAGE, bytes_moved=0, wasted=1 - filled, fault_us=fault_us,
               steps=[])
