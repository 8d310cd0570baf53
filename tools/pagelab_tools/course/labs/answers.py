"""answers.txt, and what it is compared with: answers in lab.ini, or those of a gdb session."""

import functools
import re
from pathlib import Path

from ...base.errors import FAILED, PagelabError
from ...machine.options import RunOptions
from ...views.debugger import session
from .answer_text import fixed_answers, form_of, meaning, normal, written
from .manifest import ANSWERS, Check, Lab, read_ini
from .workbench import Failure, Workbench, excerpt

KEY = "key.ini"  # which students do not get
SESSION_SECONDS = 300


def given(bench: Workbench, name: str) -> str:
    found = written(bench.files[ANSWERS], name)
    if not found:
        raise Failure(f"{ANSWERS} has no answer after `{name} =`.")
    if len(found) > 1:
        raise Failure(f"{ANSWERS} answers `{name}` {len(found)} times.")
    return found[0]


def has_key(lab: Lab) -> bool:
    return (lab.folder / KEY).exists()


def can_judge(lab: Lab, check: Check) -> bool:
    return check.text("kind") != "answer" or has_key(lab) or bool(fixed_answers(check))


def seed_of(bench: Workbench) -> int:
    seed = bench.seed or normal(given(bench, "seed"))
    if not isinstance(seed, int) or not 0 < seed < 1 << 32:
        raise Failure(f"The seed in {ANSWERS} is not the number that it was handed out with.")
    return seed


@functools.cache
def observed(key_path: Path, seed: int) -> dict[str, int | str]:
    """Runs the key's session, and picks each answer out of what gdb prints."""
    key = read_ini(key_path)
    if not (key.has_section("answers") and {"program", "commands"} <= set(key["lab"])):
        raise PagelabError(f"{key_path} needs a program and commands, and a section [answers]",
                           FAILED)
    options = RunOptions(command=[key["lab"]["program"], "--seed", str(seed)],
                         timeout=SESSION_SECONDS)
    transcript = session.transcript(options, key["lab"]["commands"].strip().splitlines())
    found = {name: re.search(pattern, transcript, re.DOTALL)
             for name, pattern in key["answers"].items()}
    if not all(found.values()):
        raise PagelabError(f"gdb did not print what {key_path} expects:\n{transcript}", FAILED)
    return {name: normal(match[1]) for name, match in found.items() if match}


def answer(bench: Workbench, check: Check) -> float:
    """In a student's tree, which has no answers, only the form can be checked."""
    text, fixed = given(bench, check.name), fixed_answers(check)
    is_seeded = not fixed and (has_key(bench.lab) or written(bench.lab.blank_answers(), "seed"))
    if form_of(check) == "number" and isinstance(normal(text) if is_seeded else meaning(text),
                                                 (str, tuple)):
        raise Failure(excerpt(f"'{text}' is not a number. Write it in decimal, or with 0x."))
    if fixed:
        if meaning(text) not in map(meaning, fixed):
            raise Failure(excerpt(f"It is not {text}."))
    elif has_key(bench.lab):
        seed = seed_of(bench)
        with bench.lock:
            truth = observed(bench.lab.folder / KEY, seed)
        if check.name not in truth:
            raise PagelabError(f"{bench.lab.name}/{KEY} has no answer for {check.name}", FAILED)
        if normal(text) != truth[check.name]:
            raise Failure(excerpt(f"With seed {seed}, it is not {text}."))
    elif is_seeded:
        seed_of(bench)
    return 1
