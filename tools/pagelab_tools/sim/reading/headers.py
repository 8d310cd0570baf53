"""Recognises the header of a trace, and finds the columns that matter by their names."""

from typing import Sequence

from . import words
from .formats import DEFAULT_PAGE_SIZE, Format, Unclear
from .tables import Line, plain_heading
from .text import show

PAGE_NUMBER_NAMES = "page pageno pagenumber pagenum pageid vpn virtualpage virtualpagenumber"
PAGE_NAMES = f"{PAGE_NUMBER_NAMES} pages block blockid reference references ref"
ADDRESS_NAMES = "address addresses addr virtualaddress logicaladdress vaddr va"
# Cache and block traces. These count only where no column has one of the names above.
KEY_NAMES = ("key keys obj objid object objectid oid item itemid url hash lba lbn sector blockno "
             "blocknumber blocknum blk")
# And these only beside a time or a size, since they could number the rows or lie within a page.
VAGUE_NAMES = "id offset"
SIZE_NAMES = "size objsize objectsize length len bytes count opcount blocks"
TIME_NAMES = "t ts time clocktime timestamp step index"
OPERATION_NAMES = ("op operation rw readwrite access accesstype type mode kind write iswrite "
                   "optype iotype opcode")
# These count only where no column has one of those, and only if the cells say read or write.
DIRTY_NAMES = "dirty dirtybit isdirty modified modifybit written action d m w"
PID_NAMES = "pid process processid proc procid processno processnumber processname asid"
ALL_NAMES = " ".join([PAGE_NAMES, ADDRESS_NAMES, KEY_NAMES, VAGUE_NAMES, SIZE_NAMES, TIME_NAMES,
                      OPERATION_NAMES, PID_NAMES, "dirty modified pc ip"])


def named(header: Line, names: str) -> list[int]:
    """The columns that have one of the names."""
    return [at for at, cell in enumerate(header.cells(header.delimiter))
            if words.is_one_of(plain_heading(cell), names)]


def page_columns(header: Line) -> list[int]:
    """Those that have the likeliest kind of name."""
    vague = named(header, VAGUE_NAMES) if named(header, f"{TIME_NAMES} {SIZE_NAMES}") else []
    return named(header, f"{PAGE_NAMES} {ADDRESS_NAMES}") or named(header, KEY_NAMES) or vague


def names_pages(line: Line) -> bool:
    return line.delimiter != " " and bool(page_columns(line)) and not line.has_number_cell()


def is_sentence(line: Line) -> bool:
    """Its commas are a sentence's."""
    return line.text.endswith((":", ".", "?")) or any(len(words.split(cell)) > 3
                                                      for cell in line.cells(line.delimiter))


def is_row_like(line: Line, row: Line) -> bool:
    """Whether a line that is full of words is just another row."""
    cells, others = line.cells(line.delimiter), row.cells(line.delimiter)
    if len(cells) != len(others) or names_pages(line):
        return False
    if line.delimiter != " ":
        return line.has_number_cell() and not is_sentence(line)
    return words.is_access(cells[0]) and words.is_access(others[0])


def is_header(line: Line, row: Line) -> bool:
    width, row_width = len(line.cells(line.delimiter)), len(row.cells(line.delimiter))
    known = len(named(line, ALL_NAMES))
    if known < 2 <= width and (line.has_number_cell() or (not known and is_sentence(line))):
        return False
    if line.delimiter == " ":
        return known == width == row_width and len(page_columns(line)) == 1
    if width == 1:
        return len(row.words) == 1 and bool(named(line, f"{ADDRESS_NAMES} {KEY_NAMES}"))
    return width == row_width or min(known, row_width) >= 2


def chosen_column(first: Line, names: Sequence[str], width: int, name: str) -> int:
    """The one that --column names."""
    for at, cell in enumerate(names):
        if cell.lower() == name.lower():
            return at
    if not name.isascii() or not name.isdigit() or not 1 <= int(name[:9]) <= width:
        raise Unclear(first.number, f"there is no column '{show(name)}': give 1 to {width}"
                      + ", or a name from the header" * bool(names))
    return int(name) - 1


def operation_columns(header: Line | None, rows: Sequence[Line], delimiter: str) -> list[int]:
    if not header:
        return [at for at, cell in enumerate(rows[0].cells(delimiter))
                if words.is_mark(cell) or words.is_one_of(cell, "l s i get gets set put")][-1:]
    return named(header, OPERATION_NAMES) or [
        at for at in named(header, DIRTY_NAMES)
        if all(words.is_one_of(row.cell(delimiter, at) or "r", f"{words.READS} {words.WRITES}")
               for row in rows)]


def set_up_table(header: Line | None, rows: Sequence[Line], column: str | None,
                 format: Format) -> None:
    """Makes `format` a table's, by its header or by --column."""
    first = header or rows[0]
    format.layout, format.delimiter = "rows", first.delimiter
    format.most_cells = width = len(first.cells(first.delimiter))
    names = header.cells(first.delimiter) if header else []
    places = ([chosen_column(first, names, width, column)] if column else [0] if width == 1
              else page_columns(header) if header else [])
    if len(places) != 1:
        raise Unclear(first.number, "which column holds the pages?")
    place = places[0]
    operations = [at for at in operation_columns(header, rows, first.delimiter) if at != place]
    if len(operations) > 1:
        raise Unclear(first.number, "two columns could say read or write")
    pids = named(header, PID_NAMES) if header else []
    name = plain_heading(names[place]) if header else ""
    format.holds_keys = words.is_one_of(name, f"{KEY_NAMES} id")
    if words.is_one_of(name, f"{ADDRESS_NAMES} offset"):
        format.page_size = format.page_size or DEFAULT_PAGE_SIZE
    elif format.holds_keys or words.is_one_of(name, PAGE_NUMBER_NAMES):
        format.page_size = format.page_size or 1
    roles = dict.fromkeys(pids[:1], "pid") | dict.fromkeys(operations, "op") | {place: "page"}
    format.columns = [roles.get(at, "-") for at in range(width)]
    format.source = f"CSV column {place + 1},"
    for at in set(named(header, SIZE_NAMES) if header else ()) - {place}:
        format.notes.append(f"each row is one reference, whatever its '{show(names[at])}'")
