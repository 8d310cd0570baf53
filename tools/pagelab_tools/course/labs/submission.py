"""Finds the task files in what a student handed in, wherever a person would see them.

When it cannot be sure which file is meant there is no mark: a zero, or the mark of a stale copy,
would be a false one.
"""

import contextlib
import os
import re
from pathlib import Path, PurePosixPath
from typing import Iterator, Sequence

from ...base.errors import PagelabError
from ...base.host import SOURCE_ROOT
from ..spreadsheet import decode
from . import answer_text, archives, cutting, student_tree
from .archives import ARCHIVE, LEFT_OUT
from .manifest import ANSWERS, Lab

SOURCE_FOLDERS = "boot|kernel|mm|drivers|user|tools|tests|docs|labs"
# What Canvas, a browser, Windows and macOS add to the name of a second copy.
COPY_MARK = r"(?:[-_ ]\d+| ?\(\d+\)|(?: -)? copy|-[0-9a-f]{8}-[0-9a-f-]{27})"
NAMES_SHOWN = 4


class Unusable(Exception):
    """A file is missing or cannot be taken."""


class Missing(PagelabError):
    """The work may be there, but not as this edition of the lab names it."""


def names_in(folder: Path) -> list[str]:
    return sorted(os.path.relpath(os.path.join(parent, name), folder)
                  for parent, _, names in os.walk(folder) for name in names)


def read_file(folder: Path, path: str) -> str:
    """One of the files that `lab start` wrote beside the task, which nobody renames."""
    found = [path] if (folder / path).is_file() else [
        name for name in names_in(folder) if f"/{name}".endswith(f"/{path}")]
    texts = {decode((folder / name).read_bytes()) for name in found}
    if len(texts) != 1:
        raise Unusable(path)
    return texts.pop()


def listed(names: list[str]) -> str:
    shown = [name.removesuffix(LEFT_OUT).encode(errors="replace").decode() for name in names]
    more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(shown[:NAMES_SHOWN]) + more


def base_name(name: str) -> str:
    """Without the .txt that Notepad adds."""
    name = os.path.basename(name.removesuffix(LEFT_OUT))
    return re.sub(r"(?i)(\.(?:c|h|txt))\.txt$", r"\1", name)


def mention(name: str, path: str) -> int:
    """How far into a file's name that of a task file ends, as whole words; 0 if it is not there."""
    def words(text: str) -> str:
        text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", PurePosixPath(text).stem)
        return f" {' '.join(re.findall('[a-z]+|[0-9]+', text.lower()))} "

    start = words(base_name(name)).rfind(words(path))
    return 0 if start < 0 else start + len(words(path))


def same_suffix(name: str, path: str) -> bool:
    return base_name(name).lower().endswith(PurePosixPath(path).suffix)


def is_copy(name: str, path: str) -> bool:
    stem, suffix = os.path.splitext(path)
    return bool(re.fullmatch(rf"(?i){re.escape(stem)}{COPY_MARK}*{re.escape(suffix)}(\.txt)?",
                             name.removesuffix(LEFT_OUT)))


def is_untouched(lab: Lab, path: str, text: str) -> bool:
    if path == ANSWERS:
        return not any(answer_text.written(text, check.name) for check in lab.checks)
    with contextlib.suppress(OSError, PagelabError):  # the first version may not be at hand
        return cutting.shape(text) == cutting.shape(student_tree.skeletons(lab, 1)[path])
    return False


class Search:
    """The files of a folder. Those among a pagelab tree's sources are mostly not the work."""

    def __init__(self, lab: Lab, folder: Path) -> None:
        self.lab, self.folder = lab, folder
        self.loose: list[str] = []
        self.sources: dict[str, str] = {}  # each one's path within its tree
        names = names_in(folder)
        roots = {found[1] for name in names if (found := re.match(r"(?i)((?:.*?/)??)mm/", name))}
        for name in names:
            inside = [name[len(root):] for root in roots if name.startswith(root)
                      and re.match(f"(?i)({SOURCE_FOLDERS})/", name[len(root):])]
            if inside:
                self.sources[name] = min(inside, key=len)
            else:
                self.loose.append(name)

    def is_named_for(self, name: str, path: str) -> bool:
        """2-clock_aging.c names two task files, and is the one that comes last."""
        return same_suffix(name, path) and 0 < mention(name, path) == max(
            mention(name, other) for other in self.lab.task_files if same_suffix(name, other))

    def candidates(self, path: str) -> list[str]:
        in_place = [name for name, inside in self.sources.items() if is_copy(inside, path)]
        found = in_place + [name for name in self.loose if self.is_named_for(name, path)]
        return found or [name for name, inside in self.sources.items()
                         if self.is_named_for(name, path) and not (SOURCE_ROOT / inside).exists()]

    def why_left_out(self, name: str) -> str:
        return f"{listed([name])} cannot be read: {(self.folder / name).read_text()[:100]}"

    def read(self, path: str) -> str | None:
        """None if it is not there. A copy that is still as it was handed out does not count."""
        versions: dict[tuple[str, ...], tuple[str, str]] = {}
        for name in self.candidates(path):
            if name.endswith(LEFT_OUT):
                raise Unusable(self.why_left_out(name))
            text = decode((self.folder / name).read_bytes())
            versions.setdefault(tuple(text.split()), (name, text))
        found = list(versions.values())
        if len(found) > 1:
            found = [(name, text) for name, text in found
                     if not is_untouched(self.lab, path, text)] or found[:1]
        if len(found) > 1:
            raise Unusable(f"{len(found)} files could be {os.path.basename(path)}, and they "
                           f"differ: {listed([name for name, _ in found])}. Keep the one that "
                           "counts")
        return found[0][1] if found else None

    def strays(self, path: str) -> list[str]:
        """Files that a person might take for one that is missing."""
        return [name for name in self.loose if (same_suffix(name, path) or mention(name, path))
                and not any(self.is_named_for(name, other) for other in self.lab.task_files)]


def is_own_tree(folder: Path) -> bool:
    """Whether a student is checking the tree that they work in, where each file has its place."""
    return student_tree.is_student_copy() and folder.resolve() == SOURCE_ROOT


@contextlib.contextmanager
def opened(paths: Sequence[Path]) -> Iterator[Path]:
    """One folder with all of one student's folders, files and archives."""
    if len(paths) == 1 and is_own_tree(paths[0]):
        yield paths[0]
        return
    with archives.opened([(path, "" if path.is_dir() and len(paths) == 1 else path.name)
                          for path in paths]) as folder:
        yield folder


def stamped_labs(folder: Path) -> set[str]:
    """The labs that the first lines of the task files name."""
    texts = (decode((folder / name).read_bytes()) for name in names_in(folder)
             if base_name(name).lower().endswith((".c", ".txt")))
    return {name for text in texts for name in student_tree.STAMP.findall(text)}


def read_task_files(lab: Lab, folder: Path) -> tuple[dict[str, str], dict[str, str]]:
    """The text of each task file that is there, and what is wrong with each that is in doubt."""
    if is_own_tree(folder):
        return {path: decode((folder / path).read_bytes()) for path in lab.task_files}, {}
    search, files, doubts = Search(lab, folder), {}, {}
    for path in lab.task_files:
        try:
            if (text := search.read(path)) is not None:
                files[path] = text
        except Unusable as problem:
            doubts[path] = str(problem)
    for name in search.loose:
        if name.endswith(LEFT_OUT) and ARCHIVE.search(name.removesuffix(LEFT_OUT)):
            doubts[name] = search.why_left_out(name)
    return files, doubts


def collect(lab: Lab, folder: Path) -> tuple[dict[str, str], list[str]]:
    """The task files, and those that were surely not handed in. Refuses whatever is in doubt."""
    files, doubts = read_task_files(lab, folder)
    if doubts:
        raise PagelabError(f"no mark: {'. '.join(doubts.values())}.")
    missing = [path for path in lab.task_files if path not in files]
    if not files:
        raise Missing(f"no mark: there is no {' or '.join(map(os.path.basename, missing))} in what "
                      f"was handed in, which is {listed(names_in(folder)) or 'empty'}.")
    search = None if is_own_tree(folder) else Search(lab, folder)
    for path in lab.task_files:
        strays = search.strays(path) if search else []
        if strays and (path in missing or is_untouched(lab, path, files[path])):
            state = "missing" if path in missing else "as it was handed out"
            raise Missing(f"no mark: {os.path.basename(path)} is {state}, but there is "
                          f"{listed(strays)}. Rename that if it is the work, or else remove it.")
    return files, missing


def untouched_notes(missing: list[str]) -> list[str]:
    return [f"{path} counts as untouched: it was not handed in." for path in missing]
