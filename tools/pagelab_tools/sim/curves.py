"""The counts of lru and opt for every number of frames, from one pass (tools/sim/curve.h)."""

import itertools
from typing import Iterator, Sequence

from ..base.host import path_of
from ..base.tables import OnDemand
from . import engine
from .engine import Algorithm, Record
from .traces import PageString

STACK_POLICIES = ("lru", "opt")


def has_curve(policy: Algorithm) -> bool:
    return policy.source in STACK_POLICIES


def one_pass(policy: Algorithm, string: PageString, most_frames: int) -> Iterator[Record]:
    """Lines of progress, and last the curve."""
    return engine.ask(["curve", policy.source, path_of(string.file), str(most_frames)])


def counts_at(curve: Record, frames: Sequence[int], references: int) -> Sequence[Record]:
    """What the engine would print for each run; without "writes" if the curve has none."""
    hits = list(itertools.accumulate(curve["distances"]))
    resident_sums = list(itertools.accumulate(references + 1 - time for time in curve["filled"]))

    def counts(count: int) -> Record:
        filled = min(count, curve["pages"])
        faults = references - hits[filled - 1]
        writes = {"writes": curve["writes"][filled - 1]} if "writes" in curve else {}
        return {"frames": count, "references": references, "faults": faults, "reads": faults,
                **writes, "prefetch_used": 0, "prefetch_wasted": 0,
                "resident_sum": resident_sums[filled - 1], "evictions": faults - filled}

    return OnDemand(counts, frames)


def distances(policy: Algorithm, string: PageString, most_frames: int) -> list[int]:
    """How many references have a stack distance of 1, 2, ..."""
    *_, curve = one_pass(policy, string, most_frames)
    return list(curve["distances"])
