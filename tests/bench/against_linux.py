"""The same binaries on pagelab and on Linux, turn and turn about."""

from functools import partial
from typing import Mapping, Sequence

from pagelab_tools.base.errors import FAILED, PagelabError
from . import linux
from .jobs import TARGETS
from .session import Session, format_ratio, format_time, print_table
from .timing import Timing, median, sized_for, time_job

KERNELS = ("pagelab", "Linux")
CLOCK_TOLERANCE = 0.02
LINE_DELAY = 0.01  # seconds that the stopwatch's last line may take to reach the host
Results = Mapping[str, Mapping[str, Sequence[Timing]]]  # by workload, then by kernel


def run(session: Session) -> None:
    jobs = [session.job(name) for name in session.workloads]
    results = {}
    with linux.booted(jobs, sized_for(session.tuned, session.frames)) as peer:
        for job in jobs:
            results[job.name] = session.alternate(job.name, {
                "pagelab": partial(time_job, job, session.options(job.name)),
                "Linux": partial(peer.time_job, job, session.frames,
                                 session.seconds_for(job.name))})
            if job.has_output:
                check_outputs(job.name, results[job.name])
    print_times(session, results, peer.release)
    print_traffic(results)
    print_clocks(session, results)


def check_outputs(name: str, timings: Mapping[str, Sequence[Timing]]) -> None:
    digests = {run.digest for runs in timings.values() for run in runs if not run.stopped}
    if len(digests) > 1 or "" in digests:
        raise PagelabError(f"{name} gave different output on pagelab and on Linux", FAILED)


def spread(runs: Sequence[Timing]) -> str:
    times = [run.milliseconds for run in runs]
    return "stopped" if runs[0].stopped else f"{min(times):,.0f}-{max(times):,.0f}"


def print_times(session: Session, results: Results, release: str) -> None:
    rows = [("workload", "pagelab ms", "range", "Linux ms", "range", "speed-up", "target", "")]
    for name, timings in results.items():
        ours, theirs = (median(timings[kernel]) for kernel in KERNELS)
        ratio, target = format_ratio(theirs, ours), TARGETS[name]
        verdict = "" if target is None else session.judge(
            f"{name} is {ratio} as fast as on Linux; the target is {target:g}x",
            not ours.stopped and theirs.milliseconds >= target * ours.milliseconds)
        rows.append((name, format_time(ours), spread(timings["pagelab"]), format_time(theirs),
                     spread(timings["Linux"]), ratio, f"{target:g}x" if target else "", verdict))
    print_table(f"Against Linux {release}", rows)


def print_traffic(results: Results) -> None:
    rows = [["workload", "pages read", "Linux", "pages written", "Linux", "requests", "Linux"]]
    for name, timings in results.items():
        runs = [median(timings[kernel]) for kernel in KERNELS]
        rows.append([name, *("stopped" if run.stopped else f"{getattr(run, count):,}"
                             for count in ("pages_read", "pages_written", "requests")
                             for run in runs)])
    print_table("Disk traffic of the median runs, with loading and vmbench's untimed fill", rows)


def print_clocks(session: Session, results: Results) -> None:
    rows = [("kernel", "guest s", "host s", "ratio", "")]
    for kernel in KERNELS:
        runs = [run for timings in results.values() for run in timings[kernel]]
        guest = sum(run.guest_seconds for run in runs)
        host = sum(run.host_seconds for run in runs)
        allowed = host * CLOCK_TOLERANCE + len(runs) * LINE_DELAY
        if host > 0:
            verdict = session.judge(
                f"{kernel}'s clock runs at {guest / host:.3f} of the host's; its times hold only "
                f"within {CLOCK_TOLERANCE:.0%}", abs(guest - host) <= allowed)
            rows.append((kernel, f"{guest:.3f}", f"{host:.3f}", f"{guest / host:.3f}", verdict))
    print_table("The guests' clocks against the host's, over those runs", rows)
