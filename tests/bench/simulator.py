"""`pagelab sim` and `report` on long traces in plain text, as ratios between runs side by side."""

import os
import random
import subprocess
import tempfile
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Sequence

from pagelab_tools.base import batch
from pagelab_tools.base.errors import FAILED, PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import build
from pagelab_tools.sim import curves
from .session import Session, print_table

REFERENCES = 10_000_000
PAGES = 200_000
FEW_FRAMES, MANY_FRAMES = 100, 100_000
POLICIES = ("fifo", "lru", "clock", "lfu", "opt")
MAX_LENGTH_RATIO = 13  # in time, for ten times the trace
MAX_FRAMES_RATIO = 3
MAX_MEMORY_RATIO = 1.2
CURVES = ("1-1000", "100-100000:100")  # a thousand counts each
MAX_CURVE_RATIO = 4
MAX_SIEVE_RATIO = 1.1
PAGELAB = str(SOURCE_ROOT / "tools/pagelab")


@dataclass(frozen=True)
class Usage:
    seconds: float  # of CPU time, which a busy host disturbs less than the clock
    kibibytes: int  # of the largest process


def write_trace(path: Path, references: int) -> None:
    """Nine references in ten go to a few drifting pages, and the tenth goes anywhere."""
    generator = random.Random(1)
    with open(path, "w") as file:
        for start in range(0, references, 1000):
            base = start // 100
            near = generator.choices(range(base, base + 50), k=900)
            pages = near + generator.choices(range(PAGES), k=100)
            generator.shuffle(pages)
            file.write("\n".join(map(str, pages)) + "\n")


def sim(trace: Path, policy: str, frames: int | str, *options: str) -> list[str]:
    return [PAGELAB, "sim", "--policy", policy, "--frames", str(frames), *options, str(trace)]


def measure_once(command: Sequence[str]) -> Usage:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode != 0:
        raise PagelabError(f"this failed: {' '.join(command)}", FAILED)
    return Usage(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)


def measure(session: Session, *commands: Sequence[str]) -> list[Usage]:
    """Lets the commands take turns. Other work only ever adds time, so the least counts."""
    rounds = []
    try:
        for number in range(1, session.rounds + 1):
            batch.show_progress(f"simulator: round {number} of {session.rounds}")
            rounds.append([measure_once(command) for command in commands])
    finally:
        batch.show_progress("")
    return [min(runs, key=attrgetter("seconds")) for runs in zip(*rounds)]


def seconds(usage: Usage) -> str:
    return f"{usage.seconds:.2f} s"


def scaling(session: Session, short_trace: Path, trace: Path) -> None:
    rows = [["policy", "1M refs", "10M refs", "ratio", "memory ratio", "100,000 frames", "ratio",
             "targets"]]
    for policy in POLICIES:
        short, long, wide = measure(session, sim(short_trace, policy, FEW_FRAMES),
                                    sim(trace, policy, FEW_FRAMES), sim(trace, policy, MANY_FRAMES))
        length, frames = long.seconds / short.seconds, wide.seconds / long.seconds
        memory = long.kibibytes / short.kibibytes
        met = (length <= MAX_LENGTH_RATIO and frames < MAX_FRAMES_RATIO
               and (memory <= MAX_MEMORY_RATIO or policy == "opt"))
        rows.append([policy, seconds(short), seconds(long), f"{length:.1f}", f"{memory:.2f}",
                     seconds(wide), f"{frames:.2f}",
                     session.judge(f"sim scales within its limits under {policy}", met)])
    print_table(f"Simulator: CPU time of the whole command, {FEW_FRAMES} frames unless stated, "
                f"least of {session.rounds}", rows)


def ratio_cells(session: Session, claim: str, usage: Usage, base: Usage, most: float) -> list[str]:
    ratio = usage.seconds / base.seconds
    return [seconds(base), seconds(usage), f"{ratio:.2f}", session.judge(claim, ratio <= most)]


def whole_curves(session: Session, trace: Path) -> None:
    rows = [["policy", "--frames", "one count", "a thousand", "ratio", f"<= {MAX_CURVE_RATIO}"]]
    for policy in curves.STACK_POLICIES:
        one, *many = measure(session, *(sim(trace, policy, frames, "--faults-only")
                                        for frames in (str(FEW_FRAMES), *CURVES)))
        for frames, usage in zip(CURVES, many):
            claim = f"{policy} in {frames} frames takes at most {MAX_CURVE_RATIO} times one count"
            rows.append([policy, frames, *ratio_cells(session, claim, usage, one, MAX_CURVE_RATIO)])
    print_table("Whole curves on 10M references, with --faults-only", rows)


def sieve_against_fifo(session: Session, trace: Path) -> None:
    rows = [["frames", "fifo", "sieve", "ratio", f"<= {MAX_SIEVE_RATIO}"]]
    for frames in (FEW_FRAMES, MANY_FRAMES):
        fifo, sieve = measure(session, sim(trace, "fifo", frames), sim(trace, "sieve", frames))
        claim = f"sieve is within a tenth of fifo in {frames:,} frames"
        rows.append([f"{frames:,}", *ratio_cells(session, claim, sieve, fifo, MAX_SIEVE_RATIO)])
    print_table("sieve against fifo on 10M references", rows)


def against_reading(session: Session, trace: Path) -> None:
    """No simulator can take less than it takes to split its input into words."""
    floor, *runs = measure(session, ["env", "LC_ALL=C", "wc", "-w", str(trace)],
                           *(sim(trace, policy, FEW_FRAMES) for policy in POLICIES))
    print_table(f"Single runs on 10M references, against `wc -w`, which takes {seconds(floor)}", [
        ["policy", "time", "ratio"],
        *([policy, seconds(usage), f"{usage.seconds / floor.seconds:.1f}"]
          for policy, usage in zip(POLICIES, runs))])


def report(session: Session) -> None:
    """The floor is the simulation that the report draws."""
    build.make("sim")
    with tempfile.TemporaryDirectory() as folder:
        trace, page = Path(folder, "trace.txt"), Path(folder, "report.html")
        write_trace(trace, REFERENCES // 10)
        floor, drawn = measure(session, sim(trace, "clock", FEW_FRAMES), [
            PAGELAB, "report", "--frames", str(FEW_FRAMES), "-o", str(page), str(trace)])
        sizes = [path.stat().st_size / 1e6 for path in (trace, page)]
    print_table(f"Report on 1M references under clock, in {FEW_FRAMES} frames", [
        ["", "the trace and its sim", "report", "ratio"],
        ["CPU time", seconds(floor), seconds(drawn), f"{drawn.seconds / floor.seconds:.1f}"],
        ["file", *(f"{size:.1f} MB" for size in sizes), f"{sizes[1] / sizes[0]:.1f}"]])


def run(session: Session) -> None:
    build.make("sim")
    with tempfile.TemporaryDirectory() as folder:
        short_trace, trace = Path(folder, "short.txt"), Path(folder, "long.txt")
        write_trace(short_trace, REFERENCES // 10)
        write_trace(trace, REFERENCES)
        scaling(session, short_trace, trace)
        whole_curves(session, trace)
        sieve_against_fifo(session, trace)
        against_reading(session, trace)
