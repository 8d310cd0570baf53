"""Says whose each file or folder is, in the download of a whole class's work.

Canvas:  NAME[_LATE]_USERID_FILEID_ORIGINAL, or [LATE_]anon_ANONID_FILEID_ORIGINAL
Moodle:  Full Name_ID_assignsubmission_file, as a folder or before each file's own name
Others:  a folder or an archive for each student, named for them
"""

import re
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Sequence

from .. import gradebook
from ..gradebook import Roster, Student
from ..spreadsheet import plain
from .archives import ARCHIVE, LEFT_OUT, LITTER

MOODLE = re.compile(r"(.+?)_(\d+)_assignsubmission_[a-z]+_?(.*)")
MOODLE_FOLDER = re.compile(r"(.+)_(\d+)(?:_\D*)?()")  # releases differ in what follows the id
ANONYMOUS = re.compile(r"(LATE_)?anon_([A-Za-z0-9]+)_(?:\d+_)?(.+)")
CANVAS_IDS = re.compile(r"(?=_(\d+)_(?:(\d+)_(.+)|((?:text|link)\.html)$))")


@dataclass
class HandIn:
    student: Student
    uploads: list[tuple[Path, str]] = field(default_factory=list)  # with the student's own names
    late: bool = False
    remarks: list[str] = field(default_factory=list)
    doubt: str = ""  # why it cannot be given a mark


@dataclass(frozen=True)
class Label:
    """What the name of an upload says."""

    system: str
    name: str
    id: str = ""
    original: str = ""
    late: bool = False
    file_id: str = ""


def canvas_readings(text: str) -> list[Label]:
    """There are several if the student's name ends in a number, or the file's begins with one."""
    labels = []
    for found in CANVAS_IDS.finditer(text, 1):
        name, late = re.subn("_(LATE|late)$", "", text[:found.start()])
        labels.append(Label(gradebook.CANVAS, name, found[1], found[3] or found[4], bool(late),
                            found[2] or ""))
    return [label for label in labels if label.late] or labels


def names_agree(label: Label, student: Student) -> bool:
    """Canvas runs the words together, and Moodle may put a group's name in front."""
    return all(word in plain(label.name + label.id) for word in gradebook.words_of(student.name))


class Sorter:
    def __init__(self, names: Sequence[str], roster: Roster | None) -> None:
        self.roster = roster
        self.by_id = {each.id: each for each in roster.students if each.id} if roster else {}
        sure = [readings[0] for readings in map(canvas_readings, names)
                if len(readings) == 1 and readings[0].file_id]
        self.usual_digits = [statistics.median(digits) for digits in
                             zip(*((len(label.id), len(label.file_id)) for label in sure))]

    def doubtfulness(self, label: Label) -> tuple[bool, float, int]:
        """The roster settles a reading; failing that, the ids of one course are alike in length."""
        known = label.id in self.by_id and names_agree(label, self.by_id[label.id])
        digits = len(label.id), len(label.file_id)
        unusual = sum(abs(found - usual) for found, usual in zip(digits, self.usual_digits))
        return not known, unusual if label.file_id else 0, -sum(digits)

    def label(self, path: Path) -> Label | None:
        text = path.name
        is_moodle = self.roster and self.roster.kind == gradebook.MOODLE
        if found := MOODLE.fullmatch(text) or is_moodle and path.is_dir() and (
                MOODLE_FOLDER.fullmatch(text)):
            return Label(gradebook.MOODLE, found[1], found[2], found[3])
        if found := ANONYMOUS.fullmatch(text):
            return Label(gradebook.CANVAS, f"anon_{found[2]}", "", found[3], bool(found[1]))
        if readings := canvas_readings(text):
            return min(readings, key=self.doubtfulness)
        if path.is_dir() or ARCHIVE.search(text.removesuffix(LEFT_OUT)):
            return Label(gradebook.PLAIN, ARCHIVE.sub("", text.removesuffix(LEFT_OUT)), "", text)
        return None

    def owners(self, label: Label) -> list[Student]:
        """Those of the roster who get this upload's mark."""
        if not self.roster:
            return []
        student = self.by_id.get(label.id)
        if student and names_agree(label, student):
            return [student]
        if members := [each for each in self.roster.students
                       if each.group and plain(each.group) == plain(label.name)]:
            return members
        if label.system == self.roster.kind == gradebook.CANVAS:
            return [student] if student else []  # a group's upload has the id of one member
        if label.system == self.roster.kind == gradebook.MOODLE:
            # A group's id, or one from another assignment, is by chance some participant's too.
            is_blind = student and plain(label.name + label.id) == plain(student.aliases[0])
            return [student] if student and is_blind else []
        found = self.roster.find(label.name) or next(
            (each for each in self.roster.students if label.system == gradebook.PLAIN
             and each.id in re.findall(r"[^\W_]+", label.name) and names_agree(label, each)), None)
        return [found] if found else []


def entries_of(folder: Path, ignored: Sequence[Path]) -> list[Path]:
    """Looks through a folder that only wraps the others."""
    entries = sorted(path for path in folder.iterdir() if not LITTER.fullmatch(path.name)
                     and not path.name.startswith(".") and path.resolve() not in ignored)
    if len(entries) == 1 and entries[0].is_dir() and not MOODLE.fullmatch(entries[0].name):
        inside = entries_of(entries[0], ignored)
        if any(MOODLE.fullmatch(path.name) or canvas_readings(path.name) for path in inside) or (
                len(inside) > 1 and all(path.is_dir() or ARCHIVE.search(path.name)
                                        for path in inside)):
            return inside
    return entries


def sort_out(folder: Path, roster: Roster | None, ignored: Sequence[Path] = ()) -> list[HandIn]:
    """One for each student of the roster, in its order, and then for everyone else."""
    entries = entries_of(folder, [path.resolve() for path in ignored])
    sorter = Sorter([path.name for path in entries], roster)
    hand_ins = {each: HandIn(each, late=each.late) for each in roster.students} if roster else {}
    for path in entries:
        label = sorter.label(path)
        if label is None:
            stray = Student(path.name, "")
            hand_ins[stray] = HandIn(stray, doubt="its name does not say whose file this is")
            continue
        stranger = Student(label.name, label.id)
        for student in sorter.owners(label) or [stranger]:
            hand_in = hand_ins.setdefault(student, HandIn(student))
            hand_in.uploads.append((path, label.original))
            hand_in.late |= label.late
            if roster and student is stranger:
                hand_in.doubt = "not in the roster"
            elif label.id and not names_agree(label, student) and not hand_in.remarks:
                hand_in.remarks.append(f"handed in as {label.name}")
    return list(hand_ins.values())
