"""One timed run of a job, and how to make one on this kernel. Every job runs under
user/stopwatch.c, whose two lines the host times as well."""

import dataclasses
import hashlib
import re
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from pagelab_tools.base.errors import TIMED_OUT
from pagelab_tools.base.host import MIB
from pagelab_tools.machine import machine
from pagelab_tools.machine.options import RunOptions
from .jobs import OUTPUT, PAGE_SIZE, Job

STOPWATCH = "/bin/stopwatch"


@dataclass(frozen=True)
class Timing:
    milliseconds: float  # of the part that counts; the time limit, if `stopped`
    stopped: bool = False
    guest_seconds: float = 0  # the whole program, by each clock
    host_seconds: float = 0
    pages_read: int = 0
    pages_written: int = 0
    requests: int = 0
    digest: str = ""  # the MD5 of the job's output
    counters: dict[str, int] = dataclasses.field(default_factory=dict)


class Transcript:
    """Collects a guest's output, and notes when the stopwatch's lines arrive."""

    def __init__(self) -> None:
        self.text = ""
        self._arrivals: list[float] = []

    def receive(self, data: bytes) -> None:
        now = time.monotonic()
        self.text += data.decode(errors="replace")
        lines = len(re.findall(r"stopwatch (?:started|us=\d+)\r?\n", self.text))
        self._arrivals += [now] * (lines - len(self._arrivals))

    def timing(self) -> Timing:
        """vmbench's own figure leaves out its fill; other programs are timed whole."""
        figures = dict(re.findall(r"(vmbench|stopwatch) (?:\S+ )?us=(\d+)", self.text))
        whole = int(figures["stopwatch"])
        return Timing(int(figures.get("vmbench", whole)) / 1000, guest_seconds=whole / 1e6,
                      host_seconds=self._arrivals[1] - self._arrivals[0])


def median(timings: Sequence[Timing]) -> Timing:
    """The run with the median time; of an even number, the slower of the middle two."""
    middle = statistics.median_high(timing.milliseconds for timing in timings)
    return next(timing for timing in timings if timing.milliseconds == middle)


def sized_for(options: RunOptions, frames: int) -> RunOptions:
    """Limits the frames, and gives RAM and swap to spare so that only that limit matters."""
    size = -(-frames * PAGE_SIZE // MIB)
    return dataclasses.replace(options, frames=frames, mem=(size + size // 4 + 16) * MIB,
                               swap=max(256, 4 * size) * MIB)


def time_job(job: Job, options: RunOptions) -> Timing:
    """Boots this kernel for one job, which is stopped at options.timeout."""
    transcript = Transcript()
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output")
        result = machine.run(
            dataclasses.replace(options, command=[STOPWATCH, *job.command], packages=job.packages,
                                get=[f"{OUTPUT}:{output}"] if job.has_output else []),
            machine.Hooks(stdout=transcript.receive, files=job.files))
        digest = hashlib.md5(output.read_bytes()).hexdigest() if output.exists() else ""
    if result.status == TIMED_OUT and options.timeout:
        return Timing(options.timeout * 1000, stopped=True)
    counters = result.checked(f"{job.name} on pagelab").counters
    return dataclasses.replace(
        transcript.timing(), pages_read=counters["swap_in"] + counters["file_in"],
        pages_written=counters["swap_out"] + counters["file_out"],
        requests=counters["disk_requests"], digest=digest, counters=counters)
