"""Works out whether references are letters, decimal or hex, and pages or addresses."""

import itertools
from typing import Iterable, NamedTuple, Sequence

from . import words
from .formats import Format, Unclear
from .tables import Line
from .text import show
from .words import Shape

MOST_WORDS = 2000
SHORTEST_BARE_HEX = 4  # shorter, a word like 3e is more likely a slip of the finger
PADDED_ADDRESS = 6
RARE = 10  # hex digits in less than one word in this many are suspect too
SHORTEST_PACKED = 5  # digits in a lone word; fewer are more likely one page
LONG_PACKED = 10  # digits in each of a few words, to raise the question
LONGEST_NUMBER = 20  # digits in 64 bits
OR_PAGE_SIZE = "for addresses, give --page-size BYTES"


class Word(NamedTuple):
    line: int
    text: str
    page: str  # without its mark

    def unclear(self, problem: str, *formats: str) -> Unclear:
        return Unclear(self.line, f"'{show(self.text)}' {problem}",
                       *({"format": name} for name in formats))


class Survey:
    """The first words of a list, or the first cells of a column."""

    def __init__(self, found: Iterable[tuple[int, str]]) -> None:
        self.all = [Word(line, text, words.without_mark(text))
                    for line, text in itertools.islice(found, MOST_WORDS)]
        self.pages = [word for word in self.all if not words.is_mark(word.text)]
        self.by_shape: dict[Shape, list[Word]] = {shape: [] for shape in Shape}
        for word in self.pages:
            self.by_shape[words.shape_of(word.page)].append(word)
        lengths = [len(word.page) for shape, alike in self.by_shape.items() if shape
                   for word in alike]
        self.shortest, self.longest = min(lengths, default=0), max(lengths, default=0)
        self.padded = [word for word in self.by_shape[Shape.DIGITS]
                       if len(word.page) > 1 and word.page[0] == "0"]

    def count(self, *shapes: Shape) -> int:
        return sum(len(self.by_shape[shape]) for shape in shapes)

    def marks_at(self, parity: int) -> int:
        return sum(words.is_mark(word.text) for word in self.all[parity::2])


def is_round(word: str) -> bool:
    """A power of two, one less, or a whole number of thousands: more likely one page than many."""
    if len(word) > LONGEST_NUMBER or not word.isdigit() or word[0] == "0":
        return False
    value = int(word)
    return value % 1000 == 0 or value & (value - 1) == 0 or value & (value + 1) == 0


def is_packed_digits(survey: Survey, notes: list[str]) -> bool:
    """The evidence for a string without separators is that it would otherwise be one reference."""
    if not all(words.packed_digits(word.text) or words.shape_of(word.page) == Shape.DIGITS
               for word in survey.all):
        return False
    count, first = len(survey.all), survey.all[0]
    digits = words.packed_digits(first.text)
    if count == 1 and digits >= SHORTEST_PACKED and not is_round(first.text):
        notes.append(f"'{show(first.text)}' was read as {digits} pages of one digit; if it is "
                     "one, give --format pages")
        return True
    if count > 1 and (survey.shortest > LONGEST_NUMBER or not survey.longest):
        return True
    if count <= 4 and survey.shortest >= 3 and digits >= 3:
        if count > 1 and digits >= LONG_PACKED and not is_round(first.text):
            raise first.unclear(f"could be a page for each digit, or one page; {OR_PAGE_SIZE}",
                                "digits", "pages")
        notes.append(f"'{show(first.text)}' was read as one page; if each digit is a page, give "
                     "--format digits")
    return False


def is_packed_letters(survey: Survey) -> bool:
    first = survey.all[0]
    if survey.count(Shape.LETTER) or survey.pages != survey.all or not (
            words.looks_like_packed_letters(first.text)
            and all(words.packed_letters(word.text) for word in survey.all)):
        return False
    if 1 < len(survey.all) == survey.count(Shape.HEX):
        raise first.unclear("could be a hex address or a page for each letter", "letters", "hex")
    return True


def has_pairs(survey: Survey) -> bool:
    """Among letters, R and W could be pages. They are marks if every other word is one."""
    marks = [word for word in survey.all if words.is_mark(word.text)]
    if not marks or not survey.pages or any(word.page != word.text for word in survey.pages):
        return False
    writes = [word for word in marks if words.is_one_of(word.text, words.WRITE_MARKS)]
    pairs, odd = divmod(len(survey.all), 2)
    late_letters = any(word.page.upper() > "H" for word in survey.by_shape[Shape.LETTER])
    if not odd and pairs in (survey.marks_at(0), survey.marks_at(1)):
        one_a_line = len({word.line for word in survey.all}) == pairs
        if pairs > 1 and (0 < len(writes) < len(marks) or one_a_line or not late_letters):
            return True
        if pairs > 1 or not late_letters:
            raise (writes or marks)[0].unclear("could be a page or a mark", "letters", "pairs")
    adjacent = any(one.line == other.line and words.is_mark(one.text) and words.is_mark(other.text)
                   for one, other in itertools.pairwise(survey.all))
    if writes and not late_letters and not adjacent:
        raise writes[0].unclear("could be a page or mark a write: for that, join it to its page, "
                                "as in Bw", "letters")
    return False


def is_keys(survey: Survey, format: Format, chosen: bool) -> bool:
    """A column of a cache trace may hold names or hashes. A few among numbers are mistakes."""
    count, others = len(survey.pages), survey.by_shape[Shape.OTHER]
    if survey.count(Shape.LETTER) == count:
        return False
    if format.holds_keys:
        return (count - survey.count(Shape.DIGITS)) * 4 > count or survey.longest > LONGEST_NUMBER
    return chosen and format.page_size <= 1 and len(others) * 2 > count and (
        others[0].text[0].isalpha())


def refuse_mixtures(survey: Survey, format: Format, lines: Sequence[Line]) -> None:
    if survey.count(Shape.PREFIXED) and survey.count(Shape.DIGITS):
        raise survey.by_shape[Shape.PREFIXED][0].unclear(
            "among plain numbers could be a process or a page", "pages")
    if survey.count(Shape.HEX) and survey.longest >= SHORTEST_BARE_HEX and format.layout == "list":
        crowded = {line.number for line in lines if len(line.words) > 1}
        tiny = [word for word in survey.by_shape[Shape.DIGITS]
                if len(word.text) == 1 and word.line in crowded]
        if len(tiny) > 1 and len(tiny) * 4 >= len(survey.pages):
            is_list = len(lines[0].words) > 3
            raise tiny[0].unclear("could be a label, a size or an address",
                                  "hex" if is_list else "dinero")


def base_of_digits(survey: Survey, format: Format, alike: bool) -> str:
    """For numbers that have no letter in them. They are `alike` if they are as long as addresses
    that are padded to one width."""
    if format.holds_keys or format.page_size == 1 or not survey.pages:
        return "decimal"
    first, pages = survey.pages[0], [word.page for word in survey.pages]
    if alike and len(pages) >= 4 and not "".join(pages).strip("01") and not all(
            page.endswith("000") for page in pages) and survey.longest >= 8:
        raise first.unclear("could be binary, decimal or hex", "binary", "decimal", "hex")
    of_accesses = format.source.endswith("trace")
    if of_accesses and alike and survey.longest % 8 == 0:
        return "hex"
    if survey.padded and survey.longest >= 8:
        raise survey.padded[0].unclear("could be decimal or hex", "hex", "decimal", "pages")
    if of_accesses and not format.page_size and survey.longest >= SHORTEST_BARE_HEX:
        raise first.unclear("could be a page number or an address", "pages", "decimal", "hex")
    if survey.padded and survey.longest > 2 and not format.page_size:
        raise survey.padded[0].unclear(f"could be a page number or an address; {OR_PAGE_SIZE}",
                                       "pages")
    return "decimal"


def guess(survey: Survey, format: Format) -> str:
    hexes, digits = survey.count(Shape.HEX), survey.count(Shape.DIGITS, Shape.PREFIXED)
    alike = survey.shortest == survey.longest >= PADDED_ADDRESS
    if survey.count(Shape.HEX_0X):
        return "hex" if hexes else "0x"
    if survey.count(Shape.LETTER) > digits + hexes or not digits + hexes + survey.count(
            Shape.OTHER):
        return "letter"
    if not hexes:
        return base_of_digits(survey, format, alike)
    if not alike and (survey.longest < SHORTEST_BARE_HEX or hexes * RARE < digits
                      or (hexes == 1 and digits > 2)):
        raise survey.by_shape[Shape.HEX][0].unclear("is not a page number, unless all are in hex",
                                                    "hex")
    return "hex"


def detect(lines: Sequence[Line], format: Format, column_chosen: bool) -> None:
    """Sets the notation by how the references look, and with it how a list is laid out."""
    if format.layout == "rows":
        place = format.place()
        survey = Survey((line.number, cell) for line in lines
                        if (cell := line.cell(format.delimiter, place)))
    else:
        survey = Survey((line.number, word) for line in lines for word in line.words)
    may_be_packed = format.layout == "list" and not format.page_size and survey.pages
    if may_be_packed and is_packed_digits(survey, format.notes):
        format.layout, format.notation = "packed", "decimal"
    elif may_be_packed and is_packed_letters(survey):
        format.layout, format.notation = "packed", "letter"
    elif is_keys(survey, format, column_chosen):
        format.notation = "key"
    else:
        refuse_mixtures(survey, format, lines)
        format.notation = guess(survey, format)
        format.may_be_addresses = (format.notation == "decimal" and not format.page_size
                                   and not survey.count(Shape.PREFIXED))
        if format.notation == "letter" and format.layout == "list" and has_pairs(survey):
            format.layout = "pairs"
    if format.layout == "pairs" and survey.marks_at(1) < survey.marks_at(0) == len(survey.all) / 2:
        format.layout = "marks-first"
