"""Run a program under gdb, stopped at its first page fault.

With no program, it runs the demo to the book's fault: a swap-in with a dirty victim. Standard input
is gdb's. In gdb, `vm next` goes through the fault, `help vm` lists the other commands, Ctrl-C
interrupts the machine, and `quit` ends it.
"""

import argparse
from pathlib import Path

from ..base.errors import PagelabError
from ..machine.options import RunOptions
from ..views.debugger import session

EXAMPLE = """
pagelab debug --frames 32 -- workload looping --pages 64
pagelab debug --batch --ex 'vm next' --ex 'vm next' --ex backtrace
"""

DEMO_FRAMES = 64  # so that the demo is soon swapping


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTIONS] [-- PROGRAM [ARG...]]"
    RunOptions.add_arguments(parser)
    group = parser.add_argument_group("gdb")
    group.add_argument("--ex", action="append", default=[], metavar="COMMAND",
                       help="a gdb command to run at that fault, repeatable")
    group.add_argument("--batch", action="store_true", help="quit after the --ex commands")
    group.add_argument("--wait", action="store_true",
                       help="start no gdb, and wait for one to attach, such as VS Code's")
    group.add_argument("--input", metavar="FILE",
                       help="the program's standard input (default: empty)")


def run(args: argparse.Namespace) -> int:
    options = RunOptions.from_args(args)
    book_fault = not options.command and options.swap > 0
    if not options.command:
        options.command = ["demo"]
        options.frames = options.frames or (None if args.mem else DEMO_FRAMES)
    stdin = Path(args.input).read_bytes() if args.input else b""
    if not args.wait:
        return session.debug(options, stdin, args.ex, args.batch, book_fault)
    if args.ex or args.batch:
        raise PagelabError("--wait starts no gdb, so it goes with neither --ex nor --batch")
    return session.wait_for_attach(options, stdin, book_fault)
