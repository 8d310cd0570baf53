"""Runs policies on a page string in the simulator of tools/sim/.

    plan = simulator.plan(["fifo", "opt"], frames=[3, 4])
    with traces.read("belady.txt") as string:
        rows = simulator.simulate(plan, string)
"""

import bisect
import functools
from typing import Iterable, Iterator, Sequence

from .. import VERSION
from ..base import batch
from ..base.errors import note
from ..base.host import memory_file, path_of
from ..base.tables import OnDemand
from . import curves, engine
from .engine import Algorithm, Record
from .planning import Plan, catalogue, choose_policies, plan, split_policies
from .traces import PageString
from .traits import Score
from .variations import TIE_RULES

__all__ = ["Algorithm", "Plan", "Record", "catalogue", "choose_policies", "plan", "split_policies"]

LONG_WORK = 1_000_000  # references, over all frame counts; less is over before it could be shared
RUNS_WORTH_A_PASS = 5
CHECKED_FRAMES = 4  # with fewer, policies hardly differ


def start(mode: str, made: Plan, policy: Algorithm, frames: Sequence[int], string: PageString,
          options: dict[str, str] | None = None) -> Iterator[Record]:
    """`options` are the engine's own."""
    settings = made.settings_for(policy) | (options or {}) | {
        "--arrival-r": str(made.arrival_r_for(policy)),
        "--ties": str(TIE_RULES.index(made.variations.ties))}
    first = made.opening_for(policy, string)
    with memory_file(first.encode()) as file:
        if first.steps:
            settings |= {"--opening": path_of(file), "--origin": str(first.origin)}
        yield from engine.run(mode, policy, string, made.prefetcher.name, frames, settings)


def row_of(made: Plan, policy: Algorithm, counts: Record) -> Record:
    """The keys are in the order of the CSV's columns, so new ones go last."""
    row: Record = {"policy": policy.name, **counts, "prefetch": made.prefetcher.name}
    if "resident_sum" in row:
        row["mean_resident"] = round(row.pop("resident_sum") / row["references"], 4)
    evictions = row.pop("evictions")
    return row | {"hits": row["references"] - row["faults"], "evictions": evictions}


class Progress:
    """Shows how far the runs that go on side by side have come."""

    def __init__(self, runs: int, string: PageString) -> None:
        self._length, self._total = string.references, runs * string.references
        self._done: dict[object, int] = {}

    def take(self, task: object, record: Record, results: list[Record]) -> None:
        """Adds a task's line to its results, unless the line only tells of progress."""
        if "progress" not in record:
            results.append(record)
        self._done[task] = len(results) * self._length + record.get("progress", 0)
        done = sum(list(self._done.values()))
        batch.show_progress(f"{done / self._total:.0%} of {self._total:,} references")

    def run_all(self, tasks: Sequence[Iterator[Record]]) -> list[list[Record]]:
        """Reads each task's lines, using all cores."""
        def follow(task: Iterator[Record]) -> list[Record]:
            results: list[Record] = []
            for record in task:
                self.take(task, record, results)
            return results

        return batch.run_all(follow, tasks, batch.cores())


def is_long(made: Plan, string: PageString) -> bool:
    return len(made.frames) * string.references > LONG_WORK or len(made.frames) > batch.MAX_NUMBERS


def counts_in_one_pass(made: Plan, policy: Algorithm, string: PageString) -> Sequence[Record]:
    """Nothing, if one pass cannot give what the policy's file would. A student may have edited
    that file, so it runs too, for one count."""
    checked = next((count for count in made.frames if count >= CHECKED_FRAMES), made.frames[-1])
    [curve], [expected] = Progress(2, string).run_all([
        curves.one_pass(policy, string, max(made.frames)),
        start("run", made, policy, [checked], string)])
    [found] = curves.counts_at(curve, [checked], string.references)
    if expected | found != expected:
        note(f"mm/policy/{policy.source}.c does not count as {policy.source.upper()} does, so "
             "each frame count is run on its own")
    elif "writes" not in found and not made.faults_only:
        note(f"{policy.name}'s write-backs need a run for each frame count; --faults-only takes "
             "one pass for all")
    else:
        return curves.counts_at(curve, made.frames, string.references)
    return []


def frames_worth_a_run(made: Plan, string: PageString) -> list[int]:
    """Of very many counts, those with room for all the pages are alike, so one stands for all."""
    if len(made.frames) <= batch.MAX_NUMBERS or made.prefetcher.name != "none":
        return made.frames
    return made.frames[:bisect.bisect_left(made.frames, string.pages) + 1]


def counts_run_by_run(made: Plan, policies: Sequence[Algorithm],
                      string: PageString) -> dict[str, Sequence[Record]]:
    """The frame counts are dealt out like cards, so that the shares take about equally long."""
    frames = frames_worth_a_run(made, string)
    shares = max(min(len(frames), batch.cores()) if is_long(made, string) else 1,
                 -(-len(frames) // batch.MAX_NUMBERS))
    tasks = [(policy, frames[first::shares]) for policy in policies for first in range(shares)]
    results = Progress(len(policies) * len(frames), string).run_all(
        [start("run", made, policy, share, string) for policy, share in tasks])
    found = {(policy.name, counts["frames"]): counts
             for (policy, _), result in zip(tasks, results) for counts in result}

    def counts_for(name: str, count: int) -> Record:
        return found.get((name, count)) or found[name, frames[-1]] | {"frames": count}

    return {policy.name: OnDemand(functools.partial(counts_for, policy.name), made.frames)
            for policy in policies}


def simulate(made: Plan, string: PageString) -> Sequence[Record]:
    """A row for each policy and frame count, in that order."""
    many = len(made.frames) >= RUNS_WORTH_A_PASS and is_long(made, string)
    counts = {policy.name: counts_in_one_pass(made, policy, string)
              for policy in made.policies if many and made.has_curve(policy)}
    counts |= counts_run_by_run(
        made, [policy for policy in made.policies if not counts.get(policy.name)], string)

    def row(number: int) -> Record:
        policy = made.policies[number // len(made.frames)]
        return row_of(made, policy, counts[policy.name][number % len(made.frames)])

    rows = OnDemand(row, range(len(made.policies) * len(made.frames)))
    return rows if len(made.frames) > batch.MAX_NUMBERS else list(rows)


def with_table_time(lines: Iterable[Record], origin: int) -> Iterator[Record]:
    """For a policy whose scores are times, which it counts from its own 0."""
    for line in lines:
        for pair in line.get("start", line).get("scores", ()):
            pair[1] -= origin
        for page in line.get("candidates", ()):
            page[4] -= origin
        yield line


def steps(made: Plan, policy: Algorithm, frames: int, string: PageString,
          why: bool = False, options: dict[str, str] | None = None) -> Iterator[Record]:
    """A header, a record for each reference, and the run's row."""
    header: Record = {"format": "pagelab-steps", "version": 1, "policy": policy.name,
                      "frames": frames, "release": VERSION}
    lines = start("steps", made, policy, [frames], string,
                  {"--choices": str(int(why)), **(options or {})})
    origin = made.opening_for(policy, string).origin
    if origin and made.traits_of(policy).score == Score.STAMP:
        lines = with_table_time(lines, origin)
    if policy.takes_ticks and (bits := made.traits_if_any(policy).score_bits):
        header["score_bits"] = bits
    if why:
        from .reasons import Narrator  # only now: every run of `sim` loads this module
        lines = Narrator(policy, made.settings_for(policy), made.variations.ties,
                         made.start_table(), header.get("score_bits", 0), origin).annotate(lines)
    yield header | next(lines) if made.variations.start else header
    for line in lines:
        yield row_of(made, policy, line) if "references" in line else line
