"""Tries one lab as its author should: the manifest, the hand-out, the solution and the start."""

import dataclasses
import difflib
import re
import tempfile
from pathlib import Path
from typing import Iterator

from ...base.errors import PagelabError
from . import answer_text, answers, control, grading, links, student_tree, withholding
from .manifest import ANSWERS, Check, Lab, read_ini
from .marks import NOT_COMPILING, Mark
from .workbench import scratch_bench

SEED = 1
NEEDED_KEYS = {"boot": "run", "host": "source", "victims": "policy frames refs victims",
               "counts": "policy frames workload faults", "contest": "policy frames target",
               "belady": "frames longest", "explore": "scenarios"}
KNOWN_KEYS = ("format title edition level hours files policies keep_policies omit compiled "
              "giveaways explained kind points needs hint when text guess expect set answer form "
              + " ".join(NEEDED_KEYS.values())).split()
SECTION = re.compile(r"lab|editions|cut|(check|hint) \S+")


def check_problems(lab: Lab, check: Check) -> Iterator[str]:
    kind = check.text("kind")
    if kind not in grading.KINDS:
        yield f"its kind is not one of: {', '.join(grading.KINDS)}"
    for key in NEEDED_KEYS.get(kind, "").split():
        if key not in check.fields:
            yield f"a check of kind {kind} needs `{key}`"
    if check.text("needs") not in ("", *(other.name for other in lab.checks)):
        yield f"it needs {check.text('needs')}, which is not a check"
    if not answers.can_judge(lab, check):
        yield f"it needs an `answer`, or a {answers.KEY} beside lab.ini"
    if check in lab.questions and not answer_text.lines_for(lab.blank_answers(), check.name):
        yield f"{ANSWERS} has no line for it"


def manifest_problems(lab: Lab) -> Iterator[str]:
    parser = read_ini(lab.folder / "lab.ini")
    for section in parser.sections():
        if not SECTION.fullmatch(section):
            yield f"[{section}] is not a section of a lab.ini"
        for key in set(parser[section]).difference(KNOWN_KEYS):
            for near in difflib.get_close_matches(key, KNOWN_KEYS, 1, cutoff=0.8):
                yield f"[{section}]: `{key}` is not a key; is it `{near}`?"
    if not lab.checks or not lab.task_files:
        yield "a lab needs a [check NAME], and files, policies, cuts or questions for the student"
    for check in lab.checks:
        yield from (f"[check {check.name}]: {problem}" for problem in check_problems(lab, check))


def tree_problems(tree: Path) -> Iterator[str]:
    if not (tree / "README.md").exists():
        yield "there is no README.md, which is the handout"
    for page in sorted(tree.rglob("*.md")):
        for link in links.dead_links(tree, page):
            yield f"{page.relative_to(tree)} links to {link}, which a student's tree lacks"
    for page in sorted(tree.glob("*.md")):
        for path in sorted(set(re.findall(r"`((?!build/)\w+/[\w/.-]*)`", page.read_text()))):
            if not (tree / path).exists() or (tree / path).is_file() and (
                    (tree / path).read_bytes() == withholding.COMPILED.encode()):
                yield f"{page.name} names {path}, which a student cannot read"


def hand_out_problems(lab: Lab) -> list[str]:
    with tempfile.TemporaryDirectory(prefix="pagelab-lab-") as tree:
        student_tree.start(lab, Path(tree), SEED)
        return list(tree_problems(Path(tree)))


def solution(lab: Lab) -> dict[str, str]:
    """The reference's files, as far as there are any."""
    files = control.references(lab)
    known = {check.name: found[0] for check in lab.checks
             if (found := answer_text.fixed_answers(check))}
    if answers.has_key(lab):
        observed = answers.observed(lab.folder / answers.KEY, SEED)
        known = {name: str(value) for name, value in observed.items()} | known
    if (given := lab.folder / control.SOLUTION / ANSWERS).exists():
        files[ANSWERS] = given.read_text()
    elif lab.has_answers:
        files[ANSWERS] = "".join(f"{name} = {value}\n" for name, value in known.items())
    return files


def marks_of(lab: Lab, files: dict[str, str], checks: list[Check], timeout: float) -> list[Mark]:
    """With no control experiment, since the reference itself is on trial."""
    with scratch_bench(lab, files, SEED, timeout) as bench:
        return grading.apply_gates([grading.mark_one(bench, check, grading.run_check)
                                    for check in checks])


@dataclasses.dataclass
class Validation:
    lab: Lab
    timeout: float
    untried: list[str] = dataclasses.field(default_factory=list)  # checks with no solution

    def solution_problems(self) -> Iterator[str]:
        lab, files = self.lab, solution(self.lab)
        has_code = all(path in files for path in lab.code_files)
        checks = [check for check in lab.checks if (answer_text.written(files[ANSWERS], check.name)
                                                    if check in lab.questions else has_code)]
        self.untried = [check.name for check in lab.checks if check not in checks]
        for mark in marks_of(lab, student_tree.skeletons(lab, SEED) | files, checks, self.timeout):
            if not mark.passed:
                yield f"the solution fails {mark.check.name}: {mark.explanation}"

    def start_problems(self) -> Iterator[str]:
        lab = self.lab
        marks = marks_of(lab, student_tree.skeletons(lab, SEED), lab.checks, self.timeout)
        yield from {f"the start is broken. {mark.explanation}": None for mark in marks
                    if mark.explanation.startswith(NOT_COMPILING)}
        for mark in marks:
            if mark.score:
                yield f"{mark.check.name} gives {mark.score:g} points for no work"

    def stages(self) -> Iterator[tuple[str, list[str]]]:
        """What each stage should show, and its problems. None follows a wrong lab.ini."""
        try:
            problems = list(manifest_problems(self.lab))
            points = sum(check.points for check in self.lab.checks)
            yield f"lab.ini is complete, with {points} points", problems
            if not problems:
                yield "the hand-out has all that it points to", hand_out_problems(self.lab)
                yield "the solution gets full marks", list(self.solution_problems())
                yield "the start builds, and gets nothing", list(self.start_problems())
        except FileNotFoundError as error:
            yield "each file that lab.ini names is there", [f"there is no {error.filename}"]
        except PagelabError as error:
            yield "the lab can be made and run", [str(error)]
