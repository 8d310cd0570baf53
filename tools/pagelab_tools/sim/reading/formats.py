"""What the user can say about a trace, and all that the reader must be told."""

import argparse
import dataclasses
import math
import re
from dataclasses import dataclass, field
from typing import Any

from ...base.errors import PagelabError
from . import words
from .text import Ranges

DEFAULT_PAGE_SIZE = 4096
ANY_WIDTH = 1 << 30
ROLES = ("page", "address", "op", "pid", "size", "-")
PLACES = ("page", "address")

Advice = dict[str, str]  # options without their dashes, and their values


class Unclear(Exception):
    """The text cannot be read as it stands. Each advice is a way in which it might be."""

    def __init__(self, line: int, message: str, *advice: Advice) -> None:
        super().__init__(message)
        self.line, self.advice = line, advice


@dataclass
class Format:
    """What is empty or 0 is not known yet.

    layout:   a `list` of references; a `packed` one, with a page for each character; `pairs` or
              `marks-first`, in which every page has its operation; or `rows`, of one access each
    notation: `decimal`, `hex`, `0x` (hex that must say so), `binary`, `letter`, `key` (any text),
              or `recorded` (SPACE:PAGE)
    """

    layout: str = ""
    notation: str = ""
    page_size: int = 0  # 1 for page numbers
    source: str = ""  # for messages, such as "a Pin trace"
    separators: str = ""  # besides the usual ones; a bar that is among them is no tick
    columns: list[str] = field(default_factory=list)  # as for --columns
    delimiter: str = " "  # which stands for any separator
    fewest_cells: int = 0
    most_cells: int = ANY_WIDTH
    reads: str = words.READS
    writes: str = words.WRITES
    skips: str = ""  # operations that are no references
    named_pids: bool = False
    holds_keys: bool = False  # says the header
    may_be_addresses: bool = False  # nothing said that its decimal numbers are pages
    speaks_of_addresses: bool = False  # in the words round it
    notes: list[str] = field(default_factory=list)

    def place(self) -> int:
        """Which column has the page or the address."""
        return next(at for at, role in enumerate(self.columns) if role in PLACES)

    def arguments(self) -> list[str]:
        """For tools/sim/trace_main.c."""
        renamed = {"address": "page", "pid": "named-pid" if self.named_pids else "pid"}
        unit = DEFAULT_PAGE_SIZE if self.notation == "recorded" else 1
        plain = ("layout", "notation", "separators", "delimiter", "fewest_cells", "most_cells")
        return [*(f"{key}={getattr(self, key)}" for key in plain),
                *(f"{key}={getattr(self, key)} " for key in ("reads", "writes", "skips")),
                *(f"column={renamed.get(role, role)}" for role in self.columns),
                f"page_size={self.page_size // unit}"]

    def references(self) -> str:
        """What they are, in words."""
        base = "hex" if self.notation == "0x" else self.notation
        special = {"letter": "letters", "key": "keys, numbered from 1 as they first appear",
                   "recorded": f"{self.page_size}-byte pages"}
        if base in special:
            return special[base]
        if self.page_size > 1:
            return f"{base} addresses in {self.page_size}-byte pages"
        kind = "one-digit " if self.layout == "packed" else f"{base} " * (base != "decimal")
        return f"{kind}page numbers"

    def describe(self) -> str:
        source = "reads and writes" if self.layout in ("pairs", "marks-first") else self.source
        return f"{source} of " * bool(source) + self.references()


def rows(source: str, columns: str, notation: str = "hex", **fields: Any) -> Format:
    roles = columns.split(",")
    return Format("rows", notation, source=source, columns=roles, fewest_cells=len(roles), **fields)


NAMED = {
    "auto": Format(),
    "pages": Format("list", "decimal", 1),
    "digits": Format("packed", "decimal", 1),
    "letters": Format("packed", "letter", 1),
    "pairs": Format("pairs"),
    "decimal": Format("list", "decimal", DEFAULT_PAGE_SIZE),
    "hex": Format("list", "hex"),
    "binary": Format("list", "binary"),
    "course": rows("a course trace", "address,op", most_cells=2, reads=words.READ_MARKS,
                   writes=words.WRITE_MARKS),
    "lackey": rows("a valgrind lackey log", "op,address,size", most_cells=3, reads="i l",
                   writes="s m", skips="sb"),
    # 2 fetches an instruction, 3 is some other access, and 4 flushes the cache.
    "dinero": rows("a Dinero trace", "op,address", reads="0 2 3", writes="1", skips="4"),
    "pin": rows("a Pin trace", "-,op,address"),
    "loadstore": rows("a load/store trace", "op,address"),
    "lirs": Format("list", "decimal", 1, "a LIRS trace"),
    "arc": rows("an ARC trace", "page,size,-,-", "decimal", page_size=1, most_cells=4),
    "csv": Format("rows"),
    "keys": Format("rows", "key", 1),
    "recording": Format("list", "recorded", source="a pagelab recording"),
}


def parse_columns(text: str) -> list[str]:
    columns = [name.strip() for name in text.split(",")]
    for name in columns:
        if name not in ROLES and not re.fullmatch(r"[A-Z][A-Z0-9_]*", name):
            raise argparse.ArgumentTypeError(f"no column '{name}'; choose from {', '.join(ROLES)} "
                                             "and a word in capitals that a line must have there")
        if name in ROLES and name != "-" and columns.count(name) > 1:
            raise argparse.ArgumentTypeError(f"'{name}' is there twice; - skips a column")
    if sum(name in PLACES for name in columns) != 1:
        raise argparse.ArgumentTypeError(f"'{text}' must have either page or address")
    return columns


def parse_lines(text: str) -> Ranges:
    ranges = []
    for item in text.split(","):
        match = re.fullmatch(r"([1-9][0-9]{0,11})(-([1-9][0-9]{0,11})?)?", item.strip())
        if not match or int(match[3] or match[1]) < int(match[1]):
            raise argparse.ArgumentTypeError(f"'{item}' is not like 5, 2- or 3-10; the first "
                                             "line is 1")
        last = int(match[3] or match[1]) if match[3] or not match[2] else math.inf
        ranges.append((int(match[1]), last))
    return ranges


@dataclass(frozen=True)
class Choices:
    """The options about a trace, as the user gave them."""

    format: str = "auto"
    page_size: int | None = None
    column: str | None = None
    columns: str | None = None
    lines: str | None = None

    def known_format(self, name: str, notes: list[str]) -> Format:
        """A named format with the chosen page size."""
        named = NAMED[name]
        if (self.page_size or 0) > 1 and named.page_size == 1:
            raise PagelabError(f"the format {name} holds pages, so --page-size does not apply")
        return dataclasses.replace(named, page_size=self.page_size or named.page_size, notes=notes)
