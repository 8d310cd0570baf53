"""From a virtual address to a physical one: by pages, by base and bounds, and by segments."""

from dataclasses import dataclass
from typing import Iterator, Sequence

from ...dice import Dice
from ..quantities import bits_for, is_power_of_two, size_text, split_bits
from ..worksheet import FAULT, Block, Part, Question, Worksheet, listed
from .givens import Address, Segment, require

ON_FAULTS = f"For an address that cannot be translated, answer \"{FAULT}\"."


def check_addresses(addresses: Sequence[Address], bits: int | None) -> None:
    for address in addresses:
        require(address.segment is None, f"{address} names a segment, and needs --segments")
        require(not bits or address.number < 2 ** bits, f"{address} has more than {bits} bits")


def physical(address: Address, answer: Part) -> Question:
    return Question(f"The physical address of {address}", [answer], address.unit())


def grid(addresses: Sequence[Address], *columns: str) -> list[list[str]]:
    return [["address", *columns, "physical"], *([str(address)] for address in addresses)]


def relocate(address: Address, offset: int, segment: Segment) -> tuple[Part, str]:
    """The answer and its working. In a segment that grows down, the offset is negative."""
    distance, length = address.alike(abs(offset)), address.alike(segment.length)
    if not -segment.length <= offset < segment.length:
        return FAULT, f"{distance} is {'above' if offset < 0 else 'not below'} {length}: a fault."
    return segment.base + offset, (
        f"{distance} is {'at most' if offset < 0 else 'below'} {length}, so the address is "
        f"{address.alike(segment.base)} {'-' if offset < 0 else '+'} {distance} = "
        f"{address.alike(segment.base + offset)}.")


@dataclass(frozen=True)
class Paging:
    addresses: list[Address]
    page_size: int
    address_bits: int | None = None
    table: dict[int, int | None] | None = None

    @staticmethod
    def draw(dice: Dice, page_size: int = 0, address_bits: int | None = None) -> "Paging":
        """Four addresses, of which one faults."""
        page_size = page_size or 1 << dice.one_of([9, 10, 11])
        binary = is_power_of_two(page_size)
        pages = min(8, 2 ** address_bits // page_size) if address_bits else 8
        require(pages >= 4, "to draw a problem takes an address space of at least four pages")
        table: dict[int, int | None] = dict(zip(range(pages), dice.shuffled(range(1, 32))))
        order = dice.shuffled(range(pages))
        table[order[0]] = table[order[4 % pages]] = None
        addresses = [Address(page * page_size + dice.below(page_size), binary)
                     for page in dice.shuffled(order[:4])]
        bits = address_bits or (bits_for(pages * page_size) if binary else None)
        return Paging(addresses, page_size, bits, table)

    def widths(self) -> list[int]:
        """Of the page number and the offset, if an address splits into bits."""
        if not self.address_bits or not is_power_of_two(self.page_size):
            return []
        require(self.page_size <= 2 ** self.address_bits, "a page is larger than the address space")
        return [self.address_bits - bits_for(self.page_size), bits_for(self.page_size)]

    def steps(self) -> Iterator[tuple[list[Question], str]]:
        if widths := self.widths():
            yield ([Question("The bits of the page number, and of the offset", widths)],
                   f"A page has 2^{widths[1]} bytes, so the offset takes {widths[1]} bits, and the "
                   f"page number the other {widths[0]}.")
        for address in self.addresses:
            page, offset = divmod(address.number, self.page_size)
            size, rest = address.alike(self.page_size), address.alike(offset)
            questions = [Question(f"The page number and the offset of {address}", [page, offset],
                                  address.unit())]
            told = (f"{address} is {split_bits(address.number, widths)} in binary" if widths
                    else f"{address} = {page} × {size} + {rest}") + f": page {page}, offset {rest}."
            if self.table is None:
                yield questions, told
            elif (frame := self.table.get(page)) is None:
                yield [*questions, physical(address, FAULT)], f"{told} It has no frame: a fault."
            else:
                answer = frame * self.page_size + offset
                yield [*questions, physical(address, answer)], (
                    f"{told} It is in frame {frame}, so the address is {frame} × {size} + {rest} = "
                    f"{address.alike(answer)}.")

    def worksheet(self) -> Worksheet:
        check_addresses(self.addresses, self.address_bits)
        statement: list[Block] = [
            f"A machine has pages of {size_text(self.page_size)}"
            + f" and virtual addresses of {self.address_bits} bits" * bool(self.address_bits)
            + f". A process touches {listed(self.addresses)}."
            + " Its page table, in decimal, has these entries and no others:" * bool(self.table)]
        if self.table:
            statement.append([["page", "valid", "frame"], *(
                [str(page), *(["0", "-"] if frame is None else ["1", str(frame)])]
                for page, frame in sorted(self.table.items()))])
        steps = list(self.steps())
        return Worksheet(
            statement, [question for questions, _ in steps for question in questions],
            ["The page number is the address divided by the page size; the offset is the rest.",
             "The physical address is the frame number times the page size, plus the offset."],
            [told for _, told in steps], "1 KB is 1,024 bytes. " + ON_FAULTS * bool(self.table),
            [grid(self.addresses, "page", "offset", "frame")])


@dataclass(frozen=True)
class BaseBounds:
    addresses: list[Address]
    base: int
    limit: int

    @staticmethod
    def draw(dice: Dice) -> "BaseBounds":
        """Three addresses inside, one at the very edge, and one beyond."""
        limit = dice.between(300, 900)
        numbers = [*dice.shuffled(range(limit - 1))[:3], limit - dice.below(2),
                   limit + dice.between(1, 400)]
        addresses = [Address(number) for number in dice.shuffled(numbers)]
        return BaseBounds(addresses, dice.between(2000, 30000), limit)

    def worksheet(self) -> Worksheet:
        check_addresses(self.addresses, None)
        results = [relocate(address, address.number, Segment(self.base, self.limit))
                   for address in self.addresses]
        alike = self.addresses[0].alike
        return Worksheet(
            [f"A process has a base of {alike(self.base)} and bounds of {alike(self.limit)}. It "
             f"touches {listed(self.addresses)}."],
            [physical(address, answer) for address, (answer, _) in zip(self.addresses, results)],
            ["A virtual address must be below the bounds. The base is then added to it."],
            [told for _, told in results], f"The bounds are the process's size. {ON_FAULTS}",
            [grid(self.addresses, "in bounds?")])


@dataclass(frozen=True)
class Segments:
    addresses: list[Address]
    segments: list[Segment | None]
    address_bits: int | None = None  # if given, an address's top bits name its segment

    @staticmethod
    def draw(dice: Dice, address_bits: int | None = None) -> "Segments":
        """An address in each of four segments, and one past an end. With bits, 3 is a stack."""
        require(not address_bits or address_bits >= 6, "to draw a problem takes at least 6 bits")
        room = 2 ** (address_bits - 2) if address_bits else 1000
        segments = [Segment(2 * room * place + dice.below(room // 2),
                            dice.between(room // 4, room * 3 // 4),
                            grows_down=number == 3 and bool(address_bits))
                    for number, place in enumerate(dice.shuffled(range(1, 9))[:4])]
        stray = dice.below(4)
        reaches = [*((number, dice.below(each.length)) for number, each in enumerate(segments)),
                   (stray, dice.between(segments[stray].length, room - 1))]
        addresses = [Address(number * room + (room - 1 - reach if number == 3 else reach), True)
                     if address_bits else Address(reach, segment=number)
                     for number, reach in dice.shuffled(reaches)]
        return Segments(addresses, [*segments], address_bits)

    def widths(self) -> list[int]:
        """Of the segment's number and the offset."""
        top = max(1, bits_for(len(self.segments)))
        require(self.address_bits and self.address_bits > top, "write each address as "
                f"SEGMENT:OFFSET, or give --address-bits, of which the top {top} name the segment")
        return [top, (self.address_bits or 0) - top]

    def translate(self, address: Address) -> tuple[Part, str]:
        number, offset, told = address.segment, address.number, f"{address} is"
        if number is None:
            check_addresses([address], sum(self.widths()))
            number, offset = divmod(address.number, 2 ** self.widths()[1])
            told += f" {split_bits(address.number, self.widths())} in binary:"
        told += f" segment {number}, offset {address.alike(offset)}."
        segment = self.segments[number] if number < len(self.segments) else None
        if segment is None:
            return FAULT, f"{told} There is no such segment: a fault."
        if segment.grows_down:
            room = 2 ** self.widths()[1]
            require(offset < room and segment.length <= segment.base,
                    f"{address} or its segment, which grows down, is out of range")
            told += (f" It grows down, so that is {address.alike(room)} - {address.alike(offset)} "
                     f"= {address.alike(room - offset)} below its base.")
            offset -= room
        answer, rest = relocate(address, offset, segment)
        return answer, f"{told} {rest}"

    def worksheet(self) -> Worksheet:
        results = list(map(self.translate, self.addresses))
        alike = self.addresses[0].alike
        naming = (f"An address has {self.address_bits} bits, of which the top {self.widths()[0]} "
                  "name the segment." if self.address_bits else "An address is SEGMENT:OFFSET.")
        rows = [[str(number), alike(each.base), alike(each.length),
                 "down" if each.grows_down else "up"]
                for number, each in enumerate(self.segments) if each]
        return Worksheet(
            [f"{naming} A process with these segments touches {listed(self.addresses)}.",
             [["segment", "base", "length", "grows"], *rows]],
            [physical(address, answer) for address, (answer, _) in zip(self.addresses, results)],
            ["An offset must be below its segment's length. The base is then added to it."],
            [told for _, told in results],
            ("In a segment that grows down, the highest offset is the byte just below the base. "
             * any("down" in row for row in rows)) + ON_FAULTS,
            [grid(self.addresses, "segment", "offset")])
