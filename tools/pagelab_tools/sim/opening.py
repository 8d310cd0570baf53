"""Makes up a past that leaves a policy as the starting table says.

A policy has no hook for being handed a table. But it believes what its ordinary hooks are told, so
we tell it that each page came at `loaded` and was referenced at `used`, as often as `count` says;
counters that ticks feed get the ticks that would have fed them. The simulator and the kernel take
the same steps: `struct opening_step` in kernel/abi/pagelab.h.
"""

import dataclasses
import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import Iterator, NamedTuple, Sequence

from ..base.errors import PagelabError
from .start_table import StartTable
from .traces import PageString
from .traits import Hand, Score, Traits
from .variations import Variations

STEP = struct.Struct("=7I")
MAX_STEPS = 2_000_000


class Action(IntEnum):
    LOAD = 0
    USE = 1
    SET_R = 2
    ADVANCE = 3
    TICK = 4
    SWEEP = 5


class Step(NamedTuple):
    action: Action
    time: int
    page: int = 0
    frame: int = 0
    tie_order: int = 0
    referenced: int = 0
    dirty: int = 0


@dataclass(frozen=True)
class Page:
    """A row with its gaps filled."""

    number: int  # its index in the string
    frame: int
    loaded: int
    used: int
    referenced: int
    dirty: int
    count: int
    tie_order: int = 0

    def step(self, action: Action, time: int, referenced: int = 0) -> Step:
        return Step(action, time, self.number, self.frame, self.tie_order, referenced, self.dirty)


@dataclass(frozen=True)
class Opening:
    steps: list[Step]
    origin: int  # the policy's time less the table's, since the policy's must begin above 0

    def encode(self) -> bytes:
        return b"".join(STEP.pack(*step) for step in self.steps)


def counts_of(table: StartTable, traits: Traits) -> list[int]:
    """A binary counter that is narrower than the policy's stands for its newest bits."""
    fed_by_ticks = traits.score in (Score.TICKS_USED, Score.SHIFTED)
    shift = max(traits.score_bits - table.count_width, 0) if table.count_width else 0
    for row in table.rows:
        if traits.score_bits and (row.count or 0) >> traits.score_bits:
            raise PagelabError(f"{row.where}: the count {row.count} does not fit the policy's "
                               f"counter of {traits.score_bits} bits; write binary as 0b101")
    return [int(not fed_by_ticks) if row.count is None else row.count << shift
            for row in table.rows]


def pages_of(table: StartTable, variations: Variations, traits: Traits,
             string: PageString) -> list[Page]:
    """In the order of loading. Without that column they came frame by frame, just in time."""
    on_arrival = 0 if traits.ignores_arrival else variations.arrival_r
    first_use = min(row.used or 0 for row in table.rows)
    rows = sorted(zip(table.rows, counts_of(table, traits)), key=lambda pair: pair[0].frame)
    pages = []
    for just_in_time, (row, count) in enumerate(rows, first_use + 1 - len(rows)):
        loaded = just_in_time if row.loaded is None else row.loaded
        pages.append(Page(string.named[row.page], row.frame, loaded,
                          loaded if row.used is None else row.used,
                          on_arrival if row.referenced is None else row.referenced,
                          row.dirty, count))
    pages.sort(key=lambda page: (getattr(page, variations.ties), page.loaded))
    pages = [dataclasses.replace(page, tie_order=page.frame if variations.ties == "frame" else rank)
             for rank, page in enumerate(pages)]
    return sorted(pages, key=lambda page: page.loaded)


def arrivals_and_uses(pages: Sequence[Page], traits: Traits) -> list[Step]:
    loads = [page.step(Action.LOAD, page.used if traits.score == Score.STAMP else page.loaded,
                       page.referenced or traits.ignores_arrival) for page in pages]
    uses = []
    for page in sorted(pages, key=lambda page: (page.used, page.tie_order)):
        times = page.count if traits.score == Score.USES else 1
        uses += [page.step(Action.USE, page.used)] * times + [Step(Action.ADVANCE, page.used)]
    # Time runs forwards, unless that would change the order in which the pages must arrive.
    in_order = all(earlier.time <= later.time for earlier, later in zip(loads, loads[1:]))
    return sorted(loads + uses, key=lambda step: step.time) if in_order else loads + uses


def ticks(pages: Sequence[Page], traits: Traits, time: int) -> Iterator[Step]:
    """A tick clears R, so only the first needs to be told where R is 0."""
    adds = traits.score == Score.TICKS_USED
    for tick in range(max(page.count for page in pages) if adds else traits.score_bits):
        for page in pages:
            referenced = int(page.count > tick) if adds else page.count >> tick & 1
            if referenced or tick == 0:
                yield page.step(Action.SET_R, time, referenced)
        yield Step(Action.TICK, time)


def make(table: StartTable, variations: Variations, traits: Traits, string: PageString) -> Opening:
    """`table` is that of the variations, fitted to the frames."""
    if sum(row.count or 0 for row in table.rows) > MAX_STEPS:
        raise PagelabError(f"--start: the counts add up to more than {MAX_STEPS:,}")
    pages, end = pages_of(table, variations, traits, string), table.latest_time()
    origin = max(0, 1 - pages[0].loaded)
    row = variations.row_under_hand(string)
    hand = [page.number for page in pages].index(string.named[row.page]) if row else 0
    if traits.hand == Hand.RING:  # the first page of a ring stays under the hand
        pages = pages[hand:] + pages[:hand]
    steps = [*arrivals_and_uses(pages, traits), *ticks(pages, traits, end)]
    if traits.hand == Hand.SWEEPING and hand:
        steps += [pages[hand].step(Action.SET_R, end, 0), pages[hand].step(Action.SWEEP, end)]
    steps += [page.step(Action.SET_R, end, page.referenced) for page in pages]
    return Opening([step._replace(time=step.time + origin) for step in steps], origin)
