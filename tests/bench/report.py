"""Times `pagelab report` on a long trace, side by side with release 1.0."""

import resource
import statistics
import subprocess
import tempfile
from pathlib import Path

from pagelab_tools.base.errors import FAILED, PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from . import release
from .session import Session, print_table
from .simulator import write_trace

REFERENCES, FRAMES = 1_000_000, 100
MAX_TIME_RATIO = 1 / 3


def cpu_seconds(command: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, capture_output=True, errors="replace")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode != 0:
        raise PagelabError(f"the report failed:\n{done.stderr.rstrip()}", FAILED)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run(session: Session) -> None:
    old = release.find()
    if old is None:
        return
    launchers = {"release 1.0": old.pagelab, "now": [str(SOURCE_ROOT / "tools/pagelab")]}
    times: dict[str, list[float]] = {name: [] for name in launchers}
    sizes = {}
    with tempfile.TemporaryDirectory() as folder:
        trace, page = Path(folder, "trace.txt"), Path(folder, "report.html")
        write_trace(trace, REFERENCES)
        report = ["report", "--frames", str(FRAMES), "-o", str(page)]
        for launcher in launchers.values():
            cpu_seconds([*launcher, *report, "--refs", "1 2 3"])  # builds the simulator
        for _ in range(session.rounds):
            for name, launcher in launchers.items():
                times[name].append(cpu_seconds([*launcher, *report, str(trace)]))
                sizes[name] = page.stat().st_size / 1e6
    then, now = (statistics.median(seconds) for seconds in times.values())
    large, small = sizes.values()
    verdict = session.judge("the report takes at most a third of the time of release 1.0",
                            now / then <= MAX_TIME_RATIO)
    print_table(f"Report on {REFERENCES:,} references under clock, in {FRAMES} frames", [
        ["", *launchers, "ratio", "target"],
        ["CPU time", f"{then:.2f} s", f"{now:.2f} s", f"{now / then:.2f}", verdict],
        ["file", f"{large:.1f} MB", f"{small:.1f} MB", f"{small / large:.2f}", ""]])
