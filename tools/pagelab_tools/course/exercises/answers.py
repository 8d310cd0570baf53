"""Whether what a student wrote is the answer. The same value may be written in many ways."""

import re
import unicodedata
from fractions import Fraction
from typing import Iterator

from .quantities import SIZE_UNITS, TIME_UNITS, quantity
from .worksheet import ANY_ORDER, FAULT, HEX, NOWHERE, Part, Question

TOLERANCE = 0.005  # of a time or a mean: what rounding to three figures can lose
REFUSAL = re.compile(r"\b(((page|seg(mentation)?|protection) ?)?(fault|violation)|trap|invalid|"
                     r"illegal|none|nowhere|(must )?waits?|fails?|no fit|n/a)\b"
                     r"|(?<!\w)[-–—x](?!\w)")
NOISE = re.compile(r"\b(pages?|frames?|offset|bits?|holes?|faults|hits|entries|levels?|about|"
                   r"and)\b|[][(){}~≈=:\"]|^'|\.$")
WORDS = {FAULT: NOWHERE, NOWHERE: NOWHERE, "h": "H", "hit": "H", "m": "M", "miss": "M"}
POWER = re.compile("[⁰¹²³⁴-⁹]+")
GROUPED = re.compile(r"[1-9]\d{0,2}([,. '’])\d{3}(\1\d{3})*(?!\d)")

Value = Fraction | str


def spellings(text: str, whole: bool) -> Iterator[str]:
    """A comma or a point may be the decimal sign, or stand between thousands."""
    grouped = GROUPED.match(text)
    if grouped:
        yield grouped[0].replace(grouped[1], "") + text[grouped.end():].replace(",", ".")
    if not (grouped and grouped[1] == "," and whole):
        yield text.replace(",", ".")


def meanings(text: str, question: Question) -> set[Value]:
    """What one part of an answer could mean, in the question's unit."""
    if text in WORDS:
        return {WORDS[text]}
    if question.unit == HEX:  # with no 0x, digits alone may be in either base
        found = re.fullmatch(r"(?:0x)?([0-9a-f]{1,20})h?", text)
        values: set[Value] = {Fraction(int(found[1], 16))} if found else set()
        return values | {Fraction(text)} if re.fullmatch(r"[0-9]{1,20}(\.0+)?", text) else values
    units = TIME_UNITS if question.unit in TIME_UNITS else SIZE_UNITS
    own = units.get(question.unit, 1)
    numbers = map(quantity, spellings(text, not isinstance(question.answer[0], float)))
    return {number * Fraction(units.get(unit, own), own) for number, unit in filter(None, numbers)
            if not unit or unit in units}


def splittings(text: str, question: Question) -> Iterator[list[str]]:
    """The ways in which an answer could be cut into its parts."""
    if len(question.answer) == 1:
        yield [text]
    if re.fullmatch("[hm ]+", text):
        yield list(text.replace(" ", ""))
    if question.unit != HEX:  # a unit stays with its number
        text = re.sub(r"(?<=\d) (?=[kmgtpe]i?b?\b|b(ytes?)?\b)", "", text)
    yield re.findall(r"[^,;\s]+", text)
    if re.search(r"\d,\d{3}\b", text):
        yield [part.strip(",") for part in re.findall(r"[^;\s]+", text) if part != ","]


def is_among(part: Part, values: set[Value]) -> bool:
    if isinstance(part, float):
        return any(not isinstance(value, str) and abs(value - part) <= TOLERANCE * part
                   for value in values)
    return (WORDS.get(part, part) if isinstance(part, str) else part) in values


def judge(question: Question, written: str) -> bool | None:
    """None if it cannot be read, so that a person must look."""
    text = unicodedata.normalize("NFKC", POWER.sub(r"^\g<0>", written)).lower()
    text = " ".join(NOISE.sub(" ", REFUSAL.sub(NOWHERE, text)).split())
    if not text.strip("?"):
        return False
    readable = False
    for parts in splittings(text, question):
        values = [meanings(part, question) for part in parts]
        # A spreadsheet turns the pair 3,9 into the number 3.9.
        mangled = len(parts) == 1 < len(question.answer) and re.fullmatch(r"\d+\.\d+", parts[0])
        if not all(values) or mangled:
            continue
        readable = True
        if len(values) != len(question.answer):
            continue
        if question.unit == ANY_ORDER:
            values = [set().union(*values)] * len(values)
        if all(map(is_among, question.answer, values)):
            return True
    return False if readable else None
