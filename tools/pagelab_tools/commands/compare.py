"""Set policies side by side over a range of frame counts, on a program or a trace.

A program runs on the kernel, once for each policy and frame count; its output is thrown away. A
trace is simulated, and opt joins in as the bound. To set a program beside opt, compare the trace
that `pagelab record` makes of it.
"""

import argparse
import dataclasses
import shlex
from pathlib import Path
from typing import Sequence

from ..base import batch, plots, tables
from ..base.errors import PagelabError, note
from ..machine import build
from ..machine.options import MIN_FRAMES, RunOptions
from ..sim import comparison, planning, results, simulator, subject
from ..sim.comparison import BOUND, Comparison
from ..sim.simulator import Record

EXAMPLE = """
pagelab compare --policy fifo,lru,clock --frames 20-100:10 --plot cpp.svg cpp.trace.gz
pagelab compare --policy fifo,clock,mru --frames 64,96,128 --csv -- workload looping --pages 128
"""

FILE_OR_PROGRAM = True
OMITTED = ("policy", "frames", "get", "disk", "stats", "display")
DEFAULT_POLICIES = ["fifo", "clock", "lru"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTIONS] (-- PROGRAM [ARG...] | TRACE | --refs STRING)"
    parser.add_argument("--policy", type=simulator.split_policies, action="extend",
                        metavar="A,B|all", help="names, or files ending in .c (default: "
                        f"{','.join(DEFAULT_POLICIES)})")
    parser.add_argument("--frames", type=planning.parse_frames, metavar="3,4|1-8",
                        help="100-900:100 has a step (default: eight, up to all that are needed)")
    parser.add_argument("--metric", default="faults", metavar="KEY", help="what the table and the "
                        "plot show: faults (the default), reads, writes or another key of --json")
    parser.add_argument("--input", type=Path, metavar="FILE", help="the program's standard input")
    parser.add_argument("--jobs", type=batch.parse_count, default=batch.cores(), metavar="N",
                        help="machines at once (default: one for each core)")
    parser.add_argument("--faults-only", action="store_true", help="for a trace, count faults "
                        "alone; then opt takes one pass for any number of frame counts")
    parser.add_argument("--distances", action="store_true",
                        help="for a trace, also plot the stack distances of lru and opt")
    subject.add_arguments(parser, OMITTED)
    tables.add_arguments(parser)


def check_metric(metric: str, rows: Sequence[Record]) -> None:
    figures = {key for row in rows for key, value in row.items()
               if isinstance(value, (int, float)) and key not in ("frames", "status")}
    if figures and metric not in figures:
        raise PagelabError(f"no metric '{metric}'; choose from: {', '.join(sorted(figures))}")


def online_policies(sources: list[str]) -> list[str]:
    known = simulator.catalogue().policies
    chosen = []
    for source in sources:
        if source == "all":
            chosen += [name for name, policy in known.items() if not policy.offline]
            continue
        _, name = build.resolve_policy(source)
        if name in known and known[name].offline:
            raise PagelabError(f"{name} needs the future, so it cannot run a program; compare the "
                               "trace that `pagelab record` makes of it")
        chosen.append(source)
    return list(dict.fromkeys(chosen))


def compare_program(options: RunOptions, args: argparse.Namespace) -> Comparison:
    if args.faults_only or args.distances:
        raise PagelabError("--faults-only and --distances apply to a trace, not a program")
    if len(args.frames or ()) > batch.MAX_NUMBERS:
        raise PagelabError(f"a program takes at most {batch.MAX_NUMBERS:,} frame counts; give a "
                           "step, as in 100-5000:100")
    policies = online_policies(args.policy or DEFAULT_POLICIES)
    stdin = args.input.read_bytes() if args.input else b""
    subject.check_frames(args.frames or [MIN_FRAMES])
    # One run with no frame limit finds mistakes early, and shows how many frames are worth trying.
    trial = comparison.run_program(dataclasses.replace(options, policy=policies[0]), stdin)
    check_metric(args.metric, [trial])
    if not args.frames and trial["status"] != 0:
        raise PagelabError(f"the program ends with status {trial['status']} even with no frame "
                           "limit; try it with `pagelab run`", trial["status"])
    frames = args.frames or comparison.spread_frames(3 * MIN_FRAMES, trial["frames_peak"])
    rows = comparison.run_programs(options, stdin, policies, frames, args.jobs)
    return Comparison(shlex.join(options.command), rows, args.metric)


def compare_trace(options: RunOptions, args: argparse.Namespace) -> Comparison:
    subject.refuse_options(options, "a trace", ("prefetch", "settings"))
    if args.input:
        raise PagelabError("--input applies to a program, not a trace")
    plan = simulator.plan([*(args.policy or DEFAULT_POLICIES), BOUND], args.frames or [1],
                          options.prefetch or "none", options.settings,
                          faults_only=args.faults_only)
    with planning.read_trace(plan, args) as string:
        frames = args.frames or comparison.spread_frames(1, string.pages)
        plan = dataclasses.replace(plan, frames=frames)
        planning.announce(plan, string)
        rows = simulator.simulate(plan, string)
        if args.faults_only:
            rows = tables.OnDemand(results.faults_of, rows)
        check_metric(args.metric, rows)
        return comparison.of_trace(plan, string, rows, args.refs, args.metric, args.distances)


def run(args: argparse.Namespace) -> int:
    options = RunOptions.from_args(args, OMITTED)
    result = (compare_program if subject.is_program(args) else compare_trace)(options, args)
    tables.print_results(args, result.rows, result.table_lines())
    if args.plot:
        plots.save(result.plot(), args.plot)
    failed = [row for row in result.rows if row.get("status")]
    if failed:
        note(f"{len(failed)} of {len(result.rows)} runs failed; `pagelab run --policy "
             f"{failed[0]['policy']} --frames {failed[0]['frames']}` shows how the first did")
    return 1 if failed else 0
