"""For commands that work on either `-- PROGRAM` or a file: tells which, and refuses a mixture."""

import argparse
import dataclasses
from typing import Sequence

from ..base.errors import WRONG_CALL, PagelabError
from ..machine.options import MIN_FRAMES, RunOptions
from . import traces
from .reading.formats import Choices

NEVER_RAN = (WRONG_CALL, 126, 127)  # statuses: bad settings, not executable, not found


def add_arguments(parser: argparse.ArgumentParser, omit: tuple[str, ...]) -> None:
    """The command's module must set FILE_OR_PROGRAM, so that args.command is filled in."""
    RunOptions.add_arguments(parser, ("command", *omit))
    traces.add_arguments(parser)


def is_program(args: argparse.Namespace) -> bool:
    given = [bool(args.command[1:]), args.trace is not None, args.refs is not None]
    if given.count(True) != 1:
        raise PagelabError("give one of: -- PROGRAM [ARG...], a file, or --refs '7 0 1 2w'")
    if given[0] and traces.choices_in(args) != Choices():
        raise PagelabError("--format, --page-size, --columns, --column and --lines apply to a "
                           "trace, not a program")
    return given[0]


def refuse_options(options: RunOptions, subject: str, allowed: tuple[str, ...] = ()) -> None:
    """Complains of any option for running a program, but for the fields named in `allowed`."""
    defaults = RunOptions()
    rest = dataclasses.replace(options, **{name: getattr(defaults, name) for name in allowed})
    if rest != defaults:
        raise PagelabError(f"{rest.to_arguments()[0]} does not apply to {subject}; to run a "
                           "program, put -- before its name")


def check_frames(frames: Sequence[int]) -> None:
    """A trace can do with one frame, but a program cannot."""
    if min(frames) < MIN_FRAMES:
        raise PagelabError(f"a program needs at least {MIN_FRAMES} frames, since one instruction "
                           "can need several pages at once")
