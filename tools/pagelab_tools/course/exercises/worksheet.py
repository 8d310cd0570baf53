"""A problem of any kind with its answers, and how it is laid out on paper."""

from dataclasses import dataclass, field
from typing import Any, Callable, Iterable, Iterator, Sequence

from ... import VERSION
from ...base.markup import Rows, Text
from .quantities import SIZE_UNITS, TIME_UNITS, rounded, time_text

FORMAT_VERSION = 1
FAULT, NOWHERE = "fault", "none"  # the answers that are no number
HEX, ANY_ORDER = "hexadecimal", "any order"

Record = dict[str, Any]
Part = int | float | str  # a float may be given rounded
Block = str | Rows | Callable[[Text], str]  # a paragraph, a table, or what draws itself


@dataclass(frozen=True)
class Question:
    text: str
    answer: Sequence[Part]
    unit: str = ""  # of a size or a time, or else HEX or ANY_ORDER

    def asked(self) -> str:
        return self.text + f", in {self.unit}" * bool(self.unit) + "."

    def shown(self, part: Part) -> str:
        if isinstance(part, str):
            return part
        if isinstance(part, float):
            return rounded(part)
        return f"{part:#x}" if self.unit == HEX else str(part)

    def answered(self) -> str:
        text = ", ".join(map(self.shown, self.answer))
        if NOWHERE in self.answer or self.unit not in SIZE_UNITS | TIME_UNITS:
            return text
        [number, *_] = self.answer
        if self.unit == "ns" and isinstance(number, float) and number >= TIME_UNITS["µs"]:
            return f"{text} ns, or about {time_text(float(f'{number:.3g}'))}"
        return f"{text} {self.unit}"


@dataclass(frozen=True)
class Worksheet:
    statement: Sequence[Block]
    questions: Sequence[Question]
    definitions: Sequence[str]  # what a student should know; an exam leaves them out
    working: Sequence[Block]
    conventions: str = ""  # what books differ on; an exam keeps them
    grids: Sequence[Rows] = ()  # for an exam's working; short rows end in blank cells
    record: Record = field(default_factory=dict)  # the problem, for JSON
    solved_record: Record = field(default_factory=dict)

    def problem(self, title: str, style: Text, exam: bool = False) -> Iterator[str]:
        yield style.heading(title)
        yield from drawn(self.statement, style)
        yield style.listing([question.asked() for question in self.questions], numbered=True)
        if not exam:
            yield style.listing(self.definitions)
        if self.conventions:
            yield style.paragraph(self.conventions)
        if exam:
            numbers = [[str(number + 1)] for number in range(len(self.questions))]
            yield from map(style.form, [*self.grids, [["question", "answer"], *numbers]])

    def solution(self, title: str, style: Text) -> Iterator[str]:
        yield style.heading(title)
        yield style.listing([f"{question.text}: {question.answered()}"
                             for question in self.questions], numbered=True)
        yield from drawn(self.working, style)

    def as_json(self, kind: str, solved: bool, **more: object) -> Record:
        questions = [{"text": question.text, "unit": question.unit}
                     | ({"answer": question.answer} if solved else {})
                     for question in self.questions]
        working = {"working": list(drawn(self.working, Text()))} if solved else {}
        return {"format": "pagelab-exercise", "version": FORMAT_VERSION, "release": VERSION,
                "kind": kind, **more,
                **self.record, "statement": list(drawn(self.statement, Text())),
                "questions": questions, **(self.solved_record if solved else {}), **working}


def drawn(blocks: Iterable[Block], style: Text) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, str):
            yield style.paragraph(block)
        else:
            yield block(style) if callable(block) else style.table(block)


def code(line: str) -> Block:
    return lambda style: style.code(line)


def items(lines: Sequence[str]) -> Block:
    return lambda style: style.listing(lines)


def listed(names: Iterable[object]) -> str:
    *others, last = map(str, names)
    return f"{', '.join(others)} and {last}" if others else last


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
