"""Grades a whole class, and can go on where an interrupted run stopped."""

import collections
import contextlib
import dataclasses
import hashlib
import itertools
import json
import os
import re
import sys
from pathlib import Path
from typing import Iterable, Iterator, Sequence

from ...base import batch
from ...base.errors import FAILED, PagelabError, note
from ...base.host import SOURCE_ROOT
from .. import gradebook
from ..gradebook import Result, Roster, Student
from . import archives, editions, grading, student_tree, submission, uploads
from .manifest import ANSWERS
from .marks import UNPROTECTED
from .uploads import HandIn
from .workbench import BrokenSetUp

PROGRESS = ".progress"  # in the folder of feedback
PROGRESS_VERSION = 1
SUMMARY = "summary.csv"
TWINS_NAMED = 3


@dataclasses.dataclass(frozen=True)
class Outcome:
    score: float | None
    remarks: list[str]  # for the instructor
    feedback: str  # for the student
    maximum: int = 0
    digests: dict[str, str] = dataclasses.field(default_factory=dict)  # of the task files' texts


def no_mark(reason: str) -> Outcome:
    reason = " ".join(reason.removeprefix("no mark: ").split())
    return Outcome(None, [reason], f"No mark has been given yet: {reason}")


def digest_of(parts: Iterable[object]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(hashlib.sha256(part if isinstance(part, bytes) else ascii(part).encode())
                      .digest())
    return digest.hexdigest()


def contents_of(folder: Path, names: Iterable[str]) -> Iterator[object]:
    for name in names:
        yield from (name, (folder / name).read_bytes())


def write_whole(path: Path, content: bytes) -> None:
    """An interruption leaves the old file or the new one."""
    if path.exists() and not path.is_file():  # such as /dev/stdout
        path.write_bytes(content)
        return
    new = path.with_name(f".{path.name}.{os.getpid()}.{id(content)}")
    new.write_bytes(content)
    new.replace(path)


def showable(text: str) -> str:
    """Without control characters, or letters that this host's locale lacks."""
    encoding = sys.getfilesystemencoding()
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return text.encode(encoding, "replace").decode(encoding)


def feedback_names(students: Sequence[Student]) -> list[str]:
    """A file name for each, which differs from the others even where case does not count."""
    names, seen = [], collections.Counter[str]()
    for student in students:
        name = "_".join(filter(None, (re.sub(r"[\W_]+", "-", showable(part)).strip("-")[:50]
                                      for part in (student.name, student.id)))) or "unnamed"
        seen[name.casefold()] += 1
        names.append(name + f".{seen[name.casefold()]}" * (seen[name.casefold()] > 1) + ".txt")
    return names


def twin_remarks(students: Sequence[Student], outcomes: Sequence[Outcome]) -> list[list[str]]:
    """For each student, which of their files someone else has handed in too."""
    holders = collections.defaultdict(list)
    for student, outcome in zip(students, outcomes):
        for file in outcome.digests.items():
            holders[file].append(student)
    remarks = []
    for student, outcome in zip(students, outcomes):
        files_by_twins = collections.defaultdict(list)
        for file in outcome.digests.items():
            twins = [each.name for each in holders[file] if each != student
                     and not (each.group and each.group == student.group)]
            if len(twins) > TWINS_NAMED:
                twins[TWINS_NAMED:] = [f"{len(twins) - TWINS_NAMED} more"]
            files_by_twins[" and ".join(twins)].append(os.path.basename(file[0]))
        remarks.append([f"{', '.join(files)} identical to that of {twins}"
                        for twins, files in files_by_twins.items() if twins])
    return remarks


class Grader:
    """A mark is kept under a digest of all that it depends on: the work, the options, pagelab."""

    def __init__(self, request: editions.Request, edition: int | None, feedback: Path) -> None:
        self.request, self.edition, self.kept = request, edition, feedback / PROGRESS
        self.kept.mkdir(parents=True, exist_ok=True)
        self.troubled = False  # by something that was not the work's fault
        self.stopped = False  # other threads may then find their folders gone, and blame the work
        lab = request.lab
        ours = [path for path in student_tree.shipped_files(lab)
                if not path.startswith(("docs/", "labs/"))]
        self.setting = digest_of([
            PROGRESS_VERSION, edition, request.only, request.seed, request.timeout, request.trees,
            *contents_of(SOURCE_ROOT, ours),
            *contents_of(lab.folder, submission.names_in(lab.folder))])

    def grade_afresh(self, folder: Path) -> Outcome:
        report = dataclasses.replace(self.request, folder=folder).grade(self.edition)
        lab, remarks, digests = report.lab, report.troubles(), {}
        for path, text in submission.read_task_files(lab, folder)[0].items():
            if submission.is_untouched(lab, path, text):
                remarks.append(f"{os.path.basename(path)} is as it was handed out")
            elif path != ANSWERS or not lab.code_files:  # short answers are often alike
                digests[path] = digest_of(text.split())
        if lab.edition != self.request.lab.edition:
            remarks.append(f"edition {lab.edition}")
        return Outcome(report.score, remarks, report.for_student().as_text(), report.maximum,
                       digests)

    def grade_or_recall(self, folder: Path) -> Outcome:
        key = digest_of([self.setting, *contents_of(folder, submission.names_in(folder))])
        kept = self.kept / f"{key}.json"
        with contextlib.suppress(OSError, ValueError, TypeError):
            return Outcome(**json.loads(kept.read_text()))
        outcome = self.grade_afresh(folder)
        if not self.stopped:
            write_whole(kept, json.dumps(dataclasses.asdict(outcome)).encode())
        return outcome

    def grade(self, hand_in: HandIn) -> Outcome:
        if hand_in.doubt or not hand_in.uploads:
            return no_mark(hand_in.doubt or "nothing was handed in")
        try:
            with archives.opened(hand_in.uploads) as folder:
                return self.grade_or_recall(folder)
        except (BrokenSetUp, grading.NoSuchCheck):
            raise  # everybody else would fare the same
        except PagelabError as error:
            self.troubled |= error.status == FAILED
            return no_mark(str(error))
        except Exception as error:  # one student's work must not keep the others from their marks
            self.troubled = True
            return no_mark(f"the grader failed: {error!r}")


def grade_all(grader: Grader, hand_ins: Sequence[HandIn], feedback: Path,
              jobs: int) -> list[Outcome]:
    done = itertools.count(1)

    def grade(task: tuple[HandIn, str]) -> Outcome:
        hand_in, name = task
        outcome = grader.grade(hand_in)
        if grader.stopped:
            return outcome
        write_whole(feedback / name, f"{outcome.feedback}\n".encode(errors="replace"))
        batch.show_progress("")
        mark = "check" if outcome.score is None else f"{outcome.score:g}"
        sys.stderr.write(f"[{next(done)}/{len(hand_ins)}] {name.removesuffix('.txt')}: {mark}\n")
        return outcome

    names = feedback_names([hand_in.student for hand_in in hand_ins])
    try:
        return batch.run_all(grade, list(zip(hand_ins, names)), jobs)
    finally:
        grader.stopped = True


def summary_of(results: Sequence[Result]) -> str:
    unmarked = [result for result in results if result.score is None]
    counts = f"{len(results) - len(unmarked)} graded, {len(unmarked)} to check by hand"
    return "\n".join([counts + ":" * bool(unmarked),
                      *(showable(f"  {each.student.name}: {each.note}") for each in unmarked)])


def grade_class(request: editions.Request, edition: int | None, roster: Roster | None, csv: Path,
                feedback: Path, jobs: int) -> int:
    """Takes the class's work from request.folder, and returns the exit status."""
    ours = [csv, feedback, *([roster.sheet.path] if roster else [])]
    with archives.opened_class(request.folder) as folder:
        hand_ins = uploads.sort_out(folder, roster, ours)
        if (folder / student_tree.MARKER).exists() or not any(each.uploads for each in hand_ins):
            raise PagelabError(f"{request.folder} does not hold a class's work, which is a folder "
                               "or an archive for each student, or Canvas's or Moodle's download")
        for warning in grading.warnings(request.lab.checks):
            note(warning.replace(UNPROTECTED, "grading is unprotected"))
        grader = Grader(request, edition, feedback)
        outcomes = grade_all(grader, hand_ins, feedback, jobs)

    students = [hand_in.student for hand_in in hand_ins]
    results = []
    for hand_in, outcome, twins in zip(hand_ins, outcomes, twin_remarks(students, outcomes)):
        remarks = ["late"] * hand_in.late + hand_in.remarks + outcome.remarks + twins
        results.append(Result(hand_in.student, outcome.score, "; ".join(remarks)))
    write_whole(feedback / SUMMARY, gradebook.table(results))
    maximum = max(outcome.maximum for outcome in outcomes)
    write_whole(csv, roster.filled(results, maximum) if roster else gradebook.table(results))
    print(summary_of(results))
    print(f"Marks: {csv}\nFeedback, and {SUMMARY} with the notes: {feedback}")
    if roster and roster.kind == gradebook.MOODLE:
        print("Moodle skips a row whose mark it has changed since the export, unless you let the "
              "upload overwrite newer records.")
    return FAILED if grader.troubled else 0
