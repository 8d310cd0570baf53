"""A made-up class on lab 2, named as Canvas names uploads, with the mark that each must get."""

import io
import itertools
import tarfile
import zipfile
from dataclasses import dataclass

from pagelab_tools.course.labs import cutting, student_tree
from tests.course.lab_work import LABS, reference

LAB = LABS["2-clock"]
CLOCK, AGING = "mm/policy/clock.c", "mm/policy/aging.c"
FOR_EVER = "    for (;;)\n        continue;\n"


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(files, mode="w:gz"):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode=mode) as archive:
        for name, data in files.items():
            data = data if isinstance(data, bytes) else data.encode()
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


def renamed(files, pattern):
    return {pattern.format(*path.rpartition("/")[2].split(".")): text
            for path, text in files.items()}


# Each turns the task files into what was uploaded.
NAMINGS = [
    lambda files: renamed(files, "{}.{}"),
    lambda files: renamed(files, "{}-1.{}"),
    lambda files: renamed(files, "{} (1).{}"),
    lambda files: renamed(files, "{}-3f2b8c1e-0a4d-4e6f-9b7a-5c1d2e3f4a5b.{}"),
    lambda files: renamed(files, "2_{}_final.{}"),
    lambda files: {"lab2.zip": zipped({f"My Lab/{path}": text for path, text in files.items()})},
    lambda files: {"lab-1.tar.gz": tarred(files)},
    lambda files: {"work.zip": zipped({"inner.tgz": tarred(renamed(files, "{}.{}.txt")),
                                       "__MACOSX/._clock.c": b"\0\5"})},
    lambda files: renamed(files, "{}.{}") | renamed(files, "{}-1.{}"),
]


def with_body(path, function, body):
    return lambda files: files | {path: cutting.replace_body(files[path], function, path, body)}


def edited(path, right, wrong):
    return lambda files: files | {path: files[path].replace(right, wrong)}


def without(path):
    return lambda files: {name: text for name, text in files.items() if name != path}


# An edit of the right work, the checks that it fails (None for no mark), and the note that it gets.
MISHAPS = [
    (edited(CLOCK, "return page;", "return page"), "clock", "does not compile"),
    (without("answers.txt"), "belady", "no answers.txt"),
    (edited(CLOCK, " && !page_clear_referenced(page)", ""), "clock", ""),
    (lambda files: files | {"old/clock-2.c": files[CLOCK] + "int stale;\n"}, None, "they differ"),
    (lambda files: {"report.pdf": "%PDF"}, None, "there is no clock.c"),
    (with_body(CLOCK, "clock_victim", FOR_EVER), "clock", "hangs in clock_victim"),
    (with_body(AGING, "aging_tick", FOR_EVER), "aging", "hangs in aging_tick"),
    (with_body(CLOCK, "clock_insert", FOR_EVER), "clock", "hangs in clock_insert"),
    (edited(AGING, "heap_victim", "pick_one"), "aging", "does not compile"),
]


@dataclass
class Member:
    name: str
    id: str
    uploads: dict
    fails: str | None
    note: str
    late: bool

    def score(self, only=()):
        return None if self.fails is None else sum(
            check.points for check in LAB.checks if (check.name in only or not only)
            and not (self.fails and check.name.startswith(self.fails)))


def members(count, mishaps=MISHAPS):
    """Every naming is used, and every mishap once. No two have the same files."""
    places = {(index + 1) * count // len(mishaps) - 1: each for index, each in enumerate(mishaps)}
    for number, naming in zip(range(count), itertools.cycle(NAMINGS)):
        files = {path: student_tree.stamped(LAB, path, text)
                 + (f"/* by {number} */\n" if path.endswith(".c") else "")
                 for path, text in reference(LAB.name).items()}
        edit, fails, note = places.get(number, (dict, "", ""))
        yield Member(f"Mock{number:03}, Student", str(1001 + number),
                     naming(edit(files)) if fails is not None else renamed(edit(files), "{}.{}"),
                     fails, note, late=number % 7 == 3)


def canvas_zip(students):
    file_ids = itertools.count(50001)
    return zipped({f"{each.name.lower().replace(', ', '')}{'_LATE' * each.late}_{each.id}_"
                   f"{next(file_ids)}_{name}": data
                   for each in students for name, data in each.uploads.items()})
