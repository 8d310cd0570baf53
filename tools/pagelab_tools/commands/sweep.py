"""Provoke thrashing: run more and more processes, with and without load control.

Each process of /bin/thrash works in its own locality, and pauses now and then as if for I/O. CPU
use rises with their number until the localities no longer fit, and then collapses. Unless told
otherwise, the machine has 512 frames and --set disk_seek=500 --set disk_transfer=10 (in µs).
"""

import argparse
import dataclasses
from typing import Callable

from ..base import batch, plots, tables
from ..machine import thrashing
from ..machine.options import RunOptions, parse_seconds
from ..machine.thrashing import Workload
from ..views.sweep import plot, table

EXAMPLE = """
pagelab sweep --plot thrashing.svg
pagelab sweep --policy wsclock --frames 1024 --pages 150 --processes 1-28:3 --csv
"""

OMITTED = ("command", "load_control", "add", "get", "packages", "env", "disk", "stats", "display")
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


def run(args: argparse.Namespace) -> int:
    options = thrashing.with_defaults(RunOptions.from_args(args, OMITTED))
    workload = Workload(**{name: getattr(args, name) for name in WORKLOAD_OPTIONS})
    assert options.frames is not None
    counts = args.processes or thrashing.process_counts(options.frames, workload.pages)
    points = thrashing.sweep(options, workload, counts, args.jobs)
    tables.print_results(args, [dataclasses.asdict(point) for point in points], table(points))
    plots.save(plot(points, options, workload), args.plot)
    return 0
