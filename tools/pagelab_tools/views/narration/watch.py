"""The options that watch a run's events: --explain with its filters, and --events."""

import argparse
import contextlib
from typing import Iterator

from ...base.errors import PagelabError
from ...base.host import check_output_path
from ...machine.events import log
from ...machine.link import Sink, descriptor_sink
from ...machine.options import RunOptions
from . import explain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    explain.add_arguments(parser)
    parser.add_argument("--events", metavar="FILE", help="store the events, for `pagelab report`")


def turn_on(options: RunOptions, mask: int) -> None:
    """Has the kernel send these types of event. A mask from --set events= stands as given."""
    options.settings.setdefault("events", str(mask))


@contextlib.contextmanager
def watching(args: argparse.Namespace, options: RunOptions) -> Iterator[Sink | None]:
    """Adds the events that `args` ask for to `options`, and gives the sink for Hooks.events."""
    sinks: list[Sink] = []

    def receive(data: bytes) -> None:
        for sink in sinks:
            sink(data)

    with contextlib.ExitStack() as stack:
        if args.events is not None:
            sinks.append(LogWriter(args.events, log.header(options), stack).receive)
            turn_on(options, log.MASK)
        if wanted := explain.filter_from(args):
            sinks.append(explain.Narrator(wanted, descriptor_sink(2), options.command).receive)
            turn_on(options, explain.Narrator.MASK)
        yield receive if sinks else None


class LogWriter:
    """Opens its file at the first event, so that a run that never starts spoils no earlier log."""

    def __init__(self, path: str, header: bytes, stack: contextlib.ExitStack) -> None:
        check_output_path(path)
        self._path, self._header, self._stack = path, header, stack
        self._write: Sink | None = None

    def receive(self, data: bytes) -> None:
        try:
            if self._write is None:
                file = self._stack.enter_context(open(self._path, "wb", buffering=0))
                self._write = descriptor_sink(file.fileno())
                self._write(self._header)
            self._write(data)
        except OSError as error:
            raise PagelabError(f"cannot write {self._path}: {error.strerror}") from None
