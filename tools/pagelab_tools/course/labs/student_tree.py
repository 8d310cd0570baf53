"""Makes a student's tree from the real source.

Files come from a list of what to take, so tests, other labs, history and build output stay behind
without being named.
"""

import fnmatch
import json
import os
import re
import shutil
from pathlib import Path
from typing import Iterator, Sequence

from ... import VERSION
from ...base.errors import FAILED, PagelabError
from ...base.host import SOURCE_ROOT
from . import cutting, links, sealing, withholding
from .manifest import ANSWERS, EXAMPLE_POLICY, Lab, policy_file

MARKER = ".pagelab-lab"
MARKER_VERSION = 2  # 1 had no edition, and stands for the first
STAMP = re.compile(r"pagelab (\S+), edition \d+:")  # finds the lab in what stamp() writes
LAB_RULES = "labs/lab.mk"
SHIPPED = ("Makefile", "linker.ld", "LICENSE", ".clang-format", ".gitignore", ".vscode", "boot",
           "kernel", "mm", "drivers", "user", "tools", "docs", "tests/programs/lib",
           "tests/host/support.c", "Dockerfile", ".dockerignore", ".devcontainer",
           ".gitattributes", LAB_RULES)
NEVER_SHIPPED = ("*/__pycache__/*", "docs/instructors.md", "docs/writing-labs.md",
                 "docs/book/answers.md")
# An editor's or patch's spare copy of a file holds the solution too.
SUFFIXES = {"", ".c", ".h", ".asm", ".inc", ".ld", ".mk", ".py", ".json", ".md", ".html", ".css",
            ".js", ".png", ".svg", ".o", ".so", ".txt"}
POLICY_SKELETON = SOURCE_ROOT / "labs/policy_skeleton.c"
TEST_RULE = re.compile(r"^test:.*\n(?:\t.*\n)+", re.MULTILINE)
STUDENT_TEST_RULE = ("test: ## Check the lab; TESTS='--only CHECK' picks one check\n"
                     "\t@tools/setup run\n\t@$(PAGELAB) lab grade . $(TESTS)\n")


def is_student_copy() -> bool:
    """Whether this very pagelab runs from a student's tree."""
    return (SOURCE_ROOT / MARKER).exists()


def refuse_student_copy() -> None:
    if is_student_copy():
        raise PagelabError("this is a student's tree; that needs the full pagelab")


def stamp(lab: Lab, edition: object) -> str:
    """The words by which a task file names its edition, when it is handed in without its tree."""
    return f"pagelab {lab.name}, edition {edition}:"


def stamped(lab: Lab, path: str, text: str) -> str:
    line = f"{stamp(lab, lab.edition)} keep this line, for the grader."
    return f"# {line}\n{text}" if path == ANSWERS else f"/* {line} */\n{text}"


def matching(paths: list[str], pattern: str, lab: Lab) -> list[str]:
    found = fnmatch.filter(paths, pattern)
    if not found and not is_student_copy():
        raise PagelabError(f"{lab.name}/lab.ini names {pattern}, which is not there", FAILED)
    return found


def files_under(name: str) -> Iterator[str]:
    top = SOURCE_ROOT / name
    for path in [top, *sorted(top.rglob("[!.]*"))]:
        if path == top and path.is_file() or path.is_file() and path.suffix in SUFFIXES:
            yield str(path.relative_to(SOURCE_ROOT))


def shipped_files(lab: Lab) -> dict[str, Path]:
    """Where each file of the tree comes from: the lab's own folder need not be in labs/."""
    paths = [path for name in SHIPPED for path in files_under(name)
             if not any(fnmatch.fnmatch(path, pattern) for pattern in NEVER_SHIPPED)]
    left_out = {path for pattern in lab.omit for path in matching(paths, pattern, lab)}
    if lab.keep_policies:
        kept = {path for name in (EXAMPLE_POLICY, *lab.keep_policies)
                for path in matching(paths, policy_file(name), lab)}
        left_out |= set(fnmatch.filter(paths, policy_file("*"))) - kept
    programs = {check.text("source") for check in lab.checks} - {""}
    home = f"labs/{lab.name}/"
    own = [home + path.name for path in sorted(lab.folder.iterdir())
           if path.name in ("lab.ini", ANSWERS) or path.suffix in (".c", ".h", ".o")]
    shipped = [*(path for path in paths if path not in left_out), *sorted(programs), *own]
    return {path: lab.folder / path.removeprefix(home) if path.startswith(home)
            else SOURCE_ROOT / path for path in shipped}


def skeletons(lab: Lab, seed: int) -> dict[str, str]:
    """The task files, as the student gets them."""
    files = {path: cutting.cut((SOURCE_ROOT / path).read_text(), functions, path)
             for path, functions in lab.cuts.items()}
    for path in lab.files:
        files[path] = (lab.folder / "start" / Path(path).name).read_text()
    for name in lab.policies:
        files[policy_file(name)] = POLICY_SKELETON.read_text().replace("skeleton", name)
    if lab.has_answers:
        files[ANSWERS] = lab.blank_answers().replace("SEED", str(seed))
    return {path: stamped(lab, path, text) for path, text in files.items()}


def makefile() -> str:
    text = (SOURCE_ROOT / "Makefile").read_text()
    if is_student_copy():
        return text
    text, count = TEST_RULE.subn(STUDENT_TEST_RULE, text)
    if count != 1:
        raise PagelabError("the Makefile has no `test` rule to replace", FAILED)
    return f"{text}\ninclude {LAB_RULES}\n"


def write(folder: Path, copied: dict[str, Path], written: dict[str, str]) -> None:
    """Copies keep their dates, so that objects built from the originals are up to date."""
    for parent in {(folder / path).parent for path in (*copied, *written)}:
        parent.mkdir(parents=True, exist_ok=True)
    for path in set(copied) - set(written):
        shutil.copy2(copied[path], folder / path)
        os.chmod(folder / path, (folder / path).stat().st_mode | 0o200)
    for path, text in written.items():
        (folder / path).write_text(text, "utf-8")


def start(lab: Lab, folder: Path, seed: int, withheld: Sequence[Lab] = ()) -> None:
    refuse_student_copy()
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise PagelabError(f"{folder} exists and is not an empty folder; it was left untouched")
    shipped = shipped_files(lab)
    hidden = withholding.hidden_sources(lab, withheld, shipped)
    objects = withholding.compile_all(hidden)
    code = skeletons(lab, seed) | dict.fromkeys(hidden, withholding.COMPILED)
    pages = withholding.trimmed_pages([lab, *withheld], shipped, code)
    write(folder, shipped, code | pages | {
        **{page.name: page.read_text() for page in lab.folder.glob("*.md")},
        "Makefile": makefile(),
        f"labs/{lab.name}/lab.ini": sealing.sealed_manifest(lab),
        MARKER: json.dumps({"version": MARKER_VERSION, "lab": lab.name,
                            "edition": lab.edition, "release": VERSION}) + "\n"})
    for path, built in objects.items():
        shutil.copyfile(built, folder / path)
    for path in pages:
        links.unlink_dead(folder, folder / path)
