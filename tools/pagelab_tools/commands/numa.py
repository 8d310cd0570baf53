"""Show what NUMA-aware allocation gains: one workload, under four kinds of placement.

The frames really are on the nodes that the kernel chose. But QEMU's nodes are all equally fast, so
the access time is a model: sampled accessed bits, weighted by the firmware's distances, with 100 ns
for a local access. Unless told otherwise the machine has 4 nodes and --set slice=2000 (in µs), and
runs /bin/nodes with two processes for each node.
"""

import argparse
import dataclasses

from ..base import batch, tables
from ..base.errors import PagelabError
from ..machine.options import RunOptions
from ..views.numa import RUNS, measure, plot, table

EXAMPLE = """
pagelab numa --plot numa.svg
pagelab numa --numa 2 -- workload fork-tree --rounds 10
"""

OMITTED = ("get", "disk", "stats", "display")
DEFAULT_NODES = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    RunOptions.add_arguments(parser, OMITTED)
    tables.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    options = RunOptions.from_args(args, OMITTED)
    for name in sorted(options.settings.keys() & RUNS["blind"].keys()):
        raise PagelabError(f"this command chooses {name} for each run; to choose it yourself, use "
                           "`pagelab run --numa N`")
    options.numa = options.numa or DEFAULT_NODES
    options.command = options.command or ["/bin/nodes", "--processes", str(2 * options.numa)]
    options.settings.setdefault("slice", "2000")
    outcomes = batch.run_all(lambda placement: measure(options, placement), list(RUNS), 1)
    tables.print_results(args, [dataclasses.asdict(each) for each in outcomes], table(outcomes))
    if args.plot:
        plot(outcomes, args.plot)
    return 0
