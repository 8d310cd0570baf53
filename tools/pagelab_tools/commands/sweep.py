"""Provoke thrashing: run more and more processes, with and without load control.

Each process of /bin/thrash works in its own locality, and pauses now and then as if for I/O. CPU
use rises with their number until the localities no longer fit, and then collapses. Unless told
otherwise, the machine has 512 frames and --set disk_seek=500 --set disk_transfer=10 (in µs).
"""

import argparse
import dataclasses
from typing import Callable, Sequence

from ..base import batch, plots, tables
from ..machine import thrashing
from ..machine.options import RunOptions, parse_seconds
from ..machine.thrashing import Point, Workload

EXAMPLE = """
pagelab sweep --plot thrashing.svg
pagelab sweep --policy wsclock --frames 1024 --pages 150 --processes 1-28:3 --csv
"""

OMITTED = ("command", "load_control", "add", "get", "packages", "env", "disk", "stats", "display")
CURVES = {False: "without load control", True: "with load control"}
WORKLOAD_OPTIONS: dict[str, tuple[Callable[[str], float], str]] = {
    "pages": (batch.parse_count, "pages in each process's locality"),
    "phases": (batch.parse_count, "localities that each goes through"),
    "seconds": (parse_seconds, "length of each run"),
    "burst": (batch.parse_count, "touches between pauses"),
    "pause": (int, "milliseconds in a pause"),
    "seed": (int, "chooses the references"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the workload")
    group.add_argument("--processes", type=batch.parse_counts, metavar="LIST",
                       help="as in 1,2,4 or 1-16 or 2-20:2 (default: up to 4 times overcommit)")
    for name, (kind, text) in WORKLOAD_OPTIONS.items():
        group.add_argument(f"--{name}", type=kind, default=getattr(Workload, name), metavar="N",
                           help=f"{text} (default: %(default)s)")
    parser.add_argument("--jobs", type=batch.parse_count, default=1, metavar="N",
                        help="machines at once (default: 1, since they disturb each other's times)")
    RunOptions.add_arguments(parser, OMITTED)
    tables.add_arguments(parser)


def table(points: Sequence[Point]) -> str:
    parts = []
    for load_control, title in CURVES.items():
        rows = [("processes", "overcommit", "CPU use", "touches/s", "faults/s", "slowest's share",
                 "longest stall", "suspensions")]
        rows += [(str(point.processes), f"{point.overcommit:.1f}x", f"{point.cpu_percent:.0f} %",
                  f"{point.touches_per_second:,}", f"{point.faults_per_second:,}",
                  f"{point.slowest_share_percent:.0f} %", f"{point.longest_stall_ms:,} ms",
                  f"{point.suspensions:,}")
                 for point in points if point.load_control == load_control]
        kept = thrashing.throughput_kept(points, load_control)
        parts.append(f"{title.capitalize()}\n{tables.aligned(rows)}\n"
                     f"The last throughput is {100 * kept:.1f} % of the peak.")
    return "\n\n".join(parts)


def plot(points: Sequence[Point], options: RunOptions, workload: Workload) -> plots.Plot:
    def panel(label: str, field: str, scale: float = 1) -> plots.Panel:
        return plots.Panel(label, [
            plots.Line(CURVES[load_control], [(point.processes, getattr(point, field) * scale)
                                              for point in points
                                              if point.load_control == load_control])
            for load_control in (True, False)])

    assert options.frames is not None
    return plots.Plot(
        f"Thrashing: processes of {workload.pages:,} pages in {options.frames:,} frames, "
        f"under {options.chosen_policy()}",
        "processes",
        [panel("CPU use (%)", "cpu_percent"),
         panel("million touches per second", "touches_per_second", 1e-6),
         panel("faults per second", "faults_per_second")],
        shade=(options.frames / workload.pages, "localities exceed memory"))


def run(args: argparse.Namespace) -> int:
    options = thrashing.with_defaults(RunOptions.from_args(args, OMITTED))
    workload = Workload(**{name: getattr(args, name) for name in WORKLOAD_OPTIONS})
    assert options.frames is not None
    counts = args.processes or thrashing.process_counts(options.frames, workload.pages)
    points = thrashing.sweep(options, workload, counts, args.jobs)
    tables.print_results(args, [dataclasses.asdict(point) for point in points], table(points))
    plots.save(plot(points, options, workload), args.plot)
    return 0
