"""Restates a lab's checks and hints for the page's scripts, and says which of them it cannot run.

The page runs a check only if it understands all of it. So a new kind of check, a new key or a new
option never gets a wrong mark there: it is left to `lab grade`.
"""

import dataclasses
import re

from ...base.host import MIB
from ...machine.options import ARGUMENTS, RunOptions
from ...views.web import disk
from ..labs import policy_checks, program_checks, workloads
from ..labs.manifest import Check, Lab

COMMON_KEYS = {"title", "kind", "points", "needs", "hint"}
KEYS = {"boot": {"source", "run", "expect"},
        "victims": {"policy", "frames", "set", "refs", "victims"},
        "counts": {"policy", "frames", "set", "workload", "faults"},
        "belady": {"frames", "set", "longest"},
        "contest": {"policy", "frames", "set", "target"}}
# Of `pagelab run`: those that are the kernel's settings, and those that page/guest.js can give.
OPTIONS = {"command", "policy", "prefetch", "alloc", "load_control", "settings", "frames", "mem",
           "swap"}
MOST_MEMORY = 256 * MIB

# An escape, a class or a letter: the pieces of a pattern that ignoring case must tell apart.
PIECE = re.compile(r"\\.|\[(?:\\.|[^]\\])+\]|[A-Za-z]")
LETTERS = re.compile(r"(?<!\\)[A-Za-z](?:-[A-Za-z])?")
ANY_CASE = re.compile(r"\(\?i:((?:\\.|[^()\\])*)\)")
PYTHON_ONLY = {"(?P<": "(?<", r"\A": "^", r"\Z": "$"}


def obstacle_to_booting(options: RunOptions) -> str:
    plain = RunOptions()
    for name in (field.name for field in dataclasses.fields(options)):
        if name not in OPTIONS and getattr(options, name) != getattr(plain, name):
            return f"the page's machine has no {ARGUMENTS[name][0]}"
    if options.mem > MOST_MEMORY or options.swap > disk.SWAP:
        return "the page's machine is too small for it"
    if f"/bin/{options.command[0]}" in disk.UNUSED:
        return f"the page's machine has no {options.command[0]}"
    return ""


def obstacle(check: Check) -> str:
    """Why the page cannot run a check, or ""."""
    kind = check.text("kind")
    if kind not in KEYS:
        return f"the page has no checks of the kind '{kind}'"
    if unknown := sorted(set(check.fields) - COMMON_KEYS - KEYS[kind]):
        return f"the page does not know what '{unknown[0]}' asks of a check"
    return obstacle_to_booting(program_checks.options_of(check)) if kind == "boot" else ""


def workload_of(check: Check) -> str:
    return check.name if check.text("kind") == "contest" else check.text("workload")


def describe(check: Check) -> dict[str, object]:
    """Every key of lab.ini, and what the page would otherwise have to work out from them."""
    fields: dict[str, object] = {key: check.text(key) for key in check.fields}
    fields |= {"name": check.name, "points": check.points, "obstacle": obstacle(check)}
    if obstacle(check):
        return fields
    if check.text("kind") == "boot":
        options = program_checks.options_of(check)
        fields |= {"policy": options.chosen_policy(),
                   "job": {"command": options.command, "settings": options.kernel_settings(),
                           "memory": options.mem, "swap": options.swap}}
    elif workload_of(check):
        fields["refs"] = workloads.references(workload_of(check), policy_checks.PRACTICE_SEED)
    return fields


def for_javascript(pattern: re.Pattern[str]) -> tuple[str, str]:
    """The arguments of `new RegExp`. Not every browser has flags for a part of a pattern."""
    def either_case(piece: re.Match[str]) -> str:
        other = "".join(LETTERS.findall(piece[0])).swapcase()
        if piece[0].startswith("["):
            return f"{piece[0][:-1]}{other}]"
        return f"[{piece[0]}{other}]" if other else piece[0]

    text = re.sub(r"^\(\?[ims]+\)", "", pattern.pattern)
    text = ANY_CASE.sub(lambda group: f"(?:{PIECE.sub(either_case, group[1])})", text)
    for python, javascript in PYTHON_ONLY.items():
        text = text.replace(python, javascript)
    flags = {"i": re.IGNORECASE, "m": re.MULTILINE, "s": re.DOTALL}
    return text, "".join(letter for letter, flag in flags.items() if pattern.flags & flag)


def describe_all(lab: Lab) -> dict[str, object]:
    return {"checks": list(map(describe, lab.checks)),
            "hints": [{"when": for_javascript(hint.when), "text": hint.text}
                      for hint in lab.hints],
            "patterns": {"registers": for_javascript(program_checks.REGISTER_LINE),
                         "progress": for_javascript(program_checks.PROGRESS),
                         "kernelCheck": for_javascript(program_checks.KERNEL_CHECK)}}
