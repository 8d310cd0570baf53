"""How much memory page tables take: linear, in levels, and inverted."""

from dataclasses import dataclass
from typing import Iterator, Sequence

from ...dice import Dice
from ..quantities import SIZE_UNITS, bits_for, common_unit, is_power_of_two, size_text
from ..worksheet import Question, Worksheet, counted, listed
from .givens import Segment, require

DEFINITIONS = ["A linear table has an entry for every page of the address space.",
               "In a table of several levels, each table fits one page. Only those tables exist "
               "that lead to a page in use.",
               "An inverted table has an entry for every frame of physical memory."]
CONVENTIONS = ("1 KB is 1,024 bytes. The top level takes the bits that the others leave over, and "
               "its table takes a whole page even so.")


def size_question(text: str, size: int) -> Question:
    unit = common_unit([size])
    return Question(text, [size // SIZE_UNITS[unit]], unit)


def pieces_touched(regions: Sequence[Segment], bits: int) -> int:
    """How many aligned pieces of 2^bits bytes hold some of these regions."""
    count, last_counted = 0, -1
    for region in sorted(regions, key=lambda region: region.base):
        first, last = region.base >> bits, (region.base + region.length - 1) >> bits
        count += max(0, last - max(first - 1, last_counted))
        last_counted = max(last_counted, last)
    return count


@dataclass(frozen=True)
class TableSize:
    address_bits: int
    page_size: int
    entry_size: int = 4
    memory: int | None = None
    used: Sequence[Segment | None] = ()

    @staticmethod
    def draw(dice: Dice) -> "TableSize":
        """Three levels, and a process with code at the bottom and a stack at the top."""
        page_size, entry_size = 1 << dice.between(9, 13), dice.one_of([4, 8])
        index_bits = bits_for(page_size // entry_size)
        bits = bits_for(page_size) + 2 * index_bits + dice.between(2, index_bits)
        span = page_size << index_bits
        code, stack = span // 4 * dice.between(5, 30), span // 8 * dice.between(1, 7)
        return TableSize(bits, page_size, entry_size, 1 << bits - dice.between(1, 4),
                         [Segment(0, code), Segment(2 ** bits - stack, stack)])

    def regions(self) -> list[Segment]:
        regions = [region for region in self.used if region]
        require(all(region.base + region.length <= 2 ** self.address_bits and not region.grows_down
                    for region in regions), "--used must lie inside the address space")
        return regions

    def steps(self) -> Iterator[tuple[Question, str]]:
        """Each question, with its working."""
        offset_bits, per_table = bits_for(self.page_size), self.page_size // self.entry_size
        page_bits, index_bits = self.address_bits - offset_bits, per_table.bit_length() - 1
        require(is_power_of_two(self.page_size) and page_bits > 0 and per_table > 1,
                "--page-size must be a power of two that is below the size of the address space, "
                "and holds at least two entries")
        yield (Question("The bits of the page number, and of the offset", [page_bits, offset_bits]),
               f"A page has 2^{offset_bits} bytes, which leaves {self.address_bits} - "
               f"{offset_bits} = {page_bits} bits for the page number.")
        yield (Question("The entries of a linear table", [2 ** page_bits]),
               f"So there are 2^{page_bits} = {2 ** page_bits:,} pages, and as many entries.")
        linear = self.entry_size << page_bits
        yield (size_question("The size of that table", linear),
               f"They take 2^{page_bits} × {self.entry_size} bytes = {size_text(linear)}.")
        spans = range(offset_bits + index_bits, self.address_bits + index_bits, index_bits)[::-1]
        widths = [page_bits - index_bits * (len(spans) - 1), *[index_bits] * (len(spans) - 1)]
        yield (Question("The levels that it takes for each table to fit one page", [len(spans)]),
               f"A page holds {per_table:,} entries, so an index has {index_bits} bits at most. "
               f"From the top, the levels take {listed(widths)} bits.")
        if self.regions():
            tables = [pieces_touched(self.regions(), bits) for bits in spans]
            yield (size_question("The memory that the process's tables take, with those levels",
                                 sum(tables) * self.page_size),
                   f"One of the lowest tables maps {size_text(2 ** spans[-1])}. From the top, the "
                   f"levels need {listed(tables)} tables: {counted(sum(tables), 'page')} in all.")
        if self.memory:
            frames = self.memory // self.page_size
            yield (Question("The entries of an inverted table", [frames]),
                   f"Memory has {size_text(self.memory)} / {size_text(self.page_size)} = "
                   f"{counted(frames, 'frame')}, and an inverted table has an entry for each.")

    def worksheet(self) -> Worksheet:
        questions, working = zip(*self.steps())
        statement = (f"A machine has virtual addresses of {self.address_bits} bits, pages of "
                     f"{size_text(self.page_size)} and entries of {size_text(self.entry_size)}.")
        if self.memory:
            statement += f" It has {size_text(self.memory)} of physical memory."
        if self.regions():
            statement += " A process uses only " + listed(
                f"{size_text(each.length)} from {each.base:#x} up" for each in self.regions()) + "."
        return Worksheet([statement], questions, DEFINITIONS, working, CONVENTIONS)
