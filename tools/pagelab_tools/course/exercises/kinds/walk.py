"""Walking page tables of several levels, in a dump of memory."""

import dataclasses
from dataclasses import dataclass
from typing import Iterator

from ....base.errors import PagelabError
from ...dice import Dice
from ..quantities import bits_for, is_power_of_two, size_text, split_bits
from ..worksheet import FAULT, HEX, Part, Question, Worksheet, items, listed
from . import dumps
from .dumps import ROW, Dump
from .givens import Address, require
from .translate import ON_FAULTS, check_addresses, grid, physical

X86_LARGE_PAGE, X86_USER_TABLES = 1 << 7, 768
DEFINITIONS = ["A virtual address is an index for each level, from the top, and then the offset.",
               "A valid entry names the frame of the next table, or at the last level of the page.",
               "An entry is at its table's frame number times the page size, plus its index times "
               "the size of an entry."]

Page = tuple[int, list[int]]  # its number, and the places of the entries that lead to it


@dataclass(frozen=True)
class Machine:
    layout: str
    page_size: int
    entry_size: int
    index_bits: list[int]

    def widths(self) -> list[int]:
        return [*self.index_bits, bits_for(self.page_size)]

    def frame_in(self, entry: int) -> int | None:
        """None if the entry is not valid."""
        if self.layout == "x86":
            return (entry & (2 ** 52 - 1)) // self.page_size if entry & 1 else None
        valid, frame = divmod(entry, 2 ** (8 * self.entry_size - 1))
        return frame if valid else None

    def describe(self) -> str:
        entry = ("bit 0 says that it is valid, and it holds the frame's address, with flags in "
                 "place of the offset" if self.layout == "x86" else
                 "its top bit says that it is valid, and the other bits are the frame's number")
        return (f"A machine has pages of {size_text(self.page_size)}. A virtual address has "
                f"indexes of {listed(self.index_bits)} bits, from the top level down, and then the "
                f"offset. An entry has {size_text(self.entry_size)}: {entry}.")

    def walk(self, dump: Dump, frame: int, address: Address) -> tuple[Part, list[str]]:
        """The physical address, and a sentence for each step."""
        told, below = [], sum(self.widths())
        for level, bits in enumerate(self.index_bits, 1):
            below -= bits
            index = (address.number >> below) % 2 ** bits
            place = frame * self.page_size + index * self.entry_size
            if (entry := dump.word(place, self.entry_size)) is None:
                raise PagelabError(f"{address} needs the entry at {place:#x}, which the dump lacks")
            found = self.frame_in(entry)
            told.append(f"Entry {index} of the table in frame {frame} is at {place:#x}, and holds "
                        f"{entry:#x}: " + ("not valid, so a fault." if found is None
                                           else f"valid, frame {found}."))
            if found is None:
                return FAULT, told
            frame = found
            if self.layout == "x86" and level < len(self.index_bits) and entry & X86_LARGE_PAGE:
                told.append("Its bit 7 is set, so it maps a large page, and the walk ends here.")
                break
        start, offset = frame * self.page_size >> below << below, address.number % 2 ** below
        return start + offset, [*told, f"The address is {start:#x} + {offset:#x} = "
                                f"{start + offset:#x}."]

    def worksheet(self, dump: Dump, root: int, addresses: list[Address]) -> Worksheet:
        check_addresses(addresses, sum(self.widths()))
        questions, working = [], []
        for address in addresses:
            answer, told = self.walk(dump, root, address)
            questions.append(physical(address, answer))
            if isinstance(answer, int) and answer in dump.content:
                told.append(f"The byte there is {dump.content[answer]:#04x}.")
            working += [f"{address} is {split_bits(address.number, self.widths())} in binary.",
                        items(told)]
        if self.layout != "x86":  # asked of all or none, so that asking gives no fault away
            loads = [dump.content.get(part) if isinstance(part, int) else part
                     for question in questions for part in question.answer]
            if None not in loads:
                questions.append(Question("The byte that each of the loads reads",
                                          [load for load in loads if load is not None], HEX))
        table = dump.table(self.entry_size)
        levels = [f"entry {level + 1}" for level in range(len(self.index_bits))]
        return Worksheet(
            [self.describe(), f"The top table is in frame {root}, at {root * self.page_size:#x}. "
             f"A process loads from {listed(addresses)}. Here is physical memory, or the part that "
             "matters, in hexadecimal:", table],
            questions, DEFINITIONS, working, ON_FAULTS, [grid(addresses, *levels)],
            dataclasses.asdict(self) | {"root": root, "dump": table[1:]})


OSTEP, X86 = Machine("top-bit", 32, 1, [5, 5]), Machine("x86", 4096, 4, [10, 10])


@dataclass(frozen=True)
class Walk:
    addresses: list[Address]
    dump: str | Dump
    root: int | None = None
    layout: str = OSTEP.layout
    page_size: int | None = None  # these three are the layout's usual ones, unless given
    entry_size: int | None = None
    index_bits: list[int] | None = None

    @staticmethod
    def draw(dice: Dice, index_bits: list[int] = OSTEP.index_bits) -> "Walk":
        """Two loads that succeed and one that faults, among entries that lead elsewhere."""
        require(len(index_bits) <= 4 and all(2 <= bits <= 5 for bits in index_bits),
                "to draw a problem takes up to four levels, of 2 to 5 bits each")
        size, free = OSTEP.page_size, dice.shuffled(range(128))
        content: dict[int, int] = {}

        def new_page(valid_one_in: int) -> int:
            frame = free.pop()
            for place in range(frame * size, (frame + 1) * size):
                content[place] = dice.below(128) + 128 * (dice.below(valid_one_in) == 0)
            return frame

        root, addresses = new_page(4), []
        for path, first in enumerate(dice.shuffled(range(2 ** index_bits[0]))[:3]):
            frame, page = root, 0
            for level, bits in enumerate(index_bits, 1):
                index = first if level == 1 else dice.below(2 ** bits)
                place, page = frame * size + index, page << bits | index
                faults = path == 0 and level == len(index_bits)
                frame = dice.below(128) if faults else new_page(4)
                content[place] = frame + 128 * (not faults)
            addresses.append(Address(page * size + dice.below(size), True))
        return Walk(dice.shuffled(addresses), Dump(content), root, index_bits=index_bits)

    def worksheet(self) -> Worksheet:
        usual = X86 if self.layout == X86.layout else OSTEP
        machine = Machine(self.layout, self.page_size or usual.page_size,
                          self.entry_size or usual.entry_size, self.index_bits or usual.index_bits)
        require(is_power_of_two(machine.page_size) and machine.entry_size in (1, 2, 4, 8)
                and sum(machine.widths()) <= 64, "--page-size must be a power of two, --entry-size "
                "1, 2, 4 or 8, and an address 64 bits at most")
        dump = dumps.read(self.dump, machine.page_size) if isinstance(self.dump, str) else self.dump
        root = dump.root if self.root is None else self.root
        if root is None:
            raise PagelabError("give the frame of the top table with --root")
        return machine.worksheet(dump, root, self.addresses)


def entries_of(memory: bytes, frame: int) -> Iterator[tuple[int, int, int]]:
    """The index, the place and the value of each entry in a table of x86."""
    start = frame * X86.page_size
    for index, place in enumerate(range(start, start + X86.page_size, X86.entry_size)):
        yield index, place, int.from_bytes(memory[place:place + X86.entry_size], "little")


@dataclass(frozen=True)
class KernelWalk:
    """In the tables of a real process. A user who has a dump of such tables states a Walk."""

    @staticmethod
    def draw(dice: Dice) -> Walk:
        """Two pages that are present, one that is on swap, and one that has no table."""
        cr3, memory = dumps.of_kernel()
        root = cr3 // X86.page_size
        present: list[Page] = []
        swapped: list[Page] = []
        unmapped: list[Page] = []
        for upper, place, entry in list(entries_of(memory, root))[:X86_USER_TABLES]:
            if (table := X86.frame_in(entry)) is None:
                unmapped.append((upper << 10 | dice.below(1024), [place]))
                continue
            for lower, inner, entry in entries_of(memory, table):
                if entry:
                    pages = swapped if X86.frame_in(entry) is None else present
                    pages.append((upper << 10 | lower, [place, inner]))
        chosen = dice.shuffled([*dice.shuffled(present)[:2], dice.one_of(swapped),
                                dice.one_of(unmapped)])
        others = dice.shuffled(present)[:3]  # so that not every row of the dump is needed
        rows = {place - place % ROW for _, places in chosen + others for place in places}
        dump = Dump({place: memory[place] for row in rows for place in range(row, row + ROW)})
        return Walk([Address(page * X86.page_size + dice.below(X86.page_size), True)
                     for page, _ in chosen], dump, root, X86.layout)
