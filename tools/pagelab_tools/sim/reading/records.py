"""Rows that all have as many words, and no header. They may be a list that was wrapped evenly, or
records, whose other fields must not become references. The columns tell which."""

import itertools
import re
from typing import Sequence

from . import words
from .formats import DEFAULT_PAGE_SIZE, Advice, Unclear
from .tables import Line
from .words import Shape

WIDEST = 32
MANY_ROWS = 8  # so many do not agree by chance
LAST_DINERO_LABEL = 4
OTHER_SCALE = 8  # columns whose values are this many times apart hold different things
LARGE_PAGE = 1000  # a larger number is more likely an address
SMALL_PID, MOST_PIDS = 10, 32  # a column with more values holds sizes or delays
TABLE_OR_LIST = "so this could be a table or a list of pages"


class Column:
    def __init__(self, cells: Sequence[str]) -> None:
        self.cells, self.distinct = cells, set(cells)
        is_decimal = all(re.fullmatch("[0-9]{1,20}", cell) for cell in self.distinct)
        self.numbers = list(map(int, cells)) if is_decimal else []
        self.least, self.most = min(self.numbers, default=0), max(self.numbers, default=0)
        self.is_access = all(map(words.is_access, self.distinct))
        self.is_hex = (not is_decimal and any(map(words.has_digit, cells)) and all(
            re.fullmatch("(?i)(0x)?[0-9a-f]+", cell) for cell in self.distinct))
        self.is_numeric = is_decimal or self.is_hex
        self.steps = [after - before for before, after in itertools.pairwise(self.numbers)]

    def counts_up(self) -> bool:
        return bool(self.numbers) and all(step == 1 for step in self.steps)

    def is_clock(self) -> bool:
        """It never falls, and mostly rises."""
        return min(self.steps, default=-1) >= 0 and len(self.distinct) * 2 > len(self.cells) + 1

    def is_bits(self) -> bool:
        return self.distinct == {"0", "1"}


class Grid:
    def __init__(self, rows: Sequence[Sequence[str]], line: int) -> None:
        self.height, self.line = len(rows), line
        self.columns = [Column(cells) for cells in zip(*rows)]
        self.width = len(self.columns)

    def where(self, quality: str) -> list[int]:
        return [at for at, column in enumerate(self.columns) if getattr(column, quality)]

    def roles(self, known: dict[int, str]) -> str:
        """As for --columns, up to the last that is known."""
        return ",".join(known.get(at, "-") for at in range(max(known) + 1))

    def unclear(self, problem: str, *formats: str) -> Unclear:
        """The named formats come first, but for the plain list, which is the least likely."""
        likely = [{"format": name} for name in formats if name != "pages"]
        return Unclear(self.line, problem, *likely, *self.readings(),
                       *[{"format": "pages"}] * ("pages" in formats))

    def readings(self, known: dict[int, str] | None = None) -> list[Advice]:
        """The likeliest --columns. Pages vary most; processes are few."""
        known = dict.fromkeys(self.where("is_access")[:1], "op") | (known or {})
        rest = {at: column for at, column in enumerate(self.columns) if at not in known}
        places = [at for at in rest if not rest[at].is_bits() and not {Shape.OTHER, Shape.PREFIXED}
                  & set(map(words.shape_of, rest[at].distinct))]
        if not places:
            return []
        places = ([at for at in places if rest[at].is_hex]
                  or [at for at in places if at > 0 or not rest[at].is_clock()] or places)
        most = max(len(rest[at].distinct) for at in places)
        place = max(at for at in places if len(rest[at].distinct) * 2 >= most)
        column = rest.pop(place)
        if "op" not in known.values() and rest and max(rest) > place and rest[max(rest)].is_bits():
            known[max(rest)] = "op"
        few = [at for at in rest if at not in known and not rest[at].is_hex
               and not rest[at].is_clock()
               and len(rest[at].distinct) < max(self.height, 3)
               and (at < place or rest[at].most < SMALL_PID)]
        kinds = (["address"] if column.is_hex else ["page"] if column.most < LARGE_PAGE
                 else ["address", "page"])
        known |= dict.fromkeys(few[:1], "pid")
        return [{"columns": self.roles(known | {place: kind})} for kind in kinds]


def grid_of(lines: Sequence[Line]) -> Grid | None:
    """After a few rows, one of another width is a fault in the records, for the parser to find."""
    width = len(lines[0].words)
    if not 2 <= width <= WIDEST:
        return None
    rows = list(itertools.takewhile(lambda line: len(line.words) == width, lines))
    has_ticks = any(row.text[-1] == "|" != row.text[0] for row in rows)
    has_arrows = any(not word[0].isalnum() and not word[-1].isalnum()
                     for word in {word for row in rows for word in row.words})
    if has_ticks or has_arrows or len(rows) < min(3, len(lines)):
        return None
    return Grid([row.cells(" ") for row in rows], rows[0].number)


def with_process(grid: Grid, known: dict[int, str], page_size: int, are_all: bool) -> str:
    """Another column is left out only if it cannot well be a process's number, or if that would
    change nothing. One that comes before the address and never changes is taken for such."""
    place = next(at for at in known if known[at] == "address")
    for at, column in enumerate(grid.columns):
        suspect = not column.is_clock() if at < place else column.is_bits()
        if at in known or not column.numbers or not suspect or len(column.distinct) > MOST_PIDS:
            continue
        if len(column.distinct) == 1:
            return grid.roles(known | {at: "pid"})
        owners = {(int(cell, 16) // page_size, pid)
                  for cell, pid in zip(grid.columns[place].cells, column.cells)}
        if not are_all or len(owners) > len(dict(owners)):
            raise Unclear(grid.line, f"column {at + 1} could say which process it is",
                          {"columns": grid.roles(known | {at: "pid"})})
    return grid.roles(known)


def accesses_in(grid: Grid, page_size: int, are_all: bool, ask: bool) -> str:
    """The --columns of rows in which one column says read or write; nothing if it is not so."""
    operations, numeric, hexes = map(grid.where, ("is_access", "is_numeric", "is_hex"))
    if len(operations) != 1 or not numeric or grid.columns[1].cells[0].lower() == "page":
        return ""
    operation = operations[0]
    plain = all(map(words.is_mark, grid.columns[operation].distinct))
    if grid.width == 2 and (plain or not (grid.height > 1 or hexes)):
        return ""  # a list, or a course trace
    sized = not plain and operation == 0 and grid.width == 3 and grid.height > 1
    if len(numeric) == grid.width - 1 and (len(hexes) == 1 or grid.width == 2 or sized):
        known = {operation: "op", (hexes if len(hexes) == 1 else numeric)[0]: "address"}
        return with_process(grid, known, page_size or DEFAULT_PAGE_SIZE, are_all)
    if grid.height > 1 and ask:
        raise grid.unclear(f"column {operation + 1} says read or write, but what are the others?")
    return ""


def is_pin(grid: Grid, first: Line) -> bool:
    """An instruction's address and a colon, R or W, and the address that it uses."""
    return (grid.width >= 3 and grid.columns[1].is_access and grid.columns[2].is_hex
            and bool(re.fullmatch("(?i)(0x[0-9a-f]+|[0-9a-f]{6,}):", first.words[0])))


def is_dinero(grid: Grid) -> bool:
    """A small label and an address. Only hex digits show that it is one."""
    label, address, *rest = grid.columns
    if (len(rest) > 1 or not label.numbers or label.most > LAST_DINERO_LABEL
            or not address.is_numeric or grid.columns[-1].is_hex and rest):
        return False
    numbered = grid.height >= 3 and label.counts_up() and label.most > 2
    if address.is_hex and not numbered and (grid.height > 1 or not rest):
        return True
    if not rest and label.most <= 2 and (
            (grid.height >= 2 and address.most >= 100)
            or (grid.height >= 4 and address.least > LAST_DINERO_LABEL)
            or (grid.height >= MANY_ROWS and address.most > LAST_DINERO_LABEL)):
        raise grid.unclear("the first column could hold Dinero's labels, processes or pages",
                           *["dinero"] * (address.most >= 100), "pages")
    return False


def is_arc(grid: Grid) -> bool:
    """A block, a count, a zero and the request's number. Small numbers can look so by chance."""
    if grid.width != 4 or grid.height < 2:
        return False
    block, count, zero, request = grid.columns
    most, fits = max(block.most, count.most), zero.most == 0 and count.least > 0
    numbered = request.counts_up()
    if fits and (most >= 1000 or (numbered and grid.height >= 4)
                 or (numbered and most >= 10 and request.least == 0)
                 or (most >= 100 and (numbered or grid.height >= MANY_ROWS))):
        return True
    if fits or (numbered and grid.height >= 4):
        raise Unclear(grid.line, "this could be an ARC trace or four pages a line",
                      {"format": "pages"}, *[{"format": "arc"}] * fits)
    return False


def refuse_tables_of_numbers(grid: Grid, titled: bool) -> None:
    first, columns, height = grid.columns[0], grid.columns, grid.height
    if grid.width == 2 and height >= 3 and columns[1].most <= 1 < first.most:
        raise Unclear(grid.line, "the second column could say read (0) or write (1), or hold pages",
                      {"format": "pairs"}, {"format": "pages"})
    if (height >= (3 if titled else 4) and min(first.steps) > 0) or (
            height >= MANY_ROWS and min(first.steps) >= 0 and len(first.distinct) > 2):
        raise grid.unclear(f"the first column only rises, {TABLE_OR_LIST}", "pages")
    gulf = max(column.least for column in columns) // OTHER_SCALE ** (2 if height == 2 else 1)
    if height >= 2 and gulf > max(min(column.most for column in columns), 1):
        raise grid.unclear(f"the columns differ in size, {TABLE_OR_LIST}", "pages")
    variety = sorted(len(column.distinct) for column in columns)
    if height >= 2 * grid.width and grid.width <= 4 and (
            grid.width == 2 or variety[0] * 2 <= variety[-1]
            or any(column.is_bits() for column in columns)):
        raise grid.unclear(f"every line has {grid.width} numbers, {TABLE_OR_LIST}", "pages")
    upper, lower = ([after.numbers[row] - before.numbers[row] == 1
                     for before, after in itertools.pairwise(columns)] for row in (0, -1))
    if height == 2 and grid.width >= 6 and first.numbers[0] <= 1 and all(upper) > all(lower):
        raise Unclear(grid.line, "the first row could number the steps or hold pages",
                      {"lines": f"{grid.line + 1}-"}, {"format": "pages"})


def format_of(grid: Grid, titled: bool) -> str:
    """The name of a format without R and W; nothing for a list."""
    if is_dinero(grid):
        return "dinero"
    decimal = grid.where("numbers")
    if decimal and grid.where("is_hex") and grid.height >= 4:
        raise grid.unclear("only some columns are in hex, so this could be a table or a list of "
                           "addresses")
    if len(decimal) == grid.width:
        if is_arc(grid):
            return "arc"
        refuse_tables_of_numbers(grid, titled)
    return ""
