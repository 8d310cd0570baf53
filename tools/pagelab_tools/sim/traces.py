"""Traces: the options that name one, and the page string that the reader makes of it.

tools/sim/trace*.c is the only parser, and tools/sim/page_string.h defines its output.
"""

import argparse
import contextlib
import os
import re
import struct
import subprocess
import tempfile
from array import array
from collections import defaultdict
from dataclasses import dataclass
from typing import IO, Iterator, Sequence

from ..base.errors import FAILED, WRONG_CALL, PagelabError
from ..base.host import path_of
from ..machine import build

FORMATS = ("auto", "pages", "digits", "letters", "pairs", "decimal", "hex", "course", "lackey",
           "dinero", "pin", "loadstore", "lirs", "arc", "csv", "keys", "recording")
HEADER = struct.Struct("=8sIIIII")
WORD_SIZE = 4
WORD_TICK = 0xffffffff


@dataclass(frozen=True)
class PageString:
    """A trace, read once and kept in a temporary file."""

    file: IO[bytes]
    name: str
    format: str  # in words
    pages: int
    words: int  # references, hints and ticks
    references: int
    ticks: int
    named: dict[str, int]  # each of `names` that is spelled like the trace's pages: its index
    own_pages: int  # without those that only `names` added
    understood: str  # the references in plain notation, if they are few
    notes: list[str]  # the reader's guesses and doubts, and what it left out

    def describe(self) -> str:
        summary = (f"{self.name}: read as {self.format}: {self.references:,} references to "
                   f"{self.own_pages:,} pages")
        return "\n  ".join(filter(None, [summary, self.understood, *self.notes]))

    def read_words(self) -> bytes:
        return os.pread(self.file.fileno(), self.words * WORD_SIZE, HEADER.size)

    def read_page_numbers(self) -> list[int]:
        start = HEADER.size + self.words * WORD_SIZE
        return array("Q", os.pread(self.file.fileno(), self.pages * 8, start)).tolist()


def parse_page_size(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,10})(?:([KMG])(?:I?B)?|B)?", text.upper())
    if not match or int(match[1]) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 100, 4096 or 4K")
    return int(match[1]) << {None: 0, "K": 10, "M": 20, "G": 30}[match[2]]


def add_arguments(parser: argparse.ArgumentParser, positional: bool = True) -> None:
    """Without `positional`, the command must set args.trace itself."""
    group = parser.add_argument_group("the trace")
    if positional:
        group.add_argument("trace", nargs="?", metavar="TRACE",
                           help="a file, plain or in gzip, xz or zstd, or - for standard input")
    group.add_argument("--refs", metavar="STRING", help="the references themselves, as '7 0 1 2w'")
    group.add_argument("--format", choices=FORMATS, default="auto", metavar="NAME", type=str.lower,
                       help=f"{', '.join(FORMATS)} (default: auto, by content)")
    group.add_argument("--page-size", type=parse_page_size, metavar="BYTES",
                       help="the numbers are addresses, in pages of this size (hex: default 4096)")
    group.add_argument("--column", metavar="NAME|N", help="the CSV column that holds the pages")


@contextlib.contextmanager
def read(path: str | None, refs: str | None = None, format: str = "auto",
         page_size: int | None = None, column: str | None = None,
         names: Sequence[str] = ()) -> Iterator[PageString]:
    """Reads a file, "-" or the text `refs`. The simulator must have been built.

    `names` are pages as results show them. Those that the trace lacks are added to its pages.
    """
    if (path is None) == (refs is None):
        raise PagelabError("give one TRACE (a file or -), or else --refs '7 0 1 2w'")
    name = "--refs" if path is None else "standard input" if path == "-" else path
    with tempfile.TemporaryFile() as file:
        done = subprocess.run(
            [str(build.build_folder() / "sim/read-trace"), "-" if path is None else path, name,
             path_of(file), format, str(page_size or 0), column or "", *names],
            input=None if refs is None else os.fsencode(refs), capture_output=True,
            close_fds=False)  # the shell's <(...) is a path to an inherited descriptor
        if done.returncode != 0:
            raise failure_of(done.returncode, done.stderr)
        _, _, *counts = HEADER.unpack(file.read(HEADER.size))
        pages, words, references, ticks = counts
        said: dict[str, list[str]] = defaultdict(list)
        for line in done.stdout.split(b"\n"):
            key, _, value = line.decode(errors="replace").partition(" ")
            said[key].append(value)
        named = {page: int(index) for page, index in zip(names, said["index"]) if index != "-"}
        yield PageString(file, name, said["format"][0], pages, words, references, ticks, named,
                         int(said["pages"][0]), "".join(said["string"]), said["note"])


def from_args(args: argparse.Namespace,
              names: Sequence[str] = ()) -> contextlib.AbstractContextManager[PageString]:
    return read(args.trace, args.refs, args.format, args.page_size, args.column, names)


def failure_of(status: int, messages: bytes) -> PagelabError:
    """The error for one of the simulator's programs, whose last line says what went wrong."""
    report, mark, message = os.fsdecode(messages).rpartition("pagelab: ")
    if not mark:
        return PagelabError(f"the simulator ended with status {status}\n{message}".strip(), FAILED)
    return PagelabError(f"{message}{report}".strip(), status if status == WRONG_CALL else FAILED)
