"""Boot to an interactive shell.

On a terminal, keys go straight to the guest, Ctrl-C included. Piped input is run as a script.
The first time, it downloads BusyBox, for history, line editing, grep, head and sort.
"""

import argparse
import contextlib
import os
import tempfile
import termios
from pathlib import Path

from ..base.errors import note
from ..machine import busybox, machine
from ..machine.options import RunOptions
from ..machine.summary import print_summary

EXAMPLE = """
pagelab shell --mem 8M --disk work.img
echo 'free; ps' | pagelab shell
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTIONS] [-- PROGRAM [ARG...]]"
    RunOptions.add_arguments(parser)
    parser.add_argument("--quiet", action="store_true", help="leave out the closing summary")


def pass_keys_through(terminal: int) -> None:
    """Leaves echo, line editing and Ctrl-C to the guest."""
    mode = termios.tcgetattr(terminal)
    mode[0] &= ~(termios.ICRNL | termios.IXON)
    mode[3] &= ~(termios.ECHO | termios.ICANON | termios.ISIG | termios.IEXTEN)
    mode[6][termios.VMIN], mode[6][termios.VTIME] = 1, 0
    termios.tcsetattr(terminal, termios.TCSADRAIN, mode)


def run(args: argparse.Namespace) -> int:
    options = RunOptions.from_args(args)
    hooks = machine.Hooks.attached()
    with contextlib.ExitStack() as stack:
        if os.isatty(0):
            note("to quit, type exit or Ctrl-D; Ctrl-] stops the machine at once, without saving")
            stack.callback(termios.tcsetattr, 0, termios.TCSADRAIN, termios.tcgetattr(0))
            hooks.console = True
            hooks.on_start = lambda _: pass_keys_through(0)  # until then, Ctrl-C stops the build
        elif options.display:
            hooks.console, hooks.stdin = True, b""
        if hooks.console:
            options.env.insert(0, "TERM=vt100")
        if not options.command:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            has_busybox = busybox.add_to(options, scratch)
            options.command = busybox.SHELL.copy() if has_busybox and hooks.console else ["/bin/sh"]
        result = machine.run(options, hooks)
    print_summary(options, result, args.quiet)
    return result.status
