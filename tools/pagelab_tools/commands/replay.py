"""Make a trace's references to real pages in the kernel, and count what happens.

The counts are the kernel's own: hardware faults and disk transfers, with R and D taken from the
page tables. They equal those of `pagelab sim`.
"""

import argparse

from ..machine.options import parse_seconds
from ..sim import planning, replayer, results, traces

EXAMPLE = """
pagelab replay --policy fifo,lru,opt --frames 3,4 --refs '1 2 3 4 1 2 5 1 2 3 4 5'
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    planning.add_arguments(parser)
    parser.add_argument("--timeout", type=parse_seconds, metavar="SECONDS",
                        help="give up on a policy after this long")
    traces.add_arguments(parser)
    results.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    plan = planning.plan_from_args(args)
    with planning.read_trace(plan, args) as string:
        planning.announce(plan, string)
        results.print_rows(replayer.replay(plan, string, args.timeout), args)
    return 0
