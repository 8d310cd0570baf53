"""The NUMA experiment: one workload under each kind of placement, as a table and a plot."""

import dataclasses
from typing import Sequence

from ..base import plots, tables
from ..base.errors import FAILED, PagelabError
from ..machine import machine
from ..machine.options import RunOptions

LOCAL_NS, LOCAL_DISTANCE = 100, 10
CAVEAT = ("Placement is real. Accesses are sampled, and their time is a model: "
          f"{LOCAL_NS} ns at distance {LOCAL_DISTANCE}.")
RUNS = {
    "blind": {"numa_policy": "blind", "affinity": "1", "numa_migrate": "0"},
    "local, no affinity": {"numa_policy": "local", "affinity": "0", "numa_migrate": "0"},
    "local, affinity": {"numa_policy": "local", "affinity": "1", "numa_migrate": "0"},
    "local, affinity, migration": {"numa_policy": "local", "affinity": "1", "numa_migrate": "1"},
}


@dataclasses.dataclass(frozen=True)
class Outcome:
    placement: str
    nodes: int
    frames_local: int
    frames_remote: int
    accesses: int  # that were sampled
    remote_share: float  # of those
    modelled_ns: float
    process_moves: int
    pages_migrated: int


def measure(options: RunOptions, placement: str) -> Outcome:
    assert options.numa is not None
    result = machine.run(dataclasses.replace(options, settings=options.settings | RUNS[placement]))
    counters = result.checked(f"the run '{placement}'").counters
    accesses = counters["numa_accesses_local"] + counters["numa_accesses_remote"]
    if accesses == 0:
        raise PagelabError(f"the run '{placement}' ended before any access was sampled", FAILED)
    distance = counters["numa_accesses_distance"] / accesses
    return Outcome(placement, options.numa, counters["numa_local"], counters["numa_remote"],
                   accesses, round(counters["numa_accesses_remote"] / accesses, 4),
                   round(distance / LOCAL_DISTANCE * LOCAL_NS, 1),
                   counters["numa_process_moves"], counters["numa_migrated"])


def table(outcomes: Sequence[Outcome]) -> str:
    rows = [(f"{outcomes[0].nodes} nodes", "local frames", "remote frames", "remote accesses",
             "modelled time", "process moves", "pages migrated")]
    rows += [(each.placement, f"{each.frames_local:,}", f"{each.frames_remote:,}",
              f"{100 * each.remote_share:.1f} %", f"{each.modelled_ns:.0f} ns",
              f"{each.process_moves:,}", f"{each.pages_migrated:,}") for each in outcomes]
    return f"{tables.aligned(rows)}\n\n{CAVEAT}"


def plot(outcomes: Sequence[Outcome], paths: Sequence[str]) -> None:
    panels = {"remote accesses (%, sampled)": [100 * each.remote_share for each in outcomes],
              "access time (ns, modelled)": [each.modelled_ns for each in outcomes]}
    with plots.figure(f"One workload on {outcomes[0].nodes} nodes", (12.8, 4.4), paths) as figure:
        figure.supxlabel(CAVEAT, fontsize="small")
        row = figure.subplots(1, len(panels), sharey=True)
        for axes, (label, values) in zip(row, panels.items()):
            bars = axes.barh([each.placement for each in outcomes], values, color=plots.COLOURS)
            axes.bar_label(bars, fmt="%.1f", padding=4)
            axes.set(xlabel=label, xlim=(0, max(values) * 1.12 or 1))
        row[0].invert_yaxis()
