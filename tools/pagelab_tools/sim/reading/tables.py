"""Lines as the rows of a table: the title above them, the header, and the cells."""

import functools
import re
from dataclasses import dataclass
from typing import Iterator, Sequence

from . import words
from .text import show
from .words import Shape

MAX_TITLE_LINES = 8
MOST_LINES, MOST_CHARACTERS = 500, 50_000
LONGEST_LINE = 20_000  # its start shows what a longer one is

RULE = re.compile(r"""[ \t,;|"'\[\](){}`]*|(?=.*(?:--|==))[-=+: \t,;|"'\[\](){}`]*""")
UNITS = "byte bytes hex decimal number tick ticks bit"


@dataclass
class Line:
    number: int
    text: str

    @functools.cached_property
    def words(self) -> list[str]:
        return words.split(self.text)

    def cells(self, delimiter: str) -> list[str]:
        """Trimmed and unquoted, without the empty ones with which spreadsheets pad a line."""
        if delimiter == " ":
            return [word.removesuffix(":") or word for word in self.words]
        sign = re.escape(delimiter)
        cells = [cell.strip(" \t\"'")
                 for cell in re.findall(f'((?:"[^"]*"?|[^"{sign}])*)(?:{sign}|$)', self.text)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def visible_cells(self, delimiter: str) -> list[str]:
        """As a person counts them: the bar that opens a row ends no cell."""
        return self.cells(delimiter)[delimiter == "|" == self.text[0]:]

    def cell(self, delimiter: str, column: int) -> str:
        return "".join(self.cells(delimiter)[column:column + 1])

    @functools.cached_property
    def delimiter(self) -> str:
        """The one that gives the most cells; a blank only if no other gives two."""
        best = max(",;\t|", key=lambda sign: len(self.cells(sign)) if sign in self.text else 1)
        return " " if len(self.cells(best)) < 2 and len(self.words) > 1 else best

    def has_number_cell(self) -> bool:
        return any(words.shape_of(cell) in (Shape.DIGITS, Shape.HEX_0X)
                   for cell in self.cells(self.delimiter))


def lines_of(text: str) -> Iterator[Line]:
    """All but those that are blank or only draw the table, such as |---|---| or a fence."""
    number, counted = 1, 0
    for match in re.finditer("[^\n]+", text):
        number, counted = number + text.count("\n", counted, match.start()), match.end()
        line = match[0].lstrip(" ")[:LONGEST_LINE].rstrip()  # a tab may end an empty cell
        if line[:1].isalnum() or not RULE.fullmatch(line):
            yield Line(number, line)


def first_lines(text: str) -> list[Line]:
    """Enough of them to tell what the others are like."""
    lines, size = [], 0
    for line in lines_of(text):
        lines.append(line)
        size += len(line.text)
        if len(lines) == MOST_LINES or size > MOST_CHARACTERS:
            break
    return lines


def is_title(line: Line) -> bool:
    """A title has real words, and hardly more references than those. A line that begins with a
    number is data, and so is "Reference string: 1 2 3": to skip either would lose references."""
    prose = references = 0
    for at, word in enumerate(line.words):
        if prose == 0 and word[:2].lower() == "0x":
            return False
        if not words.is_mark(word) and not words.shape_of_reference(word):
            prose += len(re.findall(rb"[A-Za-z\x80-\xff=-]", word.encode())) >= 3  # of any script
        elif (prose == 0 and word[0].isdigit()) or (
                0 < at < len(line.words) - 1 and line.words[at - 1].endswith(":")):
            return False
        else:
            references += 1
    return 0 < prose >= references - 1


def plain_heading(cell: str) -> str:
    """Only its letters, without what is in brackets, so that "Page No. (hex)" is "pageno"."""
    return re.sub("[^a-z]", "", re.sub(r"(?<=\w) *[(\[].*[)\]]$", "", cell).lower())


def is_units(cells: Sequence[str], page_column: int) -> bool:
    """Whether the row below a header only says what its columns are measured in."""
    page = "".join(cells[page_column:page_column + 1])
    return (len(cells) > 1 and not words.has_digit("".join(cells))
            and (page in ("", "-") or words.is_one_of(plain_heading(page), UNITS)))


def notes_on_title(title: Sequence[Line]) -> list[str]:
    return [f"left out line {line.number}, '{show(line.text)}'" for line in title]


def whole_numbers(text: str, delimiter: str = "") -> str:
    """Spells whole numbers plainly that a spreadsheet wrote as 12.0 or 1.2E+01, or in a table's
    cell as "1,200" or 1 200. 1.200 could be a fraction, and 1.2E+11 has lost its last digits."""
    def plain(match: re.Match[str]) -> str:
        digits, exponent = match[1] + (match[2] or ""), int(match[3] or 0)
        whole = len(match[1]) + exponent
        lost = len(digits) < whole > 11
        return match[0] if digits[whole:].strip("0") or lost else digits[:whole].ljust(whole, "0")

    text = re.sub(r"(?<![\w.])(?=[0-9]+(?:\.(?:00?|0{4,})(?![\w.])|[.0-9]*[eE]\+))"
                  r"([0-9]+)(?:\.([0-9]+))?(?:[eE]\+([0-9]{1,2}))?(?![\w.])", plain, text)
    if delimiter.strip():
        inside = f"[^\n{re.escape(delimiter)}]"
        text = re.sub(f'(?<!{inside})(?:"[0-9]{{1,3}}(?:[, ][0-9]{{3}})+"|'
                      f"[0-9]{{1,3}}(?: [0-9]{{3}})+)(?!{inside})",
                      lambda match: re.sub("[^0-9]", "", match[0]), text)
    return text
