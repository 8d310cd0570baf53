"""Reads a class's roster, and writes marks into it, or into a table of our own.

A roster is the gradebook that Canvas exported, Moodle's grading worksheet, or any CSV file with a
column of names or ids. Only the marks are filled in, so that the file can be imported again.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from ..base.errors import PagelabError, note
from ..base.tables import csv_text
from . import spreadsheet
from .spreadsheet import Row, Sheet, plain

CANVAS, MOODLE, PLAIN = "Canvas", "Moodle", "plain"
COLUMNS = ("student", "id", "score", "status", "note")

NAMES = ("Student", "Full name", "Name", "Student name")
FIRST_NAMES, LAST_NAMES = ("First name", "Given name"), ("Last name", "Surname", "Family name")
IDS = ("ID", "Identifier", "Student ID", "User ID", "Student number", "ID number", "SID",
       "SIS User ID", "SIS Login ID", "Username", "Login", "Email", "Email address")
CANVAS_ASSIGNMENT = re.compile(r"(.+?) ?[(\uff08]\d+[)\uff09]")
NOT_A_STUDENT = re.compile("|pointspossible|totals?|average|mean")  # the whole of a plain() name
PARTICIPANT = re.compile(r"\D+(\d+)")  # as Moodle writes an id
MOODLE_MAXIMUM = re.compile(r"\d+[.,]\d\d")
EXPONENT = r"\d[.,]\d+E\+\d\d?"  # how a spreadsheet shortens a long number
MOODLE_COLUMNS = 6  # at least


@dataclass(frozen=True)
class Student:
    name: str
    id: str  # Canvas's ID, or the number of Moodle's participant; empty if the roster has none
    aliases: tuple[str, ...] = ()  # a login, an address, a registry's number
    group: str = ""
    late: bool = False
    line: int = 0  # in the roster; 0 for someone who is in none


@dataclass(frozen=True)
class Result:
    student: Student
    score: float | None  # None if a person must look
    note: str = ""


def number(text: str) -> float | None:
    """With a decimal point or comma, and perhaps the other between thousands."""
    if re.fullmatch(EXPONENT, text):
        return float(text.replace(",", "."))
    found = re.fullmatch(r"(\d+|\d{1,3}(?:[., ]\d{3})+)(?:[.,](\d\d?|0+))?", text)
    return float(re.sub(r"\D", "", found[1]) + "." + (found[2] or "0")) if found else None


def words_of(name: str) -> list[str]:
    return sorted(filter(None, map(plain, re.split(r"[\s,_]+", name))))


def table(results: Sequence[Result]) -> bytes:
    """Our own CSV."""
    rows: list[Sequence[str]] = [COLUMNS]
    for result in results:
        marked = ("", "check") if result.score is None else (f"{result.score:g}", "graded")
        rows.append((result.student.name, result.student.id, *marked, result.note))
    return csv_text(rows).encode(errors="replace")


class Roster:
    """A plain list of students, which has no place for marks."""

    kind = PLAIN

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.rows = {row.line: row for row in sheet.rows}
        self.students = [student for student in map(self.student_in, sheet.rows) if student]
        if not self.students:
            raise PagelabError(f"{sheet.path} lists no students")
        lines: dict[str, int] = {}
        for student in self.students:
            key = student.id or student.name
            if lines.setdefault(key, student.line) != student.line:
                raise sheet.error(self.rows[student.line], f"'{key}' is on line {lines[key]} too; "
                                  "each student needs an id or a name of their own")

    def student_in(self, row: Row) -> Student | None:
        header = self.sheet.header
        parts = (row[header.column(*LAST_NAMES)], row[header.column(*FIRST_NAMES)])
        name = ", ".join(parts) if all(parts) else row[header.column(*NAMES)] or "".join(parts)
        ids = [row[column] for column in map(header.column, IDS) if column is not None]
        if not any(map(plain, ids)) and NOT_A_STUDENT.fullmatch(plain(name)):
            return None
        if ids and not plain(ids[0]):
            raise self.sheet.error(row, f"'{name}' has no id")
        if NOT_A_STUDENT.fullmatch(plain(name)) and ids and (
                name or NOT_A_STUDENT.fullmatch(plain(ids[0]))):
            return None  # a row of totals, which adds up even the ids
        if ids and re.fullmatch(EXPONENT, ids[0]):
            raise self.sheet.error(row, f"a spreadsheet has rounded the id to {ids[0]}; use the "
                                   "file as it was exported")
        ids = [re.sub(r"^(\d+)[.,]0+$", r"\1", each) for each in ids]
        return Student(name or ids[0], ids[0] if ids else "", tuple(filter(None, ids[1:])),
                       row[header.column("Group")], line=row.line)

    def find(self, text: str) -> Student | None:
        """The one student with this id, login, address or name. A name may be in any order."""
        for matches in (
                lambda student: text.strip().casefold() == student.id.casefold(),
                lambda student: text.strip().casefold() in map(str.casefold, student.aliases),
                lambda student: words_of(text) == words_of(student.name),
                lambda student: len(plain(text)) == len(plain(student.name))  # run together
                and all(word in plain(text) for word in words_of(student.name))):
            if plain(text) and (found := list(filter(matches, self.students))):
                return found[0] if len(found) == 1 else None
        return None

    def choose_column(self, title: str | None, likely: Sequence[str] = ()) -> None:
        """Settles where the marks go; call it before the work of marking, since it may refuse.

        `title` is the user's choice. Without one, it is the assignment that has any of the `likely`
        phrases in its title, or else the only one.
        """
        if title:
            raise PagelabError(f"{self.sheet.path} is not Canvas's gradebook, so it has no "
                               "assignment to choose with --column")

    def filled(self, results: Sequence[Result], maximum: float) -> bytes:
        """The file to import. Scores are out of `maximum`."""
        return table(results)


class Gradebook(Roster):
    """A roster with a column for the marks. A student who has no score keeps what is there."""

    column: int

    def full_marks(self, row: Row) -> str:
        raise NotImplementedError

    def is_locked(self, row: Row) -> bool:
        raise NotImplementedError

    def check_full_marks(self, row: Row) -> None:
        if not number(self.full_marks(row)):
            raise self.sheet.error(row, f"'{self.sheet.header[self.column]}' is out of "
                                   f"'{self.full_marks(row)}'; give the assignment a number of "
                                   f"points in {self.kind}, and export it again")

    def filled(self, results: Sequence[Result], maximum: float) -> bytes:
        cells = {}
        for result in results:
            row = self.rows.get(result.student.line)
            if row is None or result.score is None:
                continue
            if self.is_locked(row):
                note(f"{result.student.name} is excused or locked in {self.kind}, so the score of "
                     f"{result.score:g} was not filled in")
                continue
            full = self.full_marks(row)
            mark = f"{result.score / maximum * (number(full) or 0):.2f}"
            cells[row.line] = mark.replace(".", ",") if re.search(r",\d\d?$", full) else mark
        return self.sheet.with_column(self.column, cells)


class Canvas(Gradebook):
    kind = CANVAS

    def student_in(self, row: Row) -> Student | None:
        """Below the header come rows with no ID, which say how marks are posted and out of what."""
        return super().student_in(row) if plain(row[self.sheet.header.column("ID")]) else None

    def points_row(self) -> Row:
        for row in self.sheet.rows:
            if row.column("Points Possible") is not None:
                return row
        raise PagelabError(f"{self.sheet.path} has no row of Points Possible, which the marks are "
                           "scaled to; export the gradebook again")

    def full_marks(self, row: Row) -> str:
        return self.points_row()[self.column]

    def is_locked(self, row: Row) -> bool:
        return plain(row[self.column]) == "ex"

    def choose_column(self, title: str | None, likely: Sequence[str] = ()) -> None:
        header = self.sheet.header
        titles = {column: found[1] for column, cell in enumerate(header.cells)
                  if (found := CANVAS_ASSIGNMENT.fullmatch(cell))}
        if not titles:
            raise PagelabError(f"{self.sheet.path} has no assignment; make one in Canvas, and "
                               "export the gradebook again")
        chosen = [column for column in titles
                  if title and plain(title) in (plain(titles[column]), plain(header[column]))]
        chosen = chosen or [column for column in titles if any(
            has_phrase(header[column] if title else titles[column], phrase)
            for phrase in ([title] if title else likely))]
        if not (chosen or title) and len(titles) == 1:  # unless it is plainly another lab
            chosen = [each for each in titles if not re.search(r"(?i)\blab ?\d", titles[each])]
        if len(chosen) != 1:
            raise PagelabError(f"say with --column which assignment of {self.sheet.path} the marks "
                               f"are for: {'; '.join(header[each] for each in chosen or titles)}")
        self.column = chosen[0]
        self.check_full_marks(self.points_row())
        note(f"the marks go under '{header[self.column]}'")


def has_phrase(text: str, phrase: str) -> bool:
    """`Lab 2` is in `lab02: Clock`, and not in `Lab 21`."""
    def spaced(words: str) -> str:
        found = re.findall(r"[^\W\d_]+|\d+", words.casefold())
        return f" {' '.join(word.lstrip('0') or '0' for word in found)} "

    return spaced(phrase) in spaced(text)


class Moodle(Gradebook):
    """The headings are in the teacher's language, so without English ones we go by position."""

    kind = MOODLE

    def __init__(self, sheet: Sheet) -> None:
        header = sheet.header
        self.identifier = header.column("Identifier") or 0
        self.maximum = header.column("Maximum grade")
        self.name = header.column("Full name")
        grade = header.column("Grade")
        if grade is None:
            self.maximum = Moodle.maximum_column(sheet)
            assert self.maximum is not None
            grade = self.maximum - 1
            self.name = 1 if grade > 2 else None  # in blind marking, only the status is between
        self.column = grade
        super().__init__(sheet)

    @staticmethod
    def maximum_column(sheet: Sheet) -> int | None:
        """The last that has the same number in each row. The grade is just before it."""
        return next((column for column in reversed(range(2, len(sheet.header.cells)))
                     if len({row[column] for row in sheet.rows}) == 1
                     and MOODLE_MAXIMUM.fullmatch(sheet.rows[0][column])), None)

    def student_in(self, row: Row) -> Student | None:
        header, identifier = self.sheet.header, row[self.identifier]
        if NOT_A_STUDENT.fullmatch(plain(identifier)) and not row[self.name]:
            return None
        if not (found := PARTICIPANT.fullmatch(identifier)):
            raise self.sheet.error(row, f"'{identifier}' is not an identifier of Moodle's, such as "
                                   "'Participant 12'")
        aliases = [identifier, *(row[header.column(title)] for title in IDS[2:])]
        return Student(row[self.name] or identifier, found[1], tuple(filter(None, aliases)),
                       row[header.column("Group")],
                       has_phrase(row[header.column("Status")], "late"), row.line)

    def full_marks(self, row: Row) -> str:
        return row[self.maximum]

    def is_locked(self, row: Row) -> bool:
        return plain(row[self.sheet.header.column("Grade can be changed")]) == "no"

    def choose_column(self, title: str | None, likely: Sequence[str] = ()) -> None:
        super().choose_column(title)
        for student in self.students:
            self.check_full_marks(self.rows[student.line])


def is_header(row: Row) -> bool:
    return row.column(*NAMES, *LAST_NAMES, *IDS) is not None


def foreign_worksheet(path: Path) -> Sheet | None:
    """Moodle's worksheet, in any language."""
    try:
        sheet = spreadsheet.read(path, lambda row: sum(map(bool, row.cells)) >= MOODLE_COLUMNS, "")
    except PagelabError:
        return None
    labels = {re.sub(r"\d+$", "", row[0]) if PARTICIPANT.fullmatch(row[0]) else None
              for row in sheet.rows}
    return sheet if len(labels) == 1 and all(labels) and Moodle.maximum_column(sheet) else None


def read(path: Path) -> Roster:
    if worksheet := foreign_worksheet(path):
        return Moodle(worksheet)
    sheet = spreadsheet.read(path, is_header, "a column called Name, Student, ID or Email")

    def has(*titles: str) -> bool:
        return all(sheet.header.column(title) is not None for title in titles)

    if has("Identifier", "Grade"):
        return Moodle(sheet)
    is_exported = any(row.column("Points Possible") is not None for row in sheet.rows) or any(
        map(CANVAS_ASSIGNMENT.fullmatch, sheet.header.cells))
    return Canvas(sheet) if has("ID") and is_exported else Roster(sheet)
