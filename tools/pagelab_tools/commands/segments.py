"""Run demand segmentation on the real hardware, and set demand paging beside it.

The kernel is booted once for each fit. Each reference loads a selector, checks every byte of the
segment, and rewrites it. With no --refs, the references come from a seed; with no --sizes, the
segments do too.
"""

import argparse
import dataclasses
from typing import Any, Sequence

from ..base import batch, tables
from ..base.errors import note
from ..machine import refinements
from ..machine.options import RunOptions
from ..views.segments import drawing, runs, workload
from ..views.segments.runs import Run
from ..views.segments.workload import PAGE, Workload

EXAMPLE = """
pagelab segments --plot segments.svg
pagelab segments --memory 100K --sizes A=30K,B=20K,C=40K,D=35K --refs 'A B C D A' --fit best --steps
"""

FITS = ("first", "best", "worst", "next")
KEYS = ("faults", "evictions", "compactions", "bytes_in", "bytes_moved")
OMITTED = tuple(field.name for field in dataclasses.fields(RunOptions)
                if field.name not in ("settings", "swap", "timeout"))


def parse_fits(text: str) -> list[str]:
    fits = text.split(",")
    for fit in fits:
        if fit not in FITS:
            raise argparse.ArgumentTypeError(f"no fit '{fit}'; choose from {', '.join(FITS)}")
    return list(dict.fromkeys(fits))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--memory", type=workload.parse_bytes, default=200_000, metavar="BYTES",
                        help="for the segments, up to 4M (default: %(default)s)")
    parser.add_argument("--sizes", type=workload.parse_sizes, metavar="A=5000,B=40K",
                        help="each segment's name and size in bytes; K is 1,024")
    parser.add_argument("--refs", metavar="'A B A'", help="the references, by name")
    parser.add_argument("--seed", type=int, default=1, metavar="N",
                        help="chooses what those two do not give (default: 1)")
    parser.add_argument("--fit", type=parse_fits, default=list(FITS), metavar="A,B",
                        help=f"which hole a segment gets: {', '.join(FITS)} (default: all)")
    parser.add_argument("--replace", choices=("fifo", "clock"), default="fifo",
                        help="which segment is evicted (default: fifo)")
    parser.add_argument("--compact", action="store_true",
                        help="slide the segments together if the holes add up to enough")
    parser.add_argument("--steps", action="store_true", help="show memory after each reference")
    RunOptions.add_arguments(parser, OMITTED)
    tables.add_arguments(parser)


def record(run: Run, with_steps: bool) -> dict[str, Any]:
    steps = {"steps": [dataclasses.asdict(step) for step in run.steps]} if with_steps else {}
    return {"fit": run.name, **{key: getattr(run, key) for key in KEYS}, **steps}


def spread(times: Sequence[int]) -> list[str]:
    ordered = sorted(times)
    return [f"{ordered[len(ordered) * percent // 100]:,}" for percent in (10, 50, 90)]


def table(load: Workload, results: Sequence[Run], replace: str) -> str:
    rows = [("", *(key.replace("_", " ") for key in KEYS), "fragmentation",
             "fault µs: 10 %", "50 %", "90 %")]
    rows += [(f"{run.name} fit" if run.steps else run.name,
              *(f"{getattr(run, key):,}" for key in KEYS),
              f"{100 * run.wasted:.1f} % {'external' if run.steps else 'internal'}",
              *spread(run.fault_us)) for run in results]
    return (f"{len(load.references):,} references to {len(load.sizes)} segments, in "
            f"{load.memory:,} bytes ({load.memory // PAGE} frames), under {replace}\n\n"
            + tables.aligned(rows))


def can_compare_with_paging(load: Workload) -> bool:
    if load.memory < PAGE:
        note("paging is left out, since the memory is smaller than a page")
    elif not refinements.is_present("probe"):
        note("paging is left out, since that needs mm/probe/")
    return load.memory >= PAGE and refinements.is_present("probe")


def run(args: argparse.Namespace) -> int:
    load = workload.make(args.memory, args.sizes, args.refs, args.seed)
    options = RunOptions.from_args(args, OMITTED)
    timed = bool(args.plot) or not (args.json or args.csv)
    results = batch.run_all(
        lambda fit: runs.with_segments(options, load, fit, args.replace, args.compact), args.fit,
        1 if timed else batch.cores())  # machines disturb each other's times
    records = [record(each, args.steps and args.json) for each in results]
    if args.steps and not (args.json or args.csv):
        print(*(drawing.steps_text(load, each) for each in results), sep="\n\n", end="\n\n")
    if timed and can_compare_with_paging(load):
        results.append(runs.with_pages(options, load, args.replace))
    tables.print_results(args, records, table(load, results, args.replace))
    if args.plot:
        drawing.save_plot(load, results, args.plot)
    return 0
