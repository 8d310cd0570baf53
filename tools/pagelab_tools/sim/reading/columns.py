"""Rows whose columns the user has named with --columns."""

from ...base.errors import PagelabError
from . import tables, words
from .formats import DEFAULT_PAGE_SIZE, Choices, Format, Unclear, parse_columns
from .tables import Line


def fits(line: Line, delimiter: str, format: Format) -> bool:
    cells = line.visible_cells(delimiter)
    may_be_short = delimiter == line.delimiter != " "  # empty cells at its end are not counted
    if len(cells) < (format.place() + 1 if may_be_short else len(format.columns)):
        return False
    return all(cell.upper() == role if role.isupper() else len(words.split(cell)) <= 1
               for cell, role in zip(cells, format.columns) if role not in ("-", "pid"))


def first_row(lines: list[Line], place: int) -> int:
    """What is above it is a title or a header, and not a row whose page is missing."""
    pages = ["".join(line.visible_cells(line.delimiter)[place:place + 1]) for line in lines[:20]]
    for at, (line, page) in enumerate(zip(lines, pages)):
        is_heading = page.isalpha() and not words.has_digit(line.text) and all(
            map(str.isdigit, pages[at + 1:] or [""]))
        is_title = tables.is_title(line) and not words.shape_of_reference(page)
        if page.startswith("#") or words.is_one_of(page, words.MISSING_VALUES) or not (
                is_title or is_heading):
            return at
    return int(words.is_one_of(pages[0], "page key"))  # all are words, so they are keys


def follow(choices: Choices, lines: list[Line], format: Format) -> tuple[list[Line], list[Line]]:
    """Sets the format, and returns the lines above the rows, and the rows."""
    format.columns, named = parse_columns(str(choices.columns)), format.columns
    if choices.column or named or format.layout in ("pairs", "packed"):
        raise PagelabError("--columns goes with neither --column nor a --format that has a layout "
                           "of its own")
    if "page" in format.columns and (choices.page_size or 0) > 1:
        raise PagelabError("the column 'page' holds pages, so --page-size does not apply; call it "
                           "'address'")
    format.layout, format.source = "rows", f"--columns {','.join(format.columns)},"
    format.page_size = 1 if "page" in format.columns else format.page_size or DEFAULT_PAGE_SIZE
    selective = any(word.isupper() for word in format.columns)
    start = 0 if selective else first_row(lines, format.place())
    title, rows = lines[:start], lines[start:]
    first, format.delimiter = next(((line, sign) for line in rows
                                    for sign in (line.delimiter, " ", ":")
                                    if fits(line, sign, format)), (None, " "))
    if not first:
        raise Unclear(lines[0].number, f"no line fits --columns {choices.columns}")
    if selective:
        rows = [line for line in rows if fits(line, format.delimiter, format)]
    if format.delimiter == "|" == first.text[0]:
        format.columns.insert(0, "-")
    if format.delimiter == " ":
        format.fewest_cells = len(format.columns)
    return title, rows
