"""Run a program and record its page references, for `pagelab sim`.

The kernel keeps only the few most recently used pages accessible, and notes each touch of any other
page and each first write. docs/traces.md says what that cannot see.
"""

import argparse
import contextlib
import gzip
import os
from typing import Callable, Iterator

from .. import VERSION
from ..base import batch
from ..base.errors import PagelabError, note
from ..base.host import check_output_path
from ..machine import machine
from ..machine.events.records import PAGE_SHIFT, RECORD, EventType, mask_of
from ..machine.options import RunOptions
from ..machine.summary import print_summary

EXAMPLE = """
pagelab record -o ls.trace.gz -- ls /bin
pagelab sim --policy lru,clock,opt --frames 8-32:8 ls.trace.gz
"""

FORMAT_VERSION = 1
MIN_WINDOW = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTIONS] -- PROGRAM [ARG...]"
    parser.add_argument("-o", "--output", default="pagelab.trace", metavar="FILE",
                        help="the trace, in gzip if it ends in .gz (default: pagelab.trace)")
    parser.add_argument("--window", type=batch.parse_count, default=MIN_WINDOW, metavar="PAGES",
                        help=f"pages that stay accessible: more is faster and sees less (default "
                        f"and least: {MIN_WINDOW})")
    RunOptions.add_arguments(parser)


@contextlib.contextmanager
def replacing(path: str) -> Iterator[Callable[[bytes], object]]:
    """Gives a function that writes. An older file stays until the new one is whole."""
    is_device = os.path.exists(path) and not os.path.isfile(path)
    partial = path if is_device else f"{path}.{os.getpid()}.partial"
    try:
        with open(partial, "wb") as file:
            if path.endswith(".gz"):
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                    yield packed.write
            else:
                yield file.write
        if not is_device:
            os.replace(partial, path)
    finally:
        if not is_device and os.path.exists(partial):
            os.remove(partial)


def lines_of(records: bytes) -> list[bytes]:
    return [b"%d:%x%s\n" % (space, address >> PAGE_SHIFT, b"w" * write)
            for _, kind, write, _, address, _, space in RECORD.iter_unpack(records)
            if kind == EventType.REFERENCE]


def run(args: argparse.Namespace) -> int:
    options = RunOptions.from_args(args)
    if not options.command:
        raise PagelabError("name a program to record, as in: pagelab record -o ls.trace -- ls")
    if args.window < MIN_WINDOW:
        raise PagelabError(f"--window must be at least {MIN_WINDOW}")
    check_output_path(args.output)
    options.settings |= {"record": str(args.window), "events": str(mask_of([EventType.REFERENCE]))}
    count = 0

    with replacing(args.output) as write:
        def take_events(records: bytes) -> None:
            nonlocal count
            lines = lines_of(records)
            count += len(lines)
            write(b"".join(lines))

        write(f"pagelab-trace {FORMAT_VERSION}\n# command: {options.command!a}\n"
              f"# window: {args.window}\n# release: {VERSION}\n".encode())
        result = machine.run(options, machine.Hooks.attached(events=take_events))
        print_summary(options, result, quiet=True)
        if count == 0:
            raise PagelabError("nothing was recorded", result.status or 125)
        if result.failure:
            write(f"# incomplete: {result.failure}\n".encode())
    note(f"recorded {count:,} references in {args.output}" + " (incomplete)" * bool(result.failure))
    return result.status
