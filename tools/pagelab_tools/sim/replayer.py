"""Has the real kernel make a page string's references, through user/replay.c."""

import itertools
import json
import struct
from array import array

from ..base import batch
from ..base.errors import FAILED, PagelabError
from ..base.host import MIB
from ..machine import machine
from ..machine.options import RunOptions
from . import simulator
from .opening import Action, Opening
from .simulator import Algorithm, Plan
from .traces import PageString
from .variations import TIE_RULES

MAX_ARENA_PAGES = 100_000
MAX_WORDS = 10_000_000
GUEST_FILE = "/replay.string"
PAGE = 4096

# How far past a faulting page each prefetcher can look. Any other may look MAX_REACH pages ahead.
REACH = {"none": 0, "fdpa": 0, "dpmin": 0, "obl": 1, "sl": 1}
MAX_REACH = 255


def lay_out(numbers: list[int], reach: int, both_ways: bool = False) -> tuple[list[int], int]:
    """Gives each page a place in the arena, and returns the places and the arena's size.

    Pages keep their order and their distances, except that a gap too wide for a prefetcher to cross
    shrinks to the least that is still too wide. One that looks `both_ways` enters a gap from either
    end, and also the one between page 0 and the lowest page.
    """
    widest = reach * (2 if both_ways else 1) + 2 if reach else 1
    places: dict[int, int] = {}
    place, previous = 0, 0 if both_ways else min(numbers)
    for number in sorted(numbers):
        place += min(number - previous, widest)
        places[number], previous = place, number
    return [places[number] for number in numbers], place + widest


def arena_for(plan: Plan, string: PageString) -> tuple[list[int], int]:
    too_large = PagelabError(
        f"replay takes at most {MAX_WORDS:,} references to {MAX_ARENA_PAGES:,} pages, counting "
        "those that a prefetcher could bring in; `pagelab sim` takes more")
    if string.words > MAX_WORDS or string.pages > MAX_ARENA_PAGES:
        raise too_large
    reach = REACH.get(plan.prefetcher.name, min(MAX_REACH, max(plan.frames)))
    places, arena = lay_out(string.read_page_numbers(), reach, "readahead_down" in plan.settings)
    if arena > MAX_ARENA_PAGES:
        raise too_large
    return places, arena


def variation_of(plan: Plan, policy: Algorithm, string: PageString, places: list[int],
                 arena: int) -> bytes:
    """A struct replay_variation, less its addresses, and then its two arrays."""
    first = plan.opening_for(policy, string)
    steps = [step._replace(page=places[step.page]) for step in first.steps]
    taken = {step.frame for step in steps if step.action == Action.LOAD}
    free = list(itertools.islice((frame for frame in itertools.count() if frame not in taken),
                                 arena - len(taken)))
    fields = struct.pack("<9I", plan.arrival_r_for(policy), TIE_RULES.index(plan.variations.ties),
                         string.ticks > 0, first.origin, 0, len(steps), 0, 0, len(free))
    stack = array("I", [*reversed(free), *taken])  # the lowest is on top; the rest is room
    return fields + Opening(steps, first.origin).encode() + stack.tobytes()


def run_options(plan: Plan, policy: Algorithm, string: PageString, arena: int,
                file_size: int, timeout: float | None) -> RunOptions:
    """Memory is ample, so that the frame count of the experiment is the only limit."""
    size = arena * PAGE
    needed = size + size // 4 + string.words * 12 + 2 * file_size
    return RunOptions(
        command=["replay", GUEST_FILE, *map(str, plan.frames)], policy=policy.source,
        prefetch=plan.prefetcher.name, settings={"replay": "1", **plan.settings_for(policy)},
        mem=(needed // MIB + 16) * MIB, swap=(2 * size // MIB + 8) * MIB, timeout=timeout)


def replay(plan: Plan, string: PageString, timeout: float | None = None) -> list[simulator.Record]:
    """Boots once for each policy. The rows are as simulator.simulate gives them."""
    if len(plan.frames) > batch.MAX_NUMBERS:
        raise PagelabError(f"replay takes at most {batch.MAX_NUMBERS:,} frame counts, since each "
                           "is a run of its own; `pagelab sim` takes more")
    places, arena = arena_for(plan, string)
    common = (struct.pack("<IIII", arena, string.pages, string.words, string.references)
              + array("I", places).tobytes() + string.read_words())
    progress = simulator.Progress(len(plan.policies) * len(plan.frames), string)

    def work(policy: Algorithm) -> list[simulator.Record]:
        if policy.outside:  # the simulator can say which rule a policy breaks
            list(simulator.start("run", plan, policy, plan.frames, string))
        content = common + variation_of(plan, policy, string, places, arena)
        pending = bytearray()
        counts: list[simulator.Record] = []

        def take_output(data: bytes) -> None:
            *lines, pending[:] = (pending + data).split(b"\n")
            for line in lines:
                progress.take(policy.name, json.loads(line), counts)

        result = machine.run(run_options(plan, policy, string, arena, len(content), timeout),
                             machine.Hooks(stdout=take_output, files={GUEST_FILE: content}))
        if result.status != 0 or result.leaks():
            cause = result.failure or f"status {result.status}, leaks {result.leaks() or 'none'}"
            messages = result.stderr.decode(errors="replace").rstrip()
            raise PagelabError(f"replay of {policy.name} failed ({cause})\n{messages}",
                               result.status if result.status in (2, 124) else FAILED)
        return [simulator.row_of(plan, policy, item) for item in counts]

    return [row for rows in batch.run_all(work, plan.policies, batch.cores()) for row in rows]
