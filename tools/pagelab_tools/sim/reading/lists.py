"""A string that is spread over several lines. Programs' input files often have lines that are not
part of it: the number of frames, of references, or of strings."""

import itertools
import re
from typing import Sequence

from .formats import Advice, Unclear
from .tables import Line
from .text import show

MOST_SETTINGS = 4  # numbers on such a line, or such lines in a row
LONG_WORD = 6
FAR_MORE_DIGITS = 3
SHORTEST_COUNTED = 5


def could_be_settings(line: Line) -> bool:
    """A few bare numbers, with no sign after them that would carry the string on."""
    return (len(line.words) <= MOST_SETTINGS and line.words != ["0"]
            and bool(re.fullmatch(r"[0-9]{1,4}(?:[ \t,;]+[0-9]{1,7})*(?:,,+|;;+)?", line.text)))


def is_far_shorter(line: Line, longest: int) -> bool:
    return could_be_settings(line) and 2 * len(line.words) + 2 <= longest


def look_of(line: Line) -> tuple[int, int]:
    """How many words it has, and the length of the first if that is like an address's."""
    length = len(line.words[0])
    return len(line.words), length if length >= LONG_WORD else 0


def is_set_apart(line: Line, rows: Sequence[Line]) -> bool:
    """Whether the rows are all alike in a way in which the line is not."""
    if len(rows) < 3 or not could_be_settings(line):
        return False
    looks = set(map(look_of, rows))
    return (len(looks) == 1 and look_of(line) not in looks) or all(
        len(row.words) == 1 and len(row.text) >= len(line.text) + FAR_MORE_DIGITS for row in rows)


def span(lines: Sequence[Line], last: Line) -> Advice:
    end = "" if lines[-1] is last else lines[-1].number
    return {"lines": f"{lines[0].number}" if len(lines) == 1 else f"{lines[0].number}-{end}"}


def unlike_lines(lines: Sequence[Line]) -> list[bool]:
    """For each line, whether it is so unlike the others that it may be no part of the string."""
    longest = max(len(line.words) for line in lines)
    if len(lines) <= MOST_SETTINGS and re.fullmatch("[0-9]{8,}|[A-Za-z]{6,}", lines[-1].text):
        longest = len(lines[-1].text)  # a string without separators
    short = [is_far_shorter(line, longest) for line in lines]
    wrapped = not lines[0].text[-1].isalnum() or any(len(line.words) > 1 for line in lines[1:])
    if short[0] or (len(lines) <= MOST_SETTINGS and all(short[1:]) and not wrapped):
        return short
    for count, line in enumerate(itertools.takewhile(could_be_settings, lines[:MOST_SETTINGS]), 1):
        if is_set_apart(line, lines[count:]):
            return [at < count for at in range(len(lines))]
    if longest <= 2 and not lines[0].text.replace(" ", "").isdigit() and is_set_apart(
            lines[-1], lines[:-1]):  # below records, and not the end of a wrapped list
        return [line is lines[-1] for line in lines]
    return []


def refuse_unlike_lines(lines: Sequence[Line]) -> None:
    unlike = unlike_lines(lines)
    if any(unlike):
        odd = lines[unlike.index(True)]
        strings = [[line for _, line in group] for is_unlike, group
                   in itertools.groupby(zip(unlike, lines), lambda pair: pair[0]) if not is_unlike]
        may_be_page = unlike.count(True) == 1 and all(
            word.isdigit() and len(word) < LONG_WORD for word in strings[0][0].words)
        raise Unclear(odd.number, f"'{show(odd.text)}' is unlike the other lines: it could be the "
                      "number of frames, the number of references, or part of the string",
                      *(span(string, lines[-1]) for string in strings[:3]),
                      *[span(lines, lines[-1])] * may_be_page)


def notes_on_joining(lines: Sequence[Line], are_all: bool) -> list[str]:
    widths = [len(line.words) for line in lines]
    first = lines[0]
    if are_all and len(lines) > SHORTEST_COUNTED and first.words == [str(sum(widths[1:]))]:
        return [f"the {first.text} on line {first.number} was read as a page; if it counts the "
                f"references, give --lines {lines[1].number}-"]
    if min(widths) < max(widths):
        return ["lines of unlike length were joined into one string; --lines chooses among them"]
    if len(lines) >= max(3, widths[0]) and widths[0] > 1 and all(map(str.isdigit, first.words)):
        return [f"rows of {widths[0]} numbers were joined into one string; for a table, give "
                "--columns"]
    return []
