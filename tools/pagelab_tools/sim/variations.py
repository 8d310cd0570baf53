"""The options by which an exercise differs from the model."""

import argparse
from dataclasses import dataclass
from typing import Sequence

from ..base.errors import PagelabError
from . import start_table
from .engine import Algorithm
from .start_table import Row, StartTable
from .traces import PageString
from .traits import Hand, Score, Traits

TIE_RULES = ("loaded", "used", "frame")  # in the order of enum tie_rule
TIE_WORDS = {"loaded": "was loaded earliest", "used": "was used longest ago",
             "frame": "is in the lowest frame"}
COUNTERS = (Score.USES, Score.TICKS_USED, Score.SHIFTED)


@dataclass(frozen=True)
class Variations:
    start: StartTable | None = None
    hand: str | None = None
    arrival_r: int = 1
    ties: str = TIE_RULES[0]

    def page_names(self) -> list[str]:
        """For the `names` of traces.read."""
        pages = [row.page for row in self.start.rows] if self.start else []
        return pages + ([] if self.hand is None else [self.hand])

    def start_time(self) -> int:
        return self.start.latest_time() if self.start else 0

    def row_under_hand(self, string: PageString) -> Row | None:
        rows = self.start.rows if self.start and self.hand in string.named else []
        return next((row for row in rows
                     if string.named[row.page] == string.named[str(self.hand)]), None)

    def check_pages(self, string: PageString) -> None:
        seen: set[int] = set()
        for row in self.start.rows if self.start else ():
            if row.page not in string.named:
                raise PagelabError(f"{row.where}: '{row.page}' is not written like a page of "
                                   f"{string.name}, which was read as {string.format}")
            if string.named[row.page] in seen:
                raise PagelabError(f"{row.where}: page {row.page} is there twice")
            seen.add(string.named[row.page])
        if self.hand is not None and not self.row_under_hand(string):
            raise PagelabError(f"--hand {self.hand}: the hand must start at one of the starting "
                               f"pages, which are {' '.join(self.page_names()[:-1])}")

    def remarks(self, policies: Sequence[tuple[Algorithm, Traits]]) -> list[str]:
        """What the user asked for and will not get, or not from every policy."""
        found = []
        handless = [policy.name for policy, traits in policies if traits.hand == Hand.NONE]
        if self.hand is not None and handless:
            found.append(f"--hand has no effect on {', '.join(handless)}: it needs a clock whose "
                         "`hand` hook begins at the page loaded earliest")
        uncounted = [policy.name for policy, traits in policies if traits.score not in COUNTERS]
        if self.start and self.start.rows[0].count is not None and uncounted:
            found.append(f"the column 'count' sets no counter in {', '.join(uncounted)}: it needs "
                         "a policy that shows one like those of lfu, nfu or aging")
        outside = [policy.name for policy, _ in policies if policy.outside]
        if self.ties != TIE_RULES[0] and outside:
            found.append("--ties changes what page_load_order gives, so it holds for "
                         f"{', '.join(outside)} only where that, or heap.h, breaks the ties")
        return found


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("exercises that differ from the model (and | in a string "
                                      "is a tick)")
    group.add_argument("--start", metavar="'A B C'|FILE", help="the pages in memory at first, or "
                       f"a table with a header of {start_table.COLUMN_NAMES}")
    group.add_argument("--hand", metavar="PAGE", help="where a clock's hand starts (default: at "
                       "the page loaded earliest)")
    add_rule_arguments(group)


def add_rule_arguments(group: "argparse._ArgumentGroup") -> None:
    group.add_argument("--arrival-r", type=int, choices=(0, 1), default=1,
                       help="the R that the faulting reference leaves (default: 1)")
    group.add_argument("--ties", choices=TIE_RULES, default=TIE_RULES[0], type=str.lower,
                       help="ties go to the page loaded earliest (the default), used longest ago, "
                       "or in the lowest frame")


def from_args(args: argparse.Namespace) -> Variations:
    if args.hand is not None and args.start is None:
        raise PagelabError("--hand needs --start: in an empty memory, the hand starts at the first "
                           "page to arrive")
    return Variations(None if args.start is None else start_table.read(args.start), args.hand,
                      args.arrival_r, args.ties)
