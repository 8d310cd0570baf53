"""Policies against frame counts: the runs, and the table and plot of one figure from each."""

import bisect
import collections
import dataclasses
import itertools
import operator
import os
from dataclasses import dataclass, field
from typing import Iterator, Sequence

from ..base import batch, plots, tables
from ..base.errors import TIMED_OUT, PagelabError
from ..machine import machine
from ..machine.options import RunOptions
from . import curves, subject
from .simulator import Plan, Record
from .traces import PageString

BOUND = "opt"
DEFAULT_POINTS = 8
MOST_BINS = 200
METRIC_WORDS = {"faults": "page faults", "reads": "pages read", "writes": "pages written"}


def spread_frames(least: int, needed: int) -> list[int]:
    """Frame counts from a small share of what is needed up to all of it."""
    counts = (-(-needed * point // DEFAULT_POINTS) for point in range(1, DEFAULT_POINTS + 1))
    return sorted({max(count, least) for count in counts})


def run_program(options: RunOptions, stdin: bytes) -> Record:
    """A row with the kernel's counters, which a run that was stopped does not have."""
    result = machine.run(options, machine.Hooks(stdin=stdin, stdout=len))
    counters = result.counters
    if result.status in subject.NEVER_RAN and not counters.get("faults"):
        message = result.stderr.decode(errors="replace").strip()
        raise PagelabError(message.removeprefix("pagelab: "), result.status)
    row: Record = {"policy": options.chosen_policy(), "frames": options.frames,
                   "status": result.status}
    if counters:
        row |= {"faults": counters["faults"], "reads": counters["swap_in"] + counters["file_in"],
                "writes": counters["swap_out"] + counters["file_out"], **counters}
    return row


def run_programs(options: RunOptions, stdin: bytes, policies: Sequence[str],
                 frames: Sequence[int], jobs: int) -> list[Record]:
    variants = [dataclasses.replace(options, policy=policy, frames=count)
                for policy, count in itertools.product(policies, frames)]
    return batch.run_all(lambda variant: run_program(variant, stdin), variants, jobs)


@dataclass(frozen=True)
class Comparison:
    title: str
    rows: Sequence[Record]  # every policy at every frame count, in that order
    metric: str
    distances: dict[str, list[int]] = field(default_factory=dict)  # of the stack policies

    def by_policy(self) -> dict[str, Sequence[Record]]:
        leader = self.rows[0]["policy"]
        each = bisect.bisect(self.rows, False, key=lambda row: bool(row["policy"] != leader))
        return {self.rows[first]["policy"]: self.rows[first:first + each]
                for first in range(0, len(self.rows), each)}

    def metric_words(self) -> str:
        return METRIC_WORDS.get(self.metric, self.metric)

    def cell(self, row: Record, bound: Record | None) -> str:
        if row.get("status"):
            return "timed out" if row["status"] == TIMED_OUT else f"status {row['status']}"
        text = f"{row[self.metric]:,}"
        if bound is not None and bound is not row and self.metric == "faults":
            text += f" ({row['faults'] / bound['faults']:.2f})"
        return text

    def table_lines(self) -> Iterator[str]:
        columns = self.by_policy()

        def line(number: int) -> list[str]:
            if number == 0:
                return ["frames", *columns]
            rows = {policy: column[number - 1] for policy, column in columns.items()}
            return [f"{self.rows[number - 1]['frames']:,}",
                    *(self.cell(row, rows.get(BOUND)) for row in rows.values())]

        lines: Sequence[Sequence[str]] = tables.OnDemand(
            line, range(len(self.rows) // len(columns) + 1))
        has_ratios = BOUND in columns and len(columns) > 1 and self.metric == "faults"
        yield self.metric_words() + f" (and as a multiple of {BOUND}'s)" * has_ratios
        # The long way is down.
        yield from tables.aligned_lines(list(zip(*lines)) if len(columns) > len(lines) else lines)

    def points(self, rows: Sequence[Record]) -> list[tuple[float, float]]:
        """Of very many, only those at which the curve bends."""
        points = ((row["frames"], row[self.metric]) for row in rows if not row.get("status"))
        if len(rows) <= batch.MAX_NUMBERS:
            return list(points)
        return [end for _, level in itertools.groupby(points, operator.itemgetter(1))
                for end in (next(level), *collections.deque(level, maxlen=1))]

    def plot(self) -> plots.Plot:
        lines = [plots.Line(policy, self.points(rows), is_bound=policy == BOUND)
                 for policy, rows in self.by_policy().items()]
        panels = [plots.Panel(self.metric_words(), lines)]
        if self.distances:  # a policy keeps its place in the list, and with it its colour
            panels.append(plots.Panel("references at this distance", [
                dataclasses.replace(line, points=binned(self.distances.get(line.label, [])))
                for line in lines], x_label="stack distance", logarithmic=True))
        return plots.Plot(self.title, "frames", panels)


def binned(counts: Sequence[int]) -> list[tuple[float, float]]:
    """The counts for 1, 2, ..., or if they are too many to see, the means of neighbours."""
    width = len(counts) // MOST_BINS + 1
    if width == 1:
        return list(enumerate(counts, 1))
    bins = ((first, counts[first:first + width]) for first in range(0, len(counts), width))
    return [(first + (len(part) + 1) / 2, sum(part) / len(part)) for first, part in bins]


def of_trace(plan: Plan, string: PageString, rows: Sequence[Record], title: str | None,
             metric: str = "faults", with_distances: bool = True) -> Comparison:
    distances = {policy.name: curves.distances(policy, string, max(plan.frames))
                 for policy in plan.policies if with_distances and plan.has_curve(policy)}
    return Comparison(title or f"{os.path.basename(string.name)}: {string.references:,} references",
                      rows, metric, distances)
