"""Reads --start: a list of pages, or a table with a header. docs/exercises.md has the format."""

import dataclasses
import os
import re
from dataclasses import dataclass
from typing import Iterator, Sequence

from ..base.errors import PagelabError

COLUMNS = {"page": "page", "frame": "frame", "loaded": "loaded", "used": "used", "count": "count",
           "r": "referenced", "m": "dirty", "d": "dirty"}
COLUMN_NAMES = "page, frame, loaded, used, R, M (or D), count"
MAX_TIME = 1_000_000_000
LIMITS = {"frame": MAX_TIME, "loaded": MAX_TIME, "used": MAX_TIME, "referenced": 1, "dirty": 1,
          "count": 65_535}
MAX_PAGES = 4096
MAX_BYTES = 1 << 20
EMPTY_FRAME = "-"
CELL = re.compile(r"""[^\s,;|"'\[\]{}()\ufeff]+""")
RULE = re.compile(r"[-=+:|\s]*")  # a line that only draws the table

Line = tuple[str, list[str]]  # where it is, for messages, and its cells


@dataclass(frozen=True)
class Row:
    """None stands for a column that the table lacks."""

    where: str
    page: str
    frame: int
    loaded: int | None = None
    used: int | None = None
    referenced: int | None = None
    dirty: int = 0
    count: int | None = None


@dataclass(frozen=True)
class StartTable:
    rows: list[Row]
    count_width: int = 0  # in bits, if the counts were written in binary

    def latest_time(self) -> int:
        return max(max(row.loaded or 0, row.used or 0) for row in self.rows)

    def frames_needed(self) -> int:
        """The fewest into which it fits, if a table with no frame 0 counts from 1."""
        frames = [row.frame for row in self.rows]
        return max(frames) + (min(frames) == 0)

    def fitted(self, frames: int) -> "StartTable":
        """The table for a memory of this size, with its frames counted from 0."""
        if len(self.rows) > frames:
            raise PagelabError(f"{self.rows[frames].where}: more pages than frames: there are "
                               f"{len(self.rows)} starting pages, but --frames is {frames}")
        highest = max(self.rows, key=lambda row: row.frame)
        if highest.frame < frames:
            return self
        if self.frames_needed() > frames:
            raise PagelabError(f"{highest.where}: there is no frame {highest.frame}, since "
                               f"--frames is {frames}")
        return StartTable([dataclasses.replace(row, frame=row.frame - 1) for row in self.rows],
                          self.count_width)


def lines_of(text: str, source: str) -> Iterator[Line]:
    for number, line in enumerate(text.splitlines(), 1):
        line = line.partition("#")[0]
        if not RULE.fullmatch(line) and (cells := CELL.findall(line)):
            yield f"{source}, line {number}", cells


def is_header(cells: Sequence[str]) -> bool:
    """R, M and D could be pages."""
    return any(len(cell) > 1 and cell.lower() in COLUMNS for cell in cells)


def columns_of(where: str, header: Sequence[str]) -> list[str]:
    columns: list[str] = []
    for name in header:
        if name.lower() not in COLUMNS:
            raise PagelabError(f"{where}: unknown column '{name}'; the columns are {COLUMN_NAMES}")
        if COLUMNS[name.lower()] in columns:
            raise PagelabError(f"{where}: the column '{name}' is there twice")
        columns.append(COLUMNS[name.lower()])
    if "page" not in columns:
        raise PagelabError(f"{where}: there is no column 'page'")
    return columns


def binary_width(counts: Sequence[str]) -> int:
    """The width of counters such as 00101000 or 0b101, or 0 if they are decimal."""
    digits = [count.removeprefix("0b") for count in counts]
    if not digits or not all(re.fullmatch("[01]{1,16}", item) for item in digits):
        return 0
    width = max(map(len, digits))
    padded = width > 1 and all(len(item) == width for item in digits) and any(
        item[0] == "0" for item in digits)
    return width if padded or width >= 8 or digits != list(counts) else 0


def number_in(where: str, heading: str, cell: str, base: int) -> int:
    limit = LIMITS[COLUMNS[heading.lower()]]
    if (base == 10 and not re.fullmatch("[0-9]{1,10}", cell)) or int(cell, base) > limit:
        wanted = "0 or 1" if limit == 1 else f"a whole number from 0 to {limit:,}"
        raise PagelabError(f"{where}: {heading} is '{cell}', but must be {wanted}")
    return int(cell, base)


def check_rows(rows: Sequence[Row]) -> None:
    frames: set[int] = set()
    for row in rows:
        if row.frame in frames:
            raise PagelabError(f"{row.where}: frame {row.frame} is there twice")
        frames.add(row.frame)
        if row.loaded is not None and row.used is not None and row.used < row.loaded:
            raise PagelabError(f"{row.where}: page {row.page} is used at {row.used}, before it "
                               f"is loaded at {row.loaded}")


def table_of(top: Line, lines: Sequence[Line]) -> StartTable:
    columns, header = columns_of(*top), top[1]
    for where, cells in lines:
        if len(cells) != len(columns):
            raise PagelabError(f"{where}: the header has {len(columns)} columns, but this row "
                               f"has {len(cells)}")
    width = binary_width([cells[columns.index("count")] for _, cells in lines]
                         if "count" in columns else [])
    rows = []
    for frame, (where, cells) in enumerate(lines):
        numbers = {column: number_in(where, heading, cell, 2 if width and column == "count" else 10)
                   for column, heading, cell in zip(columns, header, cells) if column != "page"}
        rows.append(Row(where, cells[columns.index("page")], **{"frame": frame, **numbers}))
    check_rows(rows)
    return StartTable(rows, width)


def list_of(lines: Sequence[Line]) -> StartTable:
    if len(lines) > 1 and any(len(cells) > 1 for _, cells in lines):
        raise PagelabError(f"{lines[0][0]}: a table needs a header with the column 'page'; the "
                           f"columns are {COLUMN_NAMES}")
    pages = [(where, cell) for where, cells in lines for cell in cells]
    return StartTable([Row(where, page, frame) for frame, (where, page) in enumerate(pages)
                       if page != EMPTY_FRAME])


def parse(text: str, source: str = "--start") -> StartTable:
    if "\0" in text:
        raise PagelabError(f"{source}: this is not a text in UTF-8")
    lines = list(lines_of(text, source))
    if lines and is_header(lines[0][1]):
        if len(lines) == 1:  # on one line, a semicolon ends a row
            lines = list(lines_of(text.replace(";", "\n"), source))
        table = table_of(lines[0], lines[1:])
    else:
        table = list_of(lines)
    if not table.rows:
        raise PagelabError(f"{source}: there are no starting pages in it")
    if len(table.rows) > MAX_PAGES:
        raise PagelabError(f"{table.rows[MAX_PAGES].where}: memory can start with at most "
                           f"{MAX_PAGES:,} pages")
    return table


def read(argument: str) -> StartTable:
    """`argument` is a file's name, or else the pages or the table themselves."""
    if not os.path.exists(argument):
        if re.fullmatch(r"\S*[./]\S*", argument):
            raise PagelabError(f"{argument}: no such file for --start")
        return parse(argument)
    with open(argument, encoding="utf-8", errors="replace") as file:
        text = file.read(MAX_BYTES + 1)
    if len(text) > MAX_BYTES:
        raise PagelabError(f"{argument}: too large for a starting table")
    return parse(text, argument)
