"""Reads --start: a list of pages, or a table with a header. docs/exercises.md has the format."""

import dataclasses
import itertools
import os
import re
from dataclasses import dataclass, field
from typing import Iterator, Sequence

from ..base.errors import PagelabError
from .reading import tables, text, words
from .reading.tables import Line
from .reading.text import show

# What each column may be called, in letters alone. The first that fits counts.
HEADINGS = {
    "page": "(virtual)?page(no|num|number|id)?|vpn",
    "frame": "(physical)?(page)?frame(no|num|number|id)?|pfn",
    "referenced": "(r|a|u|use|ref|reference|referenced|accessed)(bit|flag)?|usedbit",
    "dirty": "(m|d|dirty|modify|modified)(bit|flag)?",
    "present": "(valid|present)(bit)?",
    "count": "(ref|reference|use|access)?(count|counter)|frequency",
    "loaded": "(time)?(of)?(load|loaded|loading|arrival|arrived)(time|at)?",
    "used": "(time)?(of)?(last)?(used?|ref|referenced?|access|accessed)(time|at)?",
}
COLUMN_NAMES = "page, frame, loaded, used, R, M (or D), count"
MAX_TIME = 1_000_000_000
LIMITS = {"frame": MAX_TIME, "loaded": MAX_TIME, "used": MAX_TIME, "referenced": 1, "dirty": 1,
          "present": 1, "count": 65_535}
BITS = {"yes": "1", "true": "1", "no": "0", "false": "0"}
BIT_NAMES = {"referenced": "R", "dirty": "M"}
MAX_PAGES = 4096
MAX_HEADER_WORDS = 20
EMPTY_FRAME = "-"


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
    notes: Sequence[str] = field(default=(), compare=False)  # on how it was read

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


def column_named(heading: str) -> str:
    """Nothing, if the heading is none of ours."""
    plain = tables.plain_heading(heading)
    return next((column for column, names in HEADINGS.items() if re.fullmatch(names, plain)), "")


def groupings(parts: Sequence[str]) -> Iterator[list[str]]:
    """The ways to join neighbouring words into headings such as "Last ref."."""
    if not parts:
        yield []
    for size in range(1, len(parts) + 1):
        heading = " ".join(parts[:size])
        if size == 1 or column_named(heading):
            yield from ([heading, *rest] for rest in groupings(parts[size:]))


def cells_of(line: Line, delimiter: str) -> list[str]:
    """A row that is typed by hand may part its cells otherwise than its header."""
    return line.visible_cells(delimiter if delimiter in line.text else " ")


def headings_of(header: Line, width: int) -> list[str]:
    """Where blanks part the cells, only the rows' `width` tells "page frame" from two headings."""
    cells = cells_of(header, header.delimiter)
    if len(cells) == width or len(header.words) > MAX_HEADER_WORDS:
        return cells
    return max((headings for headings in groupings(header.words) if len(headings) == width
                and (header.delimiter == " " or all(map(column_named, headings)))),
               key=lambda headings: len(set(map(column_named, headings)) - {""}), default=cells)


def find_header(lines: Sequence[Line]) -> Line | None:
    """The line near the top that names the most columns. R, M and D alone could be pages."""
    def weight(line: Line) -> tuple[int, int]:
        known = [cell for cell in line.cells(line.delimiter) + line.words if column_named(cell)]
        fits = not any(map(str.isdigit, line.words[:1])) and any(
            len(tables.plain_heading(cell)) > 1 for cell in known)
        return fits and len(set(map(column_named, known))), line.number

    best = max(lines[:tables.MAX_TITLE_LINES + 1], key=weight, default=None)
    return best if best and weight(best)[0] else None


def columns_of(where: str, headings: Sequence[str], rows: Sequence[Sequence[str]],
               notes: list[str]) -> list[str]:
    columns: list[str] = []
    for heading, *cells in itertools.zip_longest(headings, *rows, fillvalue=""):
        column = column_named(heading)
        if column == "referenced" and len(heading) > 1 and any(
                cell.isdigit() and len(cell) > 1 for cell in cells):
            column = "used"  # "Referenced" can head times too
        if column and column in columns:
            raise PagelabError(f"{where}: the column '{show(heading)}' is there twice")
        if heading and not column:
            notes.append(f"left out the column '{show(heading)}'; the columns are {COLUMN_NAMES}")
        elif heading and heading.lower() not in (column, "r", "m", "d"):
            notes.append(f"read the column '{show(heading)}' as {BIT_NAMES.get(column, column)}")
        columns.append(column)
    if "page" not in columns:
        raise PagelabError(f"{where}: there is no column 'page'; the columns are {COLUMN_NAMES}")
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


def number_in(where: str, column: str, heading: str, cell: str, base: int) -> int:
    limit = LIMITS[column]
    cell = BITS.get(cell.lower(), cell) if limit == 1 else cell
    if (base == 10 and not re.fullmatch("[0-9]{1,10}", cell)) or int(cell, base) > limit:
        wanted = "0 or 1" if limit == 1 else f"a whole number from 0 to {limit:,}"
        raise PagelabError(f"{where}: {show(heading)} is '{show(cell)}', but must be {wanted}")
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


def table_of(source: str, header: Line, lines: Sequence[Line], notes: list[str]) -> StartTable:
    delimiter = header.delimiter
    rows = {line.number: cells_of(Line(0, tables.whole_numbers(line.text, delimiter)), delimiter)
            for line in lines}
    headings = headings_of(header, max(map(len, rows.values()), default=0))
    columns = columns_of(f"{source}, line {header.number}", headings, list(rows.values()), notes)
    if lines[1:] and tables.is_units(rows[lines[0].number], columns.index("page")):
        notes += tables.notes_on_title(lines[:1])
        del rows[lines[0].number]
    records, ends_in_remarks = {}, delimiter == " " and not columns[-1]
    for frame, (number, cells) in enumerate(rows.items()):
        where, record = f"{source}, line {number}", dict(zip(columns, cells))
        if record.get("page") == EMPTY_FRAME or BITS.get(
                present := record.get("present", "").lower(), present) == "0":
            notes.append(f"line {number} has no page in memory")
        elif (len(cells) > len(headings) and not ends_in_remarks) or not all(
                map(record.get, filter(None, columns))):
            raise PagelabError(f"{where}: the header has {len(headings)} columns, but this row "
                               f"has {sum(map(bool, cells))}")
        else:
            records[where] = {"frame": str(frame)} | record
    width = binary_width([record["count"] for record in records.values() if "count" in record])
    names, found = dict(zip(columns, headings)), []
    for where, record in records.items():
        numbers = {column: number_in(where, column, names.get(column, column), cell,
                                     2 if width and column == "count" else 10)
                   for column, cell in record.items() if column in LIMITS}
        numbers.pop("present", None)
        found.append(Row(where, record["page"], **numbers))
    check_rows(found)
    return StartTable(found, width, notes)


def list_of(source: str, lines: Sequence[Line], notes: list[str]) -> StartTable:
    if len(lines) > 1 and any(len(line.words) > 1 for line in lines):
        raise PagelabError(f"{source}, line {lines[0].number}: a table needs a header with the "
                           f"column 'page'; the columns are {COLUMN_NAMES}")
    pages = [(f"{source}, line {line.number}", page) for line in lines
             for page in words.split(tables.whole_numbers(line.text))]
    return StartTable([Row(where, page, frame) for frame, (where, page) in enumerate(pages)
                       if page != EMPTY_FRAME], notes=notes)


def parse(content: str, source: str = "--start") -> StartTable:
    notes: list[str] = []
    content = "".join(text.without_comments([content], notes))
    lines = list(tables.lines_of(content))
    if len(lines) == 1 and find_header(lines):  # on one line, a semicolon ends a row
        lines = list(tables.lines_of(content.replace(";", "\n")))
    header = find_header(lines)
    title = lines[:lines.index(header)] if header else list(
        itertools.takewhile(tables.is_title, lines[:-1]))
    notes += tables.notes_on_title(title)
    table = (table_of(source, header, lines[len(title) + 1:], notes) if header
             else list_of(source, lines[len(title):], notes))
    if not table.rows:
        raise PagelabError(f"{source}: there are no starting pages in it")
    if len(table.rows) > MAX_PAGES:
        raise PagelabError(f"{table.rows[MAX_PAGES].where}: memory can start with at most "
                           f"{MAX_PAGES:,} pages")
    return table


def read(argument: str) -> StartTable:
    """`argument` is a file's name, or else the pages or the table themselves."""
    is_file = os.path.exists(argument)
    if not is_file and re.fullmatch(r"\S*[./]\S*", argument):
        raise PagelabError(f"{argument}: no such file for --start")
    source = argument if is_file else "--start"
    pieces = text.pieces_of(os.path.abspath(argument) if is_file else os.fsencode(argument), source)
    content = next(pieces, "")
    if len(content) > text.PIECE or any(pieces):
        raise PagelabError(f"{source}: too large for a starting table")
    return parse(content, source)
