"""Keeps a manifest's expected answers from being read in a student's tree.

There, each is replaced by a digest, and the grader finds the answer again by trying those that are
possible. So could a student: this stops a glance or a search, and not a determined effort.
"""

import hashlib
import io
from typing import Iterable

from ...base.errors import FAILED, PagelabError
from .answer_text import fixed_answers, form_of
from .manifest import Check, Lab, read_ini

SEALED_FORMAT = "2"
KEYS = ("victims", "faults")
PREFIX = "sealed:"


def seal(check: Check, index: int, word: str) -> str:
    return PREFIX + hashlib.sha256(f"{check.name} {index} {word}".encode()).hexdigest()[:12]


def sealed_manifest(lab: Lab) -> str:
    """The text of lab.ini, for a student's tree."""
    parser = read_ini(lab.folder / "lab.ini")
    for check in lab.checks:
        if fixed_answers(check):  # a digest would let a student try until one fits
            parser[f"check {check.name}"]["form"] = form_of(check)
            del parser[f"check {check.name}"]["answer"]
        for key in filter(check.words, KEYS):
            parser["lab"]["format"] = SEALED_FORMAT
            parser[f"check {check.name}"][key] = "\n".join(
                seal(check, index, word) for index, word in enumerate(check.words(key)))
    text = io.StringIO()
    parser.write(text)
    return text.getvalue()


def expected(check: Check, key: str, possible: Iterable[object]) -> list[str]:
    """The words under a key, sealed or not. `possible` must bear going through again."""
    words = check.words(key)
    for index, word in enumerate(words):
        if word.startswith(PREFIX):
            found = next((each for each in map(str, possible) if seal(check, index, each) == word),
                         None)
            if found is None:
                raise PagelabError(f"lab.ini is damaged at {key} in [check {check.name}]", FAILED)
            words[index] = found
    return words
