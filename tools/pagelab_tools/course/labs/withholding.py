"""Keeps solutions out of a student's tree: sources become objects, and the docs lose sections."""

import fnmatch
import platform
import re
from pathlib import Path
from typing import Sequence

from ...base.host import SOURCE_ROOT
from ...machine import build
from . import cutting
from .manifest import EXAMPLE_POLICY, Lab, all_labs, policy_file

COMPILED = ("/* The source of this file would give a lab's solution away, so this tree has it only "
            "in compiled\n * form, beside this one. Its header still says what it does. */\n")
LEFT_OUT = "This section is left out here, since it would give a lab's solution away.\n\n"
EXPLORED = re.compile(r"(mm|mm/alloc|labs/3-cow)/[^/]*")  # what labs/lab.mk links into the explorer
SECTION = re.compile(r"^(?=#{2,} )", re.MULTILINE)
SUBSECTIONS = re.compile(r"^### .*?(?=^## |\Z)", re.MULTILINE | re.DOTALL)  # a chapter's code


def hidden_sources(lab: Lab, withheld: Sequence[Lab], shipped: dict[str, Path]) -> list[str]:
    """What the tree of `lab` has only in compiled form. Its own task files are never among them."""
    paths = set(lab.compiled)
    for other in withheld:
        paths |= {*other.code_files, *other.compiled}
        if other.keep_policies and any(policy_file(name) in shipped for name in other.policies):
            harmless = map(policy_file, (EXAMPLE_POLICY, *other.keep_policies))
            paths |= set(fnmatch.filter(shipped, policy_file("*"))).difference(harmless)
    return sorted(paths.intersection(shipped).difference(lab.task_files))


def compile_all(sources: Sequence[str]) -> dict[str, Path]:
    """The built files, by their place in the tree; labs/lab.mk takes them from there.

    They are not optimised, so that gdb can still stop in them and show their arguments.
    """
    targets = {path.removesuffix("c") + "o": f"debug/obj/{path}.o" for path in sources}
    for path in fnmatch.filter(sources, policy_file("*")):
        targets[path.removesuffix("c") + "so"] = f"sim/policy/{Path(path).stem}.so"
    for path in filter(EXPLORED.fullmatch, sources):
        stem = path.removesuffix(".c")
        targets[f"{stem}.{platform.machine()}.o"] = f"debug/explore/{stem}.o"
    if targets:
        build.make(*(f"{build.BUILD}/{target}" for target in targets.values()), flavor="debug")
    return {path: build.build_folder() / target for path, target in targets.items()}


def solved_in(tree: Path, lab: Lab) -> list[Lab]:
    """The other labs whose solution can be read in the student's tree of `lab`."""
    return [other for other in all_labs()
            if any((tree / path).exists() and (tree / path).read_text() != COMPILED
                   for path in other.code_files if path not in lab.task_files)]


def solution_lines(labs: Sequence[Lab], shipped: dict[str, Path], code: dict[str, str]) -> set[str]:
    """The labs' code, less the lines that the tree has anyway. `code` replaces shipped files."""
    solutions = [SOURCE_ROOT / path for lab in labs for path in lab.code_files]
    lines = {line for path in solutions if path.exists()
             for line in cutting.telling_lines(path.read_text())}
    remaining = {path: shipped[path].read_text()
                 for path in fnmatch.filter(shipped, "*.[ch]")} | code
    return {line for line in lines if not any(line in text for text in remaining.values())}


def trimmed(page: str, secrets: Sequence[str]) -> str:
    """Each section that tells a secret keeps only its heading."""
    return "".join(section.partition("\n")[0] + "\n\n" + LEFT_OUT
                   if any(secret in section for secret in secrets) else section
                   for section in SECTION.split(page))


def trimmed_pages(labs: Sequence[Lab], shipped: dict[str, Path],
                  code: dict[str, str]) -> dict[str, str]:
    """The book also tells code in prose, so its walks through the labs' files go too."""
    secrets = [*solution_lines(labs, shipped, code),
               *(word for lab in labs for word in lab.giveaways)]
    names = [name for lab in labs for name in lab.explained]
    pages = {}
    for path in fnmatch.filter(shipped, "docs/*.md"):
        page = (SOURCE_ROOT / path).read_text()
        if path.startswith("docs/book/"):
            page = SUBSECTIONS.sub(lambda walk: trimmed(walk[0], names), page)
        pages[path] = trimmed(page, secrets)
    return pages
