"""What all sections of a benchmark share: its options, alternating runs, and the verdicts."""

import dataclasses
from dataclasses import dataclass, field
from typing import Callable, Mapping, Sequence

from pagelab_tools.base import batch, tables
from pagelab_tools.machine.options import RunOptions
from . import timing
from .jobs import Job, make_job
from .timing import Timing

Runner = Callable[[], Timing]


@dataclass
class Session:
    workloads: list[str]
    rounds: int
    frames: int
    seed: int
    limit: int  # seconds, after which a run that thrashes is stopped
    tuned: RunOptions  # --tuned, with any --policy and --set on top
    verdicts: list[tuple[str, bool]] = field(default_factory=list)
    runs: list[dict[str, object]] = field(default_factory=list)  # all of them, for --output

    def job(self, name: str) -> Job:
        return make_job(name, self.frames, self.seed)

    def chosen(self, names: Sequence[str]) -> list[str]:
        return [name for name in names if name in self.workloads]

    def options(self, name: str, base: RunOptions | None = None) -> RunOptions:
        """`base`, or else the tuned options, with the frame and time limits for a workload."""
        timed = dataclasses.replace(base or self.tuned, timeout=self.seconds_for(name))
        return timing.sized_for(timed, self.frames)

    def seconds_for(self, name: str) -> int:
        """Only crowd is expected to need stopping, so the others get longer."""
        return self.limit if name == "crowd" else 3 * self.limit

    def alternate(self, name: str, runners: Mapping[str, Runner]) -> dict[str, list[Timing]]:
        """Lets the runners take turns for all the rounds. One that had to be stopped sits out."""
        timings: dict[str, list[Timing]] = {label: [] for label in runners}
        try:
            for number in range(1, self.rounds + 1):
                for label, runner in runners.items():
                    if timings[label] and timings[label][0].stopped:
                        continue
                    batch.show_progress(f"{name}, {label}: round {number} of {self.rounds}")
                    timings[label].append(runner())
                    self.runs.append({"workload": name, "variant": label,
                                      **dataclasses.asdict(timings[label][-1])})
        finally:
            batch.show_progress("")
        return timings

    def medians(self, name: str, runners: Mapping[str, Runner]) -> dict[str, Timing]:
        return {label: timing.median(timings)
                for label, timings in self.alternate(name, runners).items()}

    def judge(self, claim: str, met: bool) -> str:
        """Records a verdict for the closing list, and returns its word for a table."""
        self.verdicts.append((claim, met))
        return "met" if met else "MISSED"


def print_table(title: str, rows: Sequence[Sequence[str]]) -> None:
    print(f"\n{title}\n{tables.aligned(rows)}", flush=True)


def format_time(run: Timing) -> str:
    return f"{'>' if run.stopped else ''}{run.milliseconds:,.0f}"


def format_ratio(above: Timing, below: Timing) -> str:
    """A run that was stopped makes the ratio a bound."""
    if above.stopped and below.stopped:
        return "unknown"
    bound = ">" if above.stopped else "<" if below.stopped else ""
    return f"{bound}{above.milliseconds / below.milliseconds:.2f}x"
