"""Traces: the options that name one, and the page string that the reader makes of it.

reading/ works out the format, tools/sim/trace_*.c parses, and page_string.h defines the result.
"""

import argparse
import contextlib
import dataclasses
import itertools
import os
import re
import struct
import subprocess
import tempfile
from array import array
from collections import defaultdict
from dataclasses import dataclass
from typing import IO, Any, Callable, Iterable, Iterator, Sequence

from ..base.errors import FAILED, WRONG_CALL, PagelabError, printable
from ..base.host import memory_file, path_of
from ..machine import build
from .reading import formats, text
from .reading.detect import Reading
from .reading.formats import Choices, Format, Unclear

HEADER = struct.Struct("=8sIIIII")
WORD_SIZE = 4
WORD_TICK = 0xffffffff
SMALL_ADDRESS, LARGE_ADDRESS, SPARSE = 100, 1 << 16, 8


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

    def counts(self) -> str:
        return (f"{self.references:,} reference{'s' * (self.references != 1)} to "
                f"{self.own_pages:,} page{'s' * (self.own_pages != 1)}")

    def describe(self) -> str:
        summary = f"{self.name}: read as {self.format}: {self.counts()}"
        return "\n  ".join(filter(None, [summary, self.understood, *self.notes]))

    def read_words(self) -> bytes:
        return os.pread(self.file.fileno(), self.words * WORD_SIZE, HEADER.size)

    def read_page_numbers(self, most: int | None = None) -> list[int]:
        start, count = HEADER.size + self.words * WORD_SIZE, most or self.pages
        return array("Q", os.pread(self.file.fileno(), count * 8, start)).tolist()


def parse_page_size(size: str) -> int:
    match = re.fullmatch(r"([0-9]{1,10})(?:([KMG])(?:I?B)?|B)?", size.upper())
    if not match or int(match[1]) == 0:
        raise argparse.ArgumentTypeError(f"'{size}' is not a size such as 100, 4096 or 4K")
    return int(match[1]) << {None: 0, "K": 10, "M": 20, "G": 30}[match[2]]


def checked_by(parse: Callable[[str], object]) -> Callable[[str], str]:
    def check(value: str) -> str:
        parse(value)
        return value

    return check


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the trace")
    group.add_argument("trace", nargs="?", metavar="TRACE",
                       help="a file, plain or in gzip, xz or zstd, or - for standard input")
    group.add_argument("--refs", metavar="STRING", help="the references themselves, as '7 0 1 2w'")
    group.add_argument("--format", choices=list(formats.NAMED), default="auto", metavar="NAME",
                       type=str.lower, help=f"{', '.join(formats.NAMED)} (default: auto)")
    group.add_argument("--page-size", type=parse_page_size, metavar="BYTES",
                       help="the numbers are addresses, in pages of this size (hex: default 4096)")
    group.add_argument("--columns", type=checked_by(formats.parse_columns),
                       metavar="pid,op,address", help="what each column is: page, address, op, "
                       "pid, size, - to skip it, or a word in capitals that a line must have there")
    group.add_argument("--column", metavar="NAME|N", help="the CSV column that holds the pages")
    group.add_argument("--lines", type=checked_by(formats.parse_lines), metavar="2-|5|3-10",
                       help="read only these lines")


def choices_in(args: argparse.Namespace) -> Choices:
    return Choices(*(getattr(args, field.name) for field in dataclasses.fields(Choices)))


def parse(reading: Reading, file: IO[bytes], names: Sequence[str]) -> dict[str, list[str]]:
    """Has the parser write the page string to `file`, and returns what it said, by key."""
    arguments = [path_of(file), *reading.format.arguments(), *(f"name={name}" for name in names)]
    command = [bytes(build.build_folder() / "sim/read-trace"),
               *(argument.encode(errors="replace") for argument in arguments)]
    with memory_file() as output, memory_file() as errors:
        parser = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=errors)
        assert parser.stdin
        try:
            with contextlib.suppress(BrokenPipeError), parser.stdin:  # it stops at a bad line
                parser.stdin.writelines(piece.encode() for piece in reading.data())
        finally:
            status = parser.wait()
        output.seek(0)
        errors.seek(0)
        if status == WRONG_CALL:
            _, line, message = errors.read().decode(errors="replace").rstrip().split(" ", 2)
            hint = ("; valgrind's --log-file keeps the program's output out"
                    if "lackey" in reading.format.source else "")
            raise Unclear(int(line), message + hint)
        if status != 0:
            raise failure_of(status, errors.read())
        said = defaultdict(list)
        for answer in output:
            key, _, value = answer.decode(errors="replace").rstrip("\n").partition(" ")
            said[key].append(value)
        return said


def doubts_about(string: PageString, format: Format) -> Iterator[str]:
    """Page numbers are small or dense, and recur. Addresses are scattered, and often aligned."""
    pages, numbers = string.own_pages, string.read_page_numbers(min(string.own_pages, 4096))
    if format.page_size > 1 and numbers == [0]:
        yield "all these addresses are in page 0: give a smaller --page-size, or 1 for pages"
    if format.may_be_addresses and "pid" not in format.columns and max(numbers) >= SMALL_ADDRESS:
        aligned = pages >= 3 and not any(number % 4 for number in numbers)
        scattered = (max(numbers) - min(numbers)) // SPARSE > pages
        if format.speaks_of_addresses or aligned or (scattered and (
                pages * 2 > string.references or max(numbers) >= LARGE_ADDRESS)):
            yield ("these numbers were read as pages, but look like addresses: if they are, give "
                   "--page-size BYTES")


def convert(reading: Reading, file: IO[bytes], name: str, names: Sequence[str] = ()) -> PageString:
    said = parse(reading, file, names)
    _, _, pages, words, references, ticks = HEADER.unpack(file.read(HEADER.size))
    if not references:
        raise Unclear(1, "no references found")
    for count, number, line in (answer.split(" ", 2) for answer in said["left-out"]):
        reading.notes.append(f"left out line {number}, '{line}'"
                             + f", and {int(count) - 1:,} more with no reference" * (count != "1"))
    named = {page: int(index) for page, index in zip(names, said["index"]) if index != "-"}
    string = PageString(file, name, reading.format.describe(), pages, words, references, ticks,
                        named, int(said["pages"][0]), "".join(said["string"]), reading.notes)
    reading.notes += doubts_about(string, reading.format)
    return string


def sample_of(pieces: Iterator[str]) -> tuple[str, Iterable[str] | None]:
    """The first piece that is not blank, with the blank ones before it; and the rest, if any."""
    sample = ""
    for piece in pieces:
        if len(sample.lstrip()) >= text.PIECE // 2:
            return sample, itertools.chain([piece], pieces)
        sample += piece
    return sample, None


def refusal(name: str, problem: Unclear, sample: str, complete: bool,
            choices: Choices) -> PagelabError:
    from .reading import advice  # only now: most runs need none

    def trial(tried: Choices) -> str:
        start = sample if complete else sample[:sample.rfind("\n") + 1] or sample
        if tried.lines != choices.lines:
            start = next(text.only_lines([start], formats.parse_lines(str(tried.lines))))
        with tempfile.TemporaryFile() as file:
            string = convert(reading := Reading(start, None, tried), file, name)
        counts = string.counts()
        if complete and string.understood and "addresses" not in string.format:
            return f"{counts}: {text.show(string.understood, 40)}"
        where = "" if complete else " in the first megabyte"
        return f"{counts}{where}, as {reading.format.references()}"

    if problem.line > sample.count("\n") + 1:
        return PagelabError(f"{name}:{problem.line}: {problem}; --lines can end the trace sooner")
    return advice.refusal(name, problem, sample, choices, trial)


@contextlib.contextmanager
def read(path: str | None, refs: str | None = None, format: str = "auto",
         names: Sequence[str] = (), **options: Any) -> Iterator[PageString]:
    """Reads a file, "-" or the text `refs`. The simulator must have been built.

    `names` are pages as results show them. Those that the trace lacks are added to its pages.
    The `options` are the other fields of Choices.
    """
    if (path is None) == (refs is None):
        raise PagelabError("give one TRACE (a file or -), or else --refs '7 0 1 2w'")
    name = "--refs" if path is None else "standard input" if path == "-" else printable(path)
    choices, notes = Choices(format, **options), list[str]()
    source = text.pieces_of(os.fsencode(str(refs)) if path is None else path, name)
    with contextlib.closing(source), tempfile.TemporaryFile() as file:
        pieces: Iterator[str] = source
        if choices.lines:
            pieces = text.only_lines(pieces, formats.parse_lines(choices.lines))
            notes.append(f"read only --lines {choices.lines}")
        sample, rest = sample_of(text.without_end_mark(pieces, notes))
        try:
            string = convert(Reading(sample, rest, choices), file, name, names)
        except Unclear as problem:
            raise refusal(name, problem, sample, rest is None, choices) from None
        string.notes.extend(notes)
        yield string


def failure_of(status: int, messages: bytes) -> PagelabError:
    """The error for one of the simulator's programs, whose last line says what went wrong."""
    report, mark, message = os.fsdecode(messages).rpartition("pagelab: ")
    if not mark:
        return PagelabError(f"the simulator ended with status {status}\n{message}".strip(), FAILED)
    return PagelabError(f"{message}{report}".strip(), status if status == WRONG_CALL else FAILED)
