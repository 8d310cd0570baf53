"""The options by which a user states a problem. Each is a field of the problems that take it."""

import re
from argparse import ArgumentTypeError
from dataclasses import dataclass
from typing import Any, Callable, TypeVar

from ....base.batch import parse_count
from ....base.errors import PagelabError
from ..quantities import parse_bytes, parse_share, parse_size, parse_time
from ..worksheet import HEX

Item = TypeVar("Item")

MOST_ITEMS = 256
FITS = ("first", "best", "worst", "next")
ABSENT = ("-", "x", "invalid")


@dataclass(frozen=True)
class Address:
    number: int
    hexadecimal: bool = False  # an answer is written as its question was
    segment: int | None = None

    def unit(self) -> str:
        return HEX * self.hexadecimal

    def alike(self, number: int) -> str:
        return f"{number:#x}" if self.hexadecimal else str(number)

    def __str__(self) -> str:
        return f"{self.segment}:" * (self.segment is not None) + self.alike(self.number)


@dataclass(frozen=True)
class Segment:
    base: int
    length: int
    grows_down: bool = False


@dataclass(frozen=True)
class Request:
    name: str
    size: int  # 0 frees the block of that name


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise PagelabError(complaint)


def words_of(text: str) -> list[str]:
    """Commas, semicolons or spaces part the items, but a unit stays with its number."""
    if re.search(r"\d,0\d\d\b", text) or re.search(r"\d,\d{3}\b", text) and " " in text.strip():
        raise ArgumentTypeError(f"in '{text}', a comma could part two numbers or the thousands of "
                                "one; write 1500 for 1,500")
    text = re.sub(r"(?<=\d) +(?=([KMGT]i?B|bytes?)\b)", "", text, flags=re.IGNORECASE)
    words: list[str] = re.findall(r"[^\s,;]+", re.sub(r"\s*([:=])\s*", r"\1", text))
    if not 0 < len(words) <= MOST_ITEMS:
        raise ArgumentTypeError(f"give from 1 to {MOST_ITEMS} items")
    return words


def list_of(parse: Callable[[str], Item]) -> Callable[[str], list[Item]]:
    return lambda text: [parse(word) for word in words_of(text)]


def number_from(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch("[0-9]{1,20}", text) or not least <= int(text) <= most:
            raise ArgumentTypeError(f"'{text}' is not a number from {least} to {most:,}")
        return int(text)
    return parse


def one_of(*names: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.lower() not in names:
            raise ArgumentTypeError(f"'{text}' is not one of {', '.join(names)}")
        return text.lower()
    return parse


def parse_address(word: str) -> Address:
    segment, colon, number = word.rpartition(":")
    return Address(parse_bytes(number), number.lower().startswith("0x"),
                   parse_bytes(segment) if colon else None)


def parse_table(text: str) -> dict[int, int | None]:
    table: dict[int, int | None] = {}
    page = -1
    for word in words_of(text):
        named, colon, frame = word.rpartition(":")
        page = parse_bytes(named) if colon else page + 1
        if page in table:
            raise ArgumentTypeError(f"page {page} is there twice")
        table[page] = None if frame.lower() in ABSENT else parse_bytes(frame)
    return table


def parse_segment(word: str) -> Segment | None:
    if word.lower() in ABSENT:
        return None
    if not (found := re.fullmatch(r"([^:]+):([^:]+)(:down)?", word)):
        raise ArgumentTypeError(f"'{word}' is not START:LENGTH")
    return Segment(parse_bytes(found[1]), parse_size(found[2]), bool(found[3]))


def parse_requests(text: str) -> list[Request]:
    """A request without a name is called P1, P2 and so on."""
    requests: list[Request] = []
    held: set[str] = set()
    for word in words_of(re.sub(r"\b(free|release) +", "-", text, flags=re.IGNORECASE)):
        if word.startswith("-"):
            if word[1:] not in held:
                raise ArgumentTypeError(f"'{word[1:]}' is freed, but holds no block by then")
            held.remove(word[1:])
            requests.append(Request(word[1:], 0))
            continue
        name, _, size = word.rpartition("=")
        name = name or f"P{1 + sum(request.size > 0 for request in requests)}"
        if name in held or not re.fullmatch(r"\w{1,12}", name, re.ASCII):
            raise ArgumentTypeError(f"'{name}' is in use, or is not up to 12 letters and digits")
        held.add(name)
        requests.append(Request(name, parse_size(size)))
    return requests


parse_bits = number_from(1, 64)

# For each: how it is read, how it is shown in the help, and what it means.
OPTIONS: dict[str, tuple[Callable[[str], Any], str, str]] = {
    "addresses": (list_of(parse_address), "A,B", "as 3085 or 0xc0d, or SEGMENT:OFFSET"),
    "address_bits": (parse_bits, "N", "of a virtual address"),
    "page_size": (parse_size, "SIZE", "as 100, 4K or 2^12"),
    "table": (parse_table, "5,6,-,2", "each page's frame, or PAGE:FRAME; - is not valid"),
    "base": (parse_bytes, "ADDRESS", "the base register"),
    "limit": (parse_size, "SIZE", "the bounds register"),
    "segments": (list_of(parse_segment), "BASE:LENGTH,...", "add :down for a stack; - is unused"),
    "dump": (str, "FILE", "memory, in lines of `page N: BYTES` or `0xADDRESS: WORDS`"),
    "root": (parse_bytes, "FRAME", "where the top table is"),
    "index_bits": (list_of(parse_bits), "5,5", "of each level, from the top"),
    "entry_size": (parse_size, "SIZE", "of an entry in a table"),
    "layout": (one_of("top-bit", "x86"), "top-bit|x86", "where an entry has its valid bit"),
    "memory": (parse_size, "SIZE", "physical memory"),
    "used": (list_of(parse_segment), "START:LENGTH,...", "the addresses that a process uses"),
    "entries": (parse_count, "N", "of the TLB"),
    "refs": (words_of, "'1 2 1'", "the pages that are looked up in it"),
    "replace": (one_of("lru", "fifo"), "lru|fifo", "which of its entries goes"),
    "hit_ratio": (parse_share, "SHARE", "as 0.8 or 80%%"),
    "levels": (number_from(1, 8), "N", "of tables that a miss reads"),
    "tlb_time": (parse_time, "TIME", "of a look-up, as 20ns"),
    "memory_time": (parse_time, "TIME", "of one access to memory"),
    "fault_time": (parse_time, "TIME", "of an access that faults, as 8ms"),
    "fault_rate": (parse_share, "SHARE", "as 0.001 or 1/1000"),
    "holes": (list_of(parse_size), "SIZE,...", "in order of address"),
    "fit": (list_of(one_of(*FITS)), "A,B", f"of {', '.join(FITS)}"),
    "requests": (parse_requests, "'A=21K B=8K free A'", "or sizes alone"),
    "smallest": (parse_size, "SIZE", "the smallest block of the buddy allocator"),
    "sizes": (list_of(parse_count), "A,B", "of the processes, in pages"),
    "minimum": (parse_count, "N", "frames that each process gets at least"),
}
