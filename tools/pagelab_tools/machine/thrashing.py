"""The thrashing experiment: more and more processes in the same memory."""

import dataclasses
import math
import re
from dataclasses import dataclass
from typing import Sequence

from ..base import batch
from . import machine
from .options import RunOptions

DEFAULT_FRAMES = 512
DEFAULT_SETTINGS = {"disk_seek": "500", "disk_transfer": "10"}
OVERCOMMIT = 4  # the sweep goes on until the localities add up to this many times the frames


@dataclass(frozen=True)
class Workload:
    """The options of user/thrash.c that stay the same throughout a sweep."""

    pages: int = 150
    phases: int = 1
    seconds: float = 3.0
    burst: int = 20000
    pause: int = 10
    seed: int = 1

    def command(self, processes: int) -> list[str]:
        options = {"processes": processes, **dataclasses.asdict(self)}
        return ["/bin/thrash", *(word for name, value in options.items()
                                 for word in (f"--{name}", str(value)))]


@dataclass(frozen=True)
class Point:
    processes: int
    load_control: bool
    overcommit: float  # the localities together, over the frames
    cpu_percent: float
    touches_per_second: int
    faults_per_second: int  # those that waited for the disk
    slowest_share_percent: float  # the slowest process's touches, over the mean
    longest_stall_ms: int
    suspensions: int


def with_defaults(options: RunOptions) -> RunOptions:
    """A small memory and a disk slow enough to matter, unless the options say otherwise."""
    return dataclasses.replace(options, frames=options.frames or DEFAULT_FRAMES,
                               settings=DEFAULT_SETTINGS | options.settings)


def process_counts(frames: int, pages: int) -> list[int]:
    """Closely spaced around the point where memory fills, and widely after it."""
    loads = (0.3, 0.6, 0.9, 1.2, 1.5, 2, 3)
    last = math.ceil(OVERCOMMIT * frames / pages)
    return sorted({1, last, *(max(round(load * frames / pages), 1) for load in loads)})


def numbers_in(line: str) -> dict[str, int]:
    return {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", line)}


def measure(options: RunOptions, workload: Workload, processes: int, load_control: bool) -> Point:
    assert options.frames is not None
    result = machine.run(dataclasses.replace(
        options, command=workload.command(processes),
        settings=options.settings | {"load_control": str(int(load_control))}))
    result.checked(f"thrash with {processes} processes")
    *members, total = map(numbers_in, result.stdout.decode().splitlines())
    seconds = total["elapsed_us"] / 1e6
    slowest = min(member["touches"] for member in members)
    return Point(
        processes, load_control,
        overcommit=round(processes * workload.pages / options.frames, 2),
        cpu_percent=round(100 * total["cpu_us"] / total["elapsed_us"], 1),
        touches_per_second=round(total["touches"] / seconds),
        faults_per_second=round(total["major_faults"] / seconds),
        slowest_share_percent=round(100 * slowest * processes / max(total["touches"], 1), 1),
        longest_stall_ms=max(member["longest_stall_ms"] for member in members),
        suspensions=result.counters["suspensions"])


def sweep(options: RunOptions, workload: Workload, counts: Sequence[int],
          jobs: int = 1) -> list[Point]:
    """Runs each count without load control and with it. `options` must limit the frames."""
    tasks = [(count, load_control) for count in counts for load_control in (False, True)]
    return batch.run_all(lambda task: measure(options, workload, *task), tasks, jobs)


def throughput_kept(points: Sequence[Point], load_control: bool) -> float:
    """Throughput with the most processes, as a share of the peak on the same curve."""
    curve = [point.touches_per_second for point in points if point.load_control == load_control]
    return curve[-1] / max(*curve, 1)
