"""Boot the kernel, run a program, and power off.

Standard input, standard output and the exit status are the program's. Kernel messages and the
closing summary go to standard error.
"""

import argparse

from ..base.errors import PagelabError
from ..machine import machine
from ..machine.options import RunOptions
from ..machine.summary import print_summary
from ..views.narration import watch

EXAMPLE = """
pagelab run --policy fifo --mem 8M -- demo
pagelab run --frames 64 -- mine.c 1000
pagelab run --explain-kind swap,victim --frames 32 -- workload looping --pages 32
pagelab run --package lua5.4 --frames 64 -- lua5.4 -e 'print(2^10)'
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTIONS] -- PROGRAM [ARG...]"
    RunOptions.add_arguments(parser)
    parser.add_argument("--quiet", action="store_true", help="leave out the closing summary")
    watch.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    options = RunOptions.from_args(args)
    if not options.command and "help" not in options.settings:
        raise PagelabError("name a program to run, as in: pagelab run -- demo")
    hooks = machine.Hooks.attached()
    with watch.watching(args, options) as hooks.events:
        result = machine.run(options, hooks)
    print_summary(options, result, args.quiet)
    return result.status
