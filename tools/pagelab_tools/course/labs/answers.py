"""answers.txt, and the gdb session that lab 1's answers are compared with."""

import contextlib
import functools
import re
from pathlib import Path

from ...base.errors import FAILED, PagelabError
from ...machine.options import RunOptions
from ...views.debugger import session
from .manifest import ANSWERS, Check, Lab, read_ini
from .workbench import Failure, Workbench, excerpt

KEY = "key.ini"  # which students do not get
SESSION_SECONDS = 300


def given(bench: Workbench, name: str) -> str:
    """The text after `name =`, without any comment."""
    found: list[str] = re.findall(rf"^[^\S\n]*{re.escape(name)}[^\S\n]*[=:]([^#\n]*)",
                                  bench.files[ANSWERS], re.MULTILINE | re.IGNORECASE)
    found = [text.strip() for text in found if text.strip()]
    if not found:
        raise Failure(f"{ANSWERS} has no answer after `{name} =`.")
    if len(found) > 1:
        raise Failure(f"{ANSWERS} answers `{name}` {len(found)} times.")
    return found[0]


def normal(text: str) -> int | str:
    """A number in decimal or with 0x, or else a name."""
    with contextlib.suppress(ValueError):
        return int(text, 16 if text.lower().startswith("0x") else 10)
    return text.removesuffix("()").strip()


def has_key(lab: Lab) -> bool:
    return (lab.folder / KEY).exists()


def seed_of(bench: Workbench) -> int:
    seed = bench.seed or normal(given(bench, "seed"))
    if not isinstance(seed, int) or not 0 < seed < 1 << 32:
        raise Failure(f"The seed in {ANSWERS} is not the number that it was handed out with.")
    return seed


@functools.cache
def observed(key_path: Path, seed: int) -> dict[str, int | str]:
    """Runs the key's session, and picks each answer out of what gdb prints."""
    key = read_ini(key_path)
    options = RunOptions(command=[key["lab"]["program"], "--seed", str(seed)],
                         timeout=SESSION_SECONDS)
    transcript = session.transcript(options, key["lab"]["commands"].strip().splitlines())
    found = {name: re.search(pattern, transcript, re.DOTALL)
             for name, pattern in key["answers"].items()}
    if not all(found.values()):
        raise PagelabError(f"gdb did not print what {key_path} expects:\n{transcript}", FAILED)
    return {name: normal(match[1]) for name, match in found.items() if match}


def answer(bench: Workbench, check: Check) -> float:
    """Without the key, only the form of the answer can be checked."""
    text = given(bench, check.name)
    if isinstance(normal(text), str) and check.text("form") != "name":
        raise Failure(excerpt(f"'{text}' is not a number. Write it in decimal, or with 0x."))
    seed = seed_of(bench)
    if has_key(bench.lab):
        with bench.lock:
            truth = observed(bench.lab.folder / KEY, seed)
        if normal(text) != truth[check.name]:
            raise Failure(excerpt(f"With seed {seed}, it is not {text}."))
    return 1
