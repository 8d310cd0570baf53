"""A different sheet for each student, and the one key to them all."""

import hmac
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Container, Sequence

from ... import VERSION
from ...base import batch, tables
from ...base.errors import WRONG_CALL, PagelabError
from ...base.markup import Text
from ..gradebook import Student
from .worksheet import Question, Record, Worksheet, drawn

KEY_FILE, KEY_FORMAT, KEY_VERSION = "key.json", "pagelab-exercise-key", 1
MOST_DRAWS, MOST_FAILURES = 20, 3


@dataclass(frozen=True)
class Dealt:
    student: Student
    seed: int
    sheet: Worksheet

    def whose(self) -> str:
        name, number = self.student.name, self.student.id
        return f"{name} ({number})" if number and number != name else name


@dataclass(frozen=True)
class Key:
    kind: str
    secret_check: str
    questions: dict[str, list[Question]]  # by identity()
    statements: dict[str, list[str]]


def identity(student: Student) -> str:
    return student.id or student.name


def digest(secret: str, text: str) -> str:
    """Without the secret, one student's sheet says nothing about another's."""
    return hmac.digest(secret.encode(errors="replace"), text.encode(), "sha256").hex()[:16]


def draw(student: Student, secret: str, make: Callable[[int], Worksheet],
         taken: Container[str] = ()) -> Dealt:
    """A seed that gives no problem, or one that is taken, is drawn again."""
    failures = 0
    for attempt in range(MOST_DRAWS):
        seed = int(digest(secret, f"{attempt} {identity(student)}"), 16)
        try:
            if str((sheet := make(seed)).record) not in taken:
                return Dealt(student, seed, sheet)
        except PagelabError as error:
            failures += 1
            if error.status != WRONG_CALL or failures == MOST_FAILURES:
                raise
    raise PagelabError("these options allow too few problems for each student to have their own")


def deal(students: Sequence[Student], secret: str, make: Callable[[int], Worksheet]) -> list[Dealt]:
    first = draw(students[0], secret, make)  # alone, since it may have to build or boot something
    others = batch.run_all(lambda student: draw(student, secret, make), students[1:], batch.cores())
    dealt = {each.student: each for each in [first, *others]}
    taken: set[str] = set()
    for student in sorted(students, key=identity):  # so that the roster's order does not matter
        if str(dealt[student].sheet.record) in taken:
            dealt[student] = draw(student, secret, make, taken)
        taken.add(str(dealt[student].sheet.record))
    return list(dealt.values())


def read_key(folder: Path) -> Key:
    path = folder / KEY_FILE
    if not path.is_file():
        raise PagelabError(f"there is no {path}; name the sheets' folder with --out, or write it "
                           "again with the same roster, secret and options")
    try:
        record = json.loads(path.read_bytes())
        if (record["format"], record["version"]) != (KEY_FORMAT, KEY_VERSION):
            raise PagelabError(f"{path} is not a key of version {KEY_VERSION}")
        sheets = record["sheets"].items()
        questions = {name: [Question(**each) for each in sheet["questions"]]
                     for name, sheet in sheets}
        return Key(record["kind"], record["secret_check"], questions,
                   {name: sheet["statement"] for name, sheet in sheets})
    except (ValueError, KeyError, TypeError, AttributeError):
        raise PagelabError(f"{path} is damaged; remove it, and write the sheets again") from None


def key_record(dealt: Sequence[Dealt], kind: str, secret: str) -> Record:
    return {"format": KEY_FORMAT, "version": KEY_VERSION, "pagelab": VERSION, "kind": kind,
            "secret_check": digest(secret, ""),
            "sheets": {identity(each.student): each.sheet.as_json(
                kind, solved=True, student=each.student.name, seed=each.seed) for each in dealt}}


def check_nothing_is_lost(folder: Path, dealt: Sequence[Dealt]) -> None:
    """Sheets that may have been handed out must keep their key. More students may be added."""
    if (folder / KEY_FILE).exists():
        old, sheets = read_key(folder), {identity(each.student): each.sheet for each in dealt}
        for name, questions in old.questions.items():
            if (name not in sheets or list(sheets[name].questions) != questions
                    or list(drawn(sheets[name].statement, Text())) != old.statements[name]):
                raise PagelabError(f"{folder} has the key to another sheet for {name}; name a new "
                                   "folder with --out")
    elif folder.exists() and any(folder.iterdir()):
        raise PagelabError(f"{folder} is not empty; name a new folder with --out")


def file_names(dealt: Sequence[Dealt]) -> list[str]:
    """Safe on any system, and different even where case does not count."""
    names = [re.sub(r"\W+", "-", each.whose()).strip("-").lower()[:60] for each in dealt]
    return [name if name and names.count(name) == 1 else f"{name}_{place}"
            for place, name in enumerate(names, 1)]


def write(folder: Path, dealt: Sequence[Dealt], key: Record, style: Text | None,
          exam: bool) -> None:
    """With no style, the students' sheets are JSON."""
    check_nothing_is_lost(folder, dealt)
    paper = style or Text()
    pages = ["\n\n".join(each.sheet.problem(f"Exercise for {each.whose()}", paper, exam))
             for each in dealt]
    files = {KEY_FILE: json.dumps(key, indent=1) + "\n",
             f"all-sheets{paper.suffix}": paper.document(pages),
             f"key{paper.suffix}": paper.document([
                 "\n\n".join(each.sheet.solution(f"Answers for {each.whose()}", paper))
                 for each in dealt])}
    for each, name, page in zip(dealt, file_names(dealt), pages):
        if style:
            files[f"students/{name}{style.suffix}"] = style.document([page])
        else:
            files[f"students/{name}.json"] = json.dumps(
                each.sheet.as_json(key["kind"], solved=False, student=each.student.name), indent=2)
    if not (folder / "answers.csv").exists():  # it may have been filled in
        numbers = [f"Q{number + 1}" for number in range(len(dealt[0].sheet.questions))]
        files["answers.csv"] = tables.csv_text([["student", "id", *numbers], *(
            [each.student.name, each.student.id, *[""] * len(numbers)] for each in dealt)])
    (folder / "students").mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / os.fsdecode(name.encode())).write_text(text, "utf-8")  # in any locale
