"""Marks a CSV file of answers, which has a row for each student and a column for each question."""

import re
from pathlib import Path
from typing import Sequence

from ...base.errors import note
from .. import gradebook, spreadsheet
from ..gradebook import Result, Roster, Student
from ..spreadsheet import Row, Sheet, plain
from .answers import judge
from .class_set import Key, identity
from .worksheet import Question, listed

FULL_MARKS = 100
NUMBERED = re.compile(r"(?:q|question|a|answer)?[ _#.-]*(\d{1,9})(?:[.:) ].*)?", re.IGNORECASE)

Answers = tuple[str, ...]


def numbered_columns(header: Row) -> list[tuple[int, int]]:
    """Each question's number, and its column."""
    return sorted((int(found[1]), column) for column, cell in enumerate(header.cells)
                  if (found := NUMBERED.fullmatch(cell)))


def question_columns(sheet: Sheet, count: int) -> list[int]:
    found = numbered_columns(sheet.header)
    if [number for number, _ in found] != list(range(1, count + 1)):
        raise sheet.error(sheet.header, f"the sheets have questions 1 to {count}, but the columns "
                          f"are for {listed(number for number, _ in found)}")
    return [column for _, column in found]


def names_in(row: Row, header: Row) -> list[str]:
    """Whatever says whose row it is: the name first, and then the ids."""
    halves = (row[header.column(*each)] for each in (gradebook.FIRST_NAMES, gradebook.LAST_NAMES))
    others = (row[header.column(title)] for title in (*gradebook.NAMES, *gradebook.IDS))
    return list(filter(plain, [" ".join(halves).strip(), *others]))


def result_of(student: Student, questions: Sequence[Question], rows: set[Answers]) -> Result:
    """Whatever is in doubt gets no score."""
    if not questions:
        return Result(student, None, "had no sheet")
    if len(rows) != 1:
        return Result(student, None, "has rows that differ" if rows else "gave no answers")
    [written] = rows
    verdicts = list(enumerate(map(judge, questions, written), 1))
    wrong = [number for number, right in verdicts if right is False]
    notes = [f"cannot read '{written[number - 1]}' for question {number}, whose answer is "
             f"{questions[number - 1].answered()}" for number, right in verdicts if right is None]
    score = None if notes else round(FULL_MARKS * (1 - len(wrong) / len(questions)), 2)
    if wrong:
        notes.append(f"wrong: {listed(wrong)}")
    return Result(student, score, "; ".join(notes))


def mark(path: Path, roster: Roster, key: Key) -> list[Result]:
    """A result for each student of the roster, and then for each row that is nobody's."""
    sheet = spreadsheet.read(
        path, lambda row: gradebook.is_header(row) and bool(numbered_columns(row)),
        "a column called Student or ID, and columns called Q1, Q2 and so on")
    columns = question_columns(sheet, max(map(len, key.questions.values()), default=0))
    handed_in: dict[Student, set[Answers]] = {student: set() for student in roster.students}
    strays = []
    for row in sheet.rows:
        names, written = names_in(row, sheet.header), tuple(row[column] for column in columns)
        owners = set(filter(None, map(roster.find, names)))
        is_total = names and not owners and gradebook.NOT_A_STUDENT.fullmatch(plain(names[0]))
        if is_total or not any(written):
            continue
        if len(owners) == 1:
            handed_in[owners.pop()].add(written)
        elif not names:
            note(f"{path}, line {row.line} has no name or id, and was passed over")
        else:
            whose = "more than one student" if owners else "no student of the roster"
            strays.append(Result(Student(", ".join(names), ""), None,
                                 f"line {row.line} names {whose}"))
    return [*(result_of(student, key.questions.get(identity(student), ()), rows)
              for student, rows in handed_in.items()), *strays]
