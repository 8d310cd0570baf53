"""Finds and reads what a student handed in, however it was packed, named and saved."""

import codecs
import os
import re
from pathlib import Path

from ...base.errors import PagelabError
from .manifest import Lab

FILE_SIZE_MAX = 1 << 20
BYTE_ORDER_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
                    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


class Unusable(Exception):
    """A file is missing or cannot be taken. The text completes a sentence about it."""


def locate(folder: Path, path: str) -> Path:
    """Uploads often lose their folders or gain one, so a file may be anywhere, if only once.

    The exact name is preferred, then another letter case, then the .txt that Notepad adds.
    """
    if os.path.lexists(folder / path):
        return folder / path
    present = ["/" + os.path.relpath(os.path.join(parent, name), folder)
               for parent, _, names in os.walk(folder) for name in names]
    if not path.startswith("labs/"):  # a whole tree has a blank answers.txt there too
        present = [each for each in present if not re.search(r"(?i)/labs/\d+-[^/]+/[^/]+$", each)]
    for likely in (re.escape(path), re.escape(Path(path).name)):
        for pattern in (f"/{likely}$", f"(?i)/{likely}$", rf"(?i)/{likely}\.txt$"):
            found = [each for each in present if re.search(pattern, each)]
            if len(found) > 1:
                raise Unusable("there are several files of that name")
            if found:
                return folder / found[0][1:]
    raise Unusable("it was not handed in")


def encoding_of(content: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, the zeros around the first character tell how wide the characters are.
    zeros = "".join("0" if byte == 0 else "x" for byte in content[:4])
    return {"x000": "utf-32-le", "000x": "utf-32-be",
            "x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros, "utf-8")


def decode(content: bytes) -> str:
    encoding = encoding_of(content)
    try:
        text = content.removeprefix(codecs.BOM_UTF8).decode(encoding)
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode(
            "cp1252" if encoding == "utf-8" else encoding, errors="replace")
    return re.sub(r"\r\n?", "\n", text)


def read_file(folder: Path, path: str) -> str:
    file = locate(folder, path)
    try:
        if not file.is_file() or folder.resolve() not in file.resolve().parents:
            raise Unusable("it is not a plain file inside the submission")
        if file.stat().st_size > FILE_SIZE_MAX:
            raise Unusable("it is larger than 1 MiB")
        return decode(file.read_bytes())
    except OSError as error:  # our problem, so it must not cost the student marks
        raise PagelabError(f"cannot read {file}: {error.strerror}") from None


def read_task_files(lab: Lab, folder: Path) -> tuple[dict[str, str], dict[str, str]]:
    """The text of each task file that is there, and what is wrong with each of the others."""
    if not folder.is_dir():
        raise PagelabError(f"{folder}: no such folder")
    files, problems = {}, {}
    for path in lab.task_files:
        try:
            files[path] = read_file(folder, path)
        except Unusable as problem:
            problems[path] = str(problem)
    return files, problems


def untouched_notes(problems: dict[str, str]) -> list[str]:
    return [f"{path} counts as untouched: {problem}." for path, problem in problems.items()]
