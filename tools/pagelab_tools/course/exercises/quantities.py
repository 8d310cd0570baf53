"""Sizes, times and shares, as textbooks write them."""

import re
from argparse import ArgumentTypeError
from decimal import Decimal
from fractions import Fraction
from typing import Iterable

SIZE_UNITS: dict[str, int] = {"bytes": 1} | {f"{letter}B": 1024 ** (power + 1)
                                             for power, letter in enumerate("KMGTPE")}
TIME_UNITS = {"ns": 1, "µs": 10 ** 3, "ms": 10 ** 6, "s": 10 ** 9}
LARGEST = 2 ** 64
NUMBER = re.compile(r"(0x[0-9a-f]{1,17}|0b[01]{1,65})|2\^(\d\d?)"
                    r"|(\d{1,20}(?:\.\d{1,12})?(?:e[-+]?\d\d?)?|\.\d{1,12})")


def unit_named(word: str) -> str:
    """The key of SIZE_UNITS or TIME_UNITS that a word in lower case spells; or else the word."""
    if size := re.fullmatch(r"([kmgtpe])(i?b(ytes?)?|i|(ilo|ega|iga|era)bytes?)?", word):
        return size[1].upper() + "B"
    if time := re.fullmatch(r"(n|nano|[uµμ]|micro|m|milli|)s(ec(ond)?s?)?", word):
        return {"": "s", "n": "ns", "nano": "ns", "m": "ms", "milli": "ms"}.get(time[1], "µs")
    return "bytes" if word in ("b", "byte") else word


def quantity(text: str) -> tuple[Fraction, str] | None:
    """The number and the unit, which may be empty, of text such as 21KB, 0x40, 2^20 or 8.2 us."""
    text = text.strip().lower()
    found = NUMBER.match(text)
    if not found:
        return None
    prefixed, power, decimal = found.groups()
    number = Fraction(int(prefixed, 0) if prefixed else 2 ** int(power) if power else decimal)
    return number, unit_named(text[found.end():].strip())


def measured(text: str, units: dict[str, int], what: str) -> Fraction:
    found = quantity(text)
    if not found or found[1] not in units:
        raise ArgumentTypeError(f"'{text}' is not {what}")
    return found[0] * units[found[1]]


def parse_bytes(text: str) -> int:
    number = measured(text, {"": 1} | SIZE_UNITS, "a number such as 430, 0x1ae, 4K or 2^20")
    if number.denominator != 1 or number > LARGEST:
        raise ArgumentTypeError(f"'{text}' is not a whole number up to 2^64")
    return int(number)


def parse_size(text: str) -> int:
    if not (size := parse_bytes(text)):
        raise ArgumentTypeError("a size cannot be 0")
    return size


def parse_time(text: str) -> float:
    """In nanoseconds."""
    return float(measured(text, {"": 1} | TIME_UNITS, "a time such as 200ns, 25us or 8ms"))


def parse_share(text: str) -> float:
    what = "a share from 0 to 1, such as 0.8, 80% or 1/1000"
    above, *below = re.split("/| in ", text, maxsplit=1)
    part = measured(above, {"": 100, "%": 1}, what) / 100
    whole = measured(below[0], {"": 1}, what) if below else Fraction(1)
    if not whole or part > whole:
        raise ArgumentTypeError(f"'{text}' is not {what}")
    return float(part / whole)


def rounded(number: float) -> str:
    """To six figures, and never with an exponent."""
    return f"{Decimal(f'{number:.6g}'):,f}"


def common_unit(sizes: Iterable[int]) -> str:
    """The largest in which all of them are whole."""
    sizes = [size for size in sizes if size]
    return [name for name, unit in SIZE_UNITS.items()
            if unit == 1 or sizes and not any(size % unit for size in sizes)][-1]


def size_text(size: int, unit: str = "") -> str:
    unit = unit or common_unit([size])
    return "1 byte" if size == 1 else f"{size // SIZE_UNITS[unit]:,} {unit}"


def time_text(nanoseconds: float) -> str:
    name = [name for name, unit in TIME_UNITS.items() if unit <= max(nanoseconds, 1)][-1]
    return f"{rounded(nanoseconds / TIME_UNITS[name])} {name}"


def is_power_of_two(number: int) -> bool:
    return number & (number - 1) == 0


def bits_for(count: int) -> int:
    """How many bits it takes to tell so many things apart."""
    return (count - 1).bit_length()


def split_bits(number: int, widths: list[int]) -> str:
    """In binary, as fields of these widths."""
    digits, fields = f"{number:0{sum(widths)}b}", []
    for width in widths:
        fields.append(digits[:width])
        digits = digits[width:]
    return " ".join(filter(None, fields))
