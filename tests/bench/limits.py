"""pagelab against itself: in much memory, in little, and overcommitted."""

import dataclasses
from functools import partial

from pagelab_tools.base.host import MIB
from pagelab_tools.machine import thrashing
from pagelab_tools.machine.options import RunOptions
from .jobs import PAGE_SIZE, make_job
from .session import Session, format_ratio, format_time, print_table
from .timing import Timing, sized_for, time_job

SCALED_WORKLOADS = ("zero", "cow", "loop-write", "random", "hotcold")
SCALE = 10
MAX_FAULT_GROWTH = 1.5
SMALL_MEM, MIN_USER_MEMORY = 4 * MIB, 2.5 * MIB
MAX_CROWD_SLOWDOWN = 3
MIN_THROUGHPUT_KEPT = 0.6


def fault_cost(run: Timing) -> float:
    """Microseconds. The counter takes in the whole program, so the time must too."""
    return float("nan") if run.stopped else run.guest_seconds * 1e6 / run.counters["faults"]


def scaling(session: Session) -> None:
    """The cost of a fault as memory and workload grow alike."""
    options = dataclasses.replace(session.tuned, timeout=session.limit * SCALE)
    sizes = {f"{frames * PAGE_SIZE / MIB:g} MiB": frames
             for frames in (session.frames, session.frames * SCALE)}
    rows = [("workload", *sizes, "growth", "target", "")]
    for name in session.chosen(SCALED_WORKLOADS):
        small, large = map(fault_cost, session.medians(name, {
            label: partial(time_job, make_job(name, frames, session.seed),
                           sized_for(options, frames))
            for label, frames in sizes.items()}).values())
        verdict = session.judge(
            f"a fault in {name} costs {large / small:.2f}x as much in {SCALE} times the memory; "
            f"the limit is {MAX_FAULT_GROWTH}x", large / small <= MAX_FAULT_GROWTH)
        rows.append((name, f"{small:.1f}", f"{large:.1f}", f"{large / small:.2f}x",
                     f"{MAX_FAULT_GROWTH}x", verdict))
    print_table("Microseconds for each fault, with the workload scaled to the frames", rows)


def small_memory(session: Session) -> None:
    """The most frames that a program too large for the smallest machine gets to hold."""
    job = make_job("loop-read", SMALL_MEM // PAGE_SIZE, session.seed)
    rows = [("kernel", "frames", "MiB", "target", "")]
    for label, options in (("plain", RunOptions()), ("tuned", session.tuned)):
        run = time_job(job, dataclasses.replace(options, mem=SMALL_MEM,
                                                timeout=session.seconds_for(job.name)))
        if run.stopped:
            rows.append((label, "stopped", "", "",
                         session.judge(f"the {label} kernel did not finish in 4 MiB", False)))
            continue
        frames = run.counters["frames_peak"]
        size, target = frames * PAGE_SIZE / MIB, MIN_USER_MEMORY / MIB
        verdict = session.judge(f"the {label} kernel leaves {size:.2f} MiB of 4 for user pages; "
                                f"the target is {target}", size >= target)
        rows.append((label, str(frames), f"{size:.2f}", str(target), verdict))
    print_table("User pages with --mem 4M", rows)


def crowd(session: Session) -> None:
    """Four processes that fit one at a time, against the same four with room for all."""
    job, options = session.job("crowd"), session.options("crowd")
    tight, ample = session.medians(job.name, {
        "tight": partial(time_job, job, options),
        "ample": partial(time_job, job, sized_for(options, 4 * session.frames))}).values()
    ratio = format_ratio(tight, ample)
    verdict = session.judge(
        f"crowd takes {ratio} as long as with ample memory; the limit is {MAX_CROWD_SLOWDOWN}x",
        not tight.stopped and tight.milliseconds <= MAX_CROWD_SLOWDOWN * ample.milliseconds)
    print_table("Load control against ample memory", [
        ("workload", "ms", "ample ms", "slow-down", "limit", ""),
        (job.name, format_time(tight), format_time(ample), ratio, f"{MAX_CROWD_SLOWDOWN}x",
         verdict)])


def sweep(session: Session) -> None:
    """`pagelab sweep` with its defaults."""
    options = thrashing.with_defaults(RunOptions(timeout=session.limit))
    workload = thrashing.Workload(seed=session.seed)
    points = thrashing.sweep(options, workload,
                             thrashing.process_counts(thrashing.DEFAULT_FRAMES, workload.pages))
    plain, controlled = (thrashing.throughput_kept(points, on) for on in (False, True))
    plain_share, share = (point.slowest_share_percent for point in points[-2:])
    verdict = session.judge(
        f"load control keeps {controlled:.0%} of the peak throughput; the target is "
        f"{MIN_THROUGHPUT_KEPT:.0%} with no process starved, and the slowest got {share:g}% of "
        "the mean", controlled >= MIN_THROUGHPUT_KEPT and share > 0)
    print_table(f"The thrashing sweep at {thrashing.OVERCOMMIT} times overcommit", [
        ("load control", "slowest's share", "share of peak throughput", "target", ""),
        ("off", f"{plain_share:g}%", f"{plain:.1%}", "", ""),
        ("on", f"{share:g}%", f"{controlled:.1%}", f"{MIN_THROUGHPUT_KEPT:.0%}", verdict)])
