"""Simulate replacement policies on a reference string or a trace.

The policies are the kernel's own source files, run on the host. `pagelab policies` lists them.
"""

import argparse
import itertools
import json
from typing import Sequence

from ..base import markup, tables
from ..base.errors import PagelabError
from ..sim import planning, results, simulator, step_table, traces
from ..sim.engine import Record

EXAMPLE = """
pagelab sim --policy fifo,lru,opt --frames 3,4 --refs '1 2 3 4 1 2 5 1 2 3 4 5'
pagelab sim --policy clock --frames 3 --steps --refs '7 0 1 2w 0 3 0 4'
pagelab sim --policy aging --start 'A B C' --why --latex --refs 'A B | D A | C'
pagelab sim --policy lru,opt --frames 1-2000 --faults-only --plot curve.svg multi2.trace.gz
pagelab sim --policy all --frames 16-128:16 --set tick=100 --csv bzip.trace.gz
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    planning.add_arguments(parser)
    parser.add_argument("--steps", action="store_true",
                        help="show the frames after each reference; with --json, as JSON lines")
    parser.add_argument("--why", action="store_true",
                        help="--steps, with a sentence on why each victim was chosen")
    parser.add_argument("--plot", type=tables.parse_plot_path, action="append", default=[],
                        metavar="FILE", help="draw faults against frames, and the stack distances "
                        "of lru and opt, as FILE.svg, FILE.png or FILE.pdf; repeatable")
    traces.add_arguments(parser)
    results.add_arguments(parser)


def print_step_lines(plan: simulator.Plan, string: traces.PageString,
                     args: argparse.Namespace) -> list[Record]:
    rows = []
    for policy, frames in itertools.product(plan.policies, plan.frames):
        for record in simulator.steps(plan, policy, frames, string, args.why):
            if "references" in record:
                rows.append(record := results.finished(record, args))
            print(json.dumps(record, separators=(",", ":")))
    return rows


def print_step_tables(plan: simulator.Plan, string: traces.PageString,
                      args: argparse.Namespace) -> list[Record]:
    height = max(plan.frames)
    if plan.prefetcher.name == "none" and not plan.variations.start:
        height = min(height, string.pages)
    if string.references * height > step_table.MAX_CELLS:
        raise PagelabError(f"--steps draws at most {step_table.MAX_CELLS:,} cells (references "
                           "times frames); add --json, or use `pagelab report`")
    style, rows = markup.from_args(args), []
    for policy, frames in itertools.product(plan.policies, plan.frames):
        header, *steps, row = simulator.steps(plan, policy, frames, string, args.why)
        rows.append(row)
        print(*step_table.draw(header, steps, style), sep="\n\n", end="\n\n")
    print(style.paragraph(step_table.LEGEND), end="\n\n")
    results.print_rows(rows, args)
    return rows


def run(args: argparse.Namespace) -> int:
    with_steps = args.steps or args.why
    if with_steps and args.csv:
        raise PagelabError("--steps prints a table, or JSON lines with --json, but not CSV")
    plan = planning.plan_from_args(args)
    with planning.read_trace(plan, args) as string:
        planning.announce(plan, string)
        if with_steps:
            print_steps = print_step_lines if args.json else print_step_tables
            rows: Sequence[Record] = print_steps(plan, string, args)
        else:
            results.print_rows(rows := simulator.simulate(plan, string), args)
        if args.plot:
            from ..base import plots  # only now: they take as long to load as a short run
            from ..sim import comparison
            plots.save(comparison.of_trace(plan, string, rows, args.refs).plot(), args.plot)
    return 0
