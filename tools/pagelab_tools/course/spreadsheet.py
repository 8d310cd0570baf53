"""Reads text and CSV files as editors and spreadsheets save them, and changes single cells."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping

from ..base.errors import PagelabError, note

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
BYTE_ORDER_MARKS = {codecs.BOM_UTF32_LE: "utf-32-le", codecs.BOM_UTF32_BE: "utf-32-be",
                    codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be",
                    codecs.BOM_UTF8: "utf-8"}
LAST_RESORT = "cp1252"
SEPARATORS = ",;\t"
WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")  # how .xlsx, .ods and .xls files begin


def encoding_of(content: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, the zeros around the first character tell how wide the characters are.
    zeros = "".join("0" if byte == 0 else "x" for byte in content[:4])
    wide = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
    try:
        content.decode()
    except UnicodeDecodeError:
        return wide.get(zeros, LAST_RESORT)
    return wide.get(zeros, "utf-8")


def decode(content: bytes) -> str:
    """The text, with no byte-order mark and with Unix line ends."""
    text = content.decode(encoding_of(content), errors="replace").removeprefix("\ufeff")
    return re.sub(r"\r\n?", "\n", text)


def plain(text: str) -> str:
    """Only the letters and digits, in lower case and without accents: for comparing names."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


@dataclass(frozen=True)
class Row:
    line: int  # where it starts in the file, from 1
    cells: list[str]  # without quotes, and with single spaces between words
    spans: list[tuple[int, int]]  # where each cell stands in the text

    def __getitem__(self, column: int | None) -> str:
        """Empty for a column that the row, or the whole sheet, lacks."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def column(self, *titles: str) -> int | None:
        """Where the first of the titles that is in this row stands, however it is spelled."""
        present = [plain(cell) for cell in self.cells]
        return next((present.index(plain(title)) for title in titles if plain(title) in present),
                    None)


def split(text: str, separator: str) -> list[Row]:
    """The rows that are not empty. Unlike the csv module, this says where each cell is."""
    pattern = re.compile(rf'( *"((?:[^"]|"")*)" *|[^{separator}\r\n]*)({separator}|\r\n?|\n|\Z)')
    rows, row, line = [], Row(1, [], []), 1
    for found in pattern.finditer(text, text.startswith("\ufeff")):
        value = found[1] if found[2] is None else found[2].replace('""', '"')
        row.cells.append(unicodedata.normalize("NFC", " ".join(value.split())))
        row.spans.append(found.span(1))
        line += len(re.findall(r"\r\n?|\n", found[0]))
        if found[3] != separator:
            rows.append(row)
            row = Row(line, [], [])
    return [row for row in rows if any(row.cells)]


@dataclass(frozen=True)
class Sheet:
    path: Path
    text: str
    encoding: str
    separator: str
    header: Row
    rows: list[Row]  # those below the header

    def error(self, row: Row, problem: str) -> PagelabError:
        return PagelabError(f"{self.path}, line {row.line}: {problem}")

    def with_column(self, column: int, values: Mapping[int, str]) -> bytes:
        """The file with new cells in a column, by their rows' lines. No other byte changes."""
        text = self.text
        for row in reversed([row for row in self.rows if row.line in values]):
            value = values[row.line]
            if self.separator in value:
                value = f'"{value}"'
            if column < len(row.spans):
                start, end = row.spans[column]
            else:  # a spreadsheet may leave out a row's last, empty cells
                start = end = row.spans[-1][1]
                value = self.separator * (column + 1 - len(row.spans)) + value
            text = text[:start] + value + text[end:]
        return text.encode(self.encoding)


def read(path: Path, is_header: Callable[[Row], bool], wanted: str) -> Sheet:
    """Titles and comments above the header are passed over. `wanted` describes the header."""
    content = path.read_bytes()
    if content.startswith(WORKBOOKS):
        raise PagelabError(f"{path} is a workbook; save it as CSV")
    encoding = encoding_of(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        raise PagelabError(f"{path} is in an unknown encoding; save it as CSV in UTF-8") from None
    if encoding == LAST_RESORT:
        note(f"{path} is not in UTF-8, so it was read as Windows-1252. If names look wrong, save "
             "it as CSV in UTF-8.")
    readings = []
    for separator in SEPARATORS:
        rows = split(text, separator)
        readings += [Sheet(path, text, encoding, separator, row, rows[index + 1:])
                     for index, row in enumerate(rows) if is_header(row)][:1]
    if not readings:
        raise PagelabError(f"{path} has no header row with {wanted}")
    sheet = max(readings, key=lambda reading: len(reading.header.cells))
    for row in sheet.rows:
        if any(row.cells[len(sheet.header.cells):]):
            raise sheet.error(row, "it has more cells than the header; a cell with a "
                              f"{sheet.separator!r} in it needs quotes")
    return sheet
