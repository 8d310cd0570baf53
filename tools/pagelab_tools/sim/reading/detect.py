"""From the start of a trace, and what the user said of it, to its format and its data."""

import itertools
import re
from typing import Iterable, Iterator, Sequence

from ...base.errors import PagelabError
from . import columns, headers, lists, notation, records, tables, text, words
from .formats import DEFAULT_PAGE_SIZE, Choices, Unclear
from .tables import Line
from .text import show
from .words import Shape

MAX_PID = 1 << 24  # see SPACE_SHIFT in tools/sim/page_string.h
PLAIN_LIST = re.compile(r"[0-9\s]*(?:(?<=[0-9])w(?!\S)[0-9\s]*)*")
VALGRIND_MESSAGE = re.compile(r"([=*-])\1[0-9]+(?:\1|:)")
GROUPED_NUMBER = re.compile('"[0-9]{1,3}(,[0-9]{3})+"')  # a spreadsheet's, in its only column
LACKEY_LINE = re.compile(r"(?i)\s*[ilsm](?: +\w+|\s+\w\w+),\s*\w+")


def is_course_line(line: Line) -> bool:
    """An address of six digits or more, and R or W."""
    return (len(line.words) == 2 and len(line.words[0]) >= notation.PADDED_ADDRESS
            and bool(words.shape_of(line.words[0])) and words.is_mark(line.words[1]))


def ends_title(title: Sequence[Line], line: Line, following: Sequence[Line]) -> bool:
    """What follows a header is a row, even if it is full of words or its page is malformed."""
    if (len(title) == tables.MAX_TITLE_LINES or not tables.is_title(line)
            or LACKEY_LINE.fullmatch(line.text)
            or any(headers.is_row_like(line, row) for row in following)):
        return True
    return bool(title) and not headers.names_pages(line) and (
        headers.names_pages(title[-1])
        or (len(line.words) > 1 and headers.is_header(title[-1], line)))


class Reading:
    """A trace whose format is settled by its `sample`: about a megabyte, or all if there is no
    `rest`."""

    def __init__(self, sample: str, rest: Iterable[str] | None, choices: Choices) -> None:
        self.choices, self.notes = choices, list[str]()
        self.format = choices.known_format(choices.format, self.notes)
        self.raw = sample, rest or ()
        self.rest = text.without_comments(itertools.chain([sample], rest or ()), self.notes)
        self.sample, self.complete = next(self.rest), rest is None
        self.rows = tables.first_lines(self.sample)
        self.sees_all = self.complete and bool(self.rows) and (
            self.rows[-1].number > self.sample.rstrip().count("\n"))
        self.title: list[Line] = []
        self.header: Line | None = None
        self.respelled = False  # a spreadsheet has written its numbers
        if not self.rows:
            raise Unclear(1, "no references found")
        if not self.is_recording():
            self.find_layout()
            (self.prepare_rows if self.format.layout == "rows" else self.prepare_list)()
        self.settle_page_size()

    def adopt(self, name: str) -> None:
        self.format = self.choices.known_format(name, self.notes)

    def is_recording(self) -> bool:
        first = self.rows[0]
        if first.text.lower().startswith("pagelab-trace"):
            if (version := "".join(first.words[1:2])) != "1":
                raise Unclear(first.number, f"this recording has version '{show(version)}', and "
                              "only version 1 is known")
            self.adopt("recording")
            self.header = first
        return self.format.notation == "recorded"

    def take_title(self, is_table: bool) -> None:
        """Valgrind's messages stay in the text, for the parser to count."""
        rows = [line for line in self.rows if not VALGRIND_MESSAGE.match(line.text)]
        while rows and not ends_title(self.title, rows[0], rows[1:2]):
            self.title.append(rows.pop(0))
        if not self.format.layout and any(VALGRIND_MESSAGE.match(line.text)
                                          for line in self.rows[:len(self.title) + 1]):
            self.adopt("lackey")
        self.rows = rows
        may_have_header = is_table or self.format.layout in ("", "list")
        if self.title and rows and may_have_header and not LACKEY_LINE.fullmatch(rows[0].text):
            last, sign = self.title[-1], rows[0].delimiter
            is_table |= headers.names_pages(last) and any(GROUPED_NUMBER.fullmatch(row.text)
                                                          for row in rows)
            if headers.is_header(last, rows[0]) or (
                    is_table and len(last.cells(sign)) == len(rows[0].cells(sign))):
                self.header = self.title.pop()

    def find_layout(self) -> None:
        column = self.choices.column
        is_table = bool(column) or self.choices.format in ("csv", "keys")
        if self.choices.columns:
            self.title, self.rows = columns.follow(self.choices, self.rows, self.format)
            return
        if self.format.notation != "key":
            self.take_title(is_table)
        elif headers.names_pages(self.rows[0]) or (column and not column[0].isdigit()):
            self.header = self.rows.pop(0)  # keys may be any words, so they have no title
        if not self.rows and (is_table or self.format.layout == "rows"):
            raise Unclear(1, "no references found after the title")
        if is_table or self.header:
            headers.set_up_table(self.header, self.rows, column, self.format)
        elif self.rows and self.format.layout in ("", "list"):
            self.find_records()

    def find_records(self) -> None:
        format, is_open = self.format, not self.format.layout
        grid = records.grid_of(self.rows)
        if is_open and LACKEY_LINE.fullmatch(self.rows[0].text):
            self.adopt("lackey")
        elif grid and records.is_pin(grid, self.rows[0]):
            self.adopt("pin")
        elif grid and (roles := records.accesses_in(grid, format.page_size, self.sees_all,
                                                    is_open)):
            format.layout, format.source = "rows", "a load/store trace"
            format.columns = roles.split(",")
            format.fewest_cells, format.most_cells = format.place() + 1, grid.width
        elif is_open and grid and (name := records.format_of(grid, bool(self.title))):
            self.adopt(name)
        elif is_open and is_course_line(self.rows[0]):
            self.adopt("course")
            self.format.notation = ""

    def prepare_rows(self) -> None:
        format, delimiter, place = self.format, self.format.delimiter, self.format.place()
        if self.header and self.rows[1:] and tables.is_units(self.rows[0].cells(delimiter), place):
            self.title.append(self.rows.pop(0))
        self.notes += tables.notes_on_title(self.title)
        for at, line in enumerate(self.rows if delimiter != " " or self.header else ()):
            if not line.cell(delimiter, place).isalnum() and format.notation != "key":
                plain = Line(line.number, tables.whole_numbers(line.text, delimiter))
                if plain.cell(delimiter, place).isdigit():
                    self.rows[at], self.respelled = plain, True
        if not format.notation:
            notation.detect(self.rows, format, bool(self.choices.column or self.choices.columns))
        if "pid" in format.columns:
            pids = [line.cell(delimiter, format.columns.index("pid")) for line in self.rows
                    if len(line.cells(delimiter)) >= format.fewest_cells]
            numbers = [pid for pid in pids if words.shape_of(pid) in (Shape.DIGITS, Shape.PREFIXED)
                       and int(re.sub("[^0-9]", "", pid)[:20]) < MAX_PID]
            format.named_pids = len(numbers) * 2 <= len(pids)
            self.notes += ["processes are numbered from 1 as they first appear"] * format.named_pids
        self.note_columns()

    def note_columns(self) -> None:
        roles, cells = self.format.columns, self.rows[0].cells(self.format.delimiter)
        names = self.header.cells(self.format.delimiter) if self.header else []
        uses = []
        for at, (cell, role, name) in enumerate(itertools.zip_longest(cells, roles, names)):
            column = f"column {at + 1}" + (f", '{show(name)}'," if name else "")
            if role in (None, "-") and (cell or name):
                uses.append(f"{column} is left out")
            elif role in ("pid", "op") and not self.choices.columns and (name or role == "pid"):
                uses.append(f"{column} says " + ("which process" if role == "pid"
                                                 else "read or write"))
        self.notes += ["; ".join(uses[:8]) + "; and so on" * (len(uses) > 8)] * bool(uses)

    def prepare_list(self) -> None:
        """A title stays in the text, since the string may begin in it."""
        format, self.title = self.format, []
        format.layout = format.layout or "list"
        numbers = (word for line in self.rows for word in line.words if word[0].isdigit())
        if self.rows and not any(map(str.isalnum, numbers)):
            plain = tables.whole_numbers(self.sample)
            self.sample, self.respelled = plain, plain != self.sample
        start = self.sample.lstrip()[:tables.MOST_CHARACTERS * 2]
        if not PLAIN_LIST.fullmatch(start):
            from . import prose  # only now: it takes as long to load as a short run
            self.sample = prose.find_string(self.sample, self.complete, format)
        commas = {ord(sign): "," for sign in format.separators.strip()}
        starred = tables.first_lines(self.sample.translate(commas) if commas else self.sample)
        lines = [line for line in starred if line.text != "*"]
        if not lines:
            raise Unclear(1, "no references found")
        if not format.notation:
            if not self.choices.lines:
                lists.refuse_unlike_lines(lines)
            notation.detect(lines, format, False)
        if len(lines) < len(starred):
            format.source = "a LIRS trace"
        self.notes += lists.notes_on_joining(lines, self.sees_all)

    def settle_page_size(self) -> None:
        format = self.format
        if format.notation in ("letter", "key") and format.page_size > 1:
            raise Unclear(1, "this trace holds pages, not addresses, so --page-size does not apply")
        of_pages = format.notation in ("decimal", "letter", "key")
        format.page_size = format.page_size or (1 if of_pages else DEFAULT_PAGE_SIZE)
        if format.notation == "recorded" and format.page_size % DEFAULT_PAGE_SIZE:
            raise PagelabError("a recording's --page-size must be a multiple of "
                               f"{DEFAULT_PAGE_SIZE}")

    def data(self) -> Iterator[str]:
        """The text for the parser: no title, header or comments, but the same line numbers."""
        sample, rest = self.sample, self.rest
        if self.format.notation == "key":  # which may hold any character
            rest = text.without_comments(itertools.chain(self.raw[:1], self.raw[1]), self.notes,
                                         whole_lines=True)
            sample = next(rest)
        above = max((line.number for line in [*self.title, self.header] if line), default=0)
        yield "\n" * above
        delimiter = self.format.delimiter
        for piece in itertools.chain(sample.split("\n", above)[above:], rest):
            yield tables.whole_numbers(piece, delimiter) if self.respelled else piece
        if self.respelled:
            self.notes.append("numbers such as 12.0, 1.2E+01 or \"1,200\" were read as whole ones")
