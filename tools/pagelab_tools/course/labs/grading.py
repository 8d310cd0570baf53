"""Runs the checks of a lab's current edition on a submission."""

import functools
import textwrap
from pathlib import Path
from typing import Callable, Sequence

from ...base import batch
from ...base.errors import FAILED, PagelabError
from . import (answers, control, explore_checks, policy_checks, program_checks, sandbox,
               student_tree, submission)
from .manifest import IN_ANSWERS, Check, Lab
from .marks import NOT_COMPILING, UNPROTECTED, Mark, Report
from .workbench import Failure, Hang, Workbench, scratch_bench

# Each returns the share of the points that was earned, or raises Failure.
KINDS: dict[str, Callable[[Workbench, Check], float]] = {
    "boot": program_checks.boot, "host": program_checks.host, "victims": policy_checks.victims,
    "counts": policy_checks.counts, "belady": policy_checks.belady,
    "contest": policy_checks.contest, "answer": answers.answer, "explore": explore_checks.explore}
CUT_SHORT = "It had hung before, so this check got less time; with --only it gets all of it."


class NoSuchCheck(PagelabError):
    pass


def run_check(bench: Workbench, check: Check) -> float:
    return KINDS[check.text("kind")](bench, check)


def run_with_one_timeout(reference: control.Control, bench: Workbench, check: Check) -> float:
    """Once the work has hung, a check that is soon found stuck in the same file ends early.

    It must still be run, since it may never reach the code that hangs.
    """
    if bench.hung_in and check not in bench.lab.questions and (
            (seconds := reference.patience(check)) < bench.timeout):
        try:
            return run_check(bench.within(seconds), check)
        except Hang as hang:
            if hang.file in bench.hung_in:
                raise Hang(f"{hang}\n{CUT_SHORT}", hang.file) from None
    try:
        return run_check(bench, check)
    except Hang as hang:
        bench.hung_in.add(hang.file)
        raise


def hint_for(lab: Lab, check: Check, failure: str) -> str:
    """The first that fits what went wrong. A wrong hint is worse than none."""
    seen = " ".join([f"{check.name}:", *failure.split()])
    return next((hint.text for hint in lab.hints if hint.when.search(seen)), check.text("hint"))


def mark_one(bench: Workbench, check: Check, run: Callable[[Workbench, Check], float]) -> Mark:
    try:
        return Mark(check, run(bench, check) * check.points)
    except policy_checks.Partial as result:
        return Mark(check, int(result.share * check.points * 10) / 10, str(result))
    except Failure as failure:
        lines = [bench.tidy(str(failure))]
    if lines[0].startswith(NOT_COMPILING):
        return Mark(check, 0, lines[0])
    if unwritten := [line for line in lines[0].splitlines() if "is not written yet" in line]:
        return Mark(check, 0, unwritten[0].rpartition(": ")[2].strip() + ".")
    if hint := hint_for(bench.lab, check, lines[0]):
        lines.append(textwrap.fill(f"Hint: {hint}", 92))
    if check.text("run"):
        lines.append(f"To repeat: {program_checks.how_to_repeat(check)}")
    return Mark(check, 0, "\n".join(lines))


def chosen_checks(lab: Lab, only: Sequence[str]) -> list[Check]:
    names = [check.name for check in lab.checks]
    for name in only:
        if name not in names:
            raise NoSuchCheck(f"no check '{name}' in {lab.name}; choose from: {', '.join(names)}")
    for check in lab.checks:
        if check.text("kind") not in KINDS:
            raise PagelabError(f"{lab.name}/lab.ini: the kind of [check {check.name}] is not one "
                               f"of: {', '.join(KINDS)}")
    chosen = [check for check in lab.checks if check.name in only or not only]
    needed = {check.text("needs") for check in chosen}
    return [check for check in lab.checks if check in chosen or check.name in needed]


def apply_gates(marks: list[Mark]) -> list[Mark]:
    """A check with `needs` scores only if the one that it names has passed."""
    failed = {mark.check.name for mark in marks if not mark.passed}
    return [Mark(mark.check, 0, f"{mark.explanation}\nIt counts once {mark.check.text('needs')} "
                 "passes.") if mark.score and mark.check.text("needs") in failed else mark
            for mark in marks]


def warnings(checks: Sequence[Check]) -> list[str]:
    """Students who check their own work need no protection from it."""
    has_code = any(check.text("kind") not in IN_ANSWERS for check in checks)
    if has_code and sandbox.obstacle() and not student_tree.is_student_copy():
        files = "" if sandbox.has_spare_users() else "the grader's files and "
        return [f"{UNPROTECTED}: {sandbox.obstacle()}, so the submitted code could reach {files}"
                f"the network. {sandbox.remedy()}"]
    return []


def unjudged_notes(lab: Lab, checks: Sequence[Check]) -> list[str]:
    unjudged = [check.name for check in checks if not answers.can_judge(lab, check)]
    if unjudged and not student_tree.is_student_copy():
        raise PagelabError(f"no mark: in {lab.name}/lab.ini, [check {unjudged[0]}] needs an "
                           f"`answer`, or else a {answers.KEY} beside it", FAILED)
    return ["This is no grade: without the instructor's key, only the form of each answer was "
            "checked."] if unjudged else []


def grade(lab: Lab, folder: Path, only: Sequence[str] = (), seed: int | None = None,
          timeout: float = 60, jobs: int | None = None) -> Report:
    checks = chosen_checks(lab, only)
    files, missing = submission.collect(lab, folder)
    if missing and student_tree.is_student_copy():
        raise PagelabError(f"there is no {missing[0]}")
    if missing:
        files = student_tree.skeletons(lab, 1) | files
    notes = [*submission.untouched_notes(missing), *warnings(checks), *unjudged_notes(lab, checks)]
    with scratch_bench(lab, files, seed, timeout) as bench, \
            control.Control(bench, run_check) as reference:
        mark = functools.partial(mark_one, bench,
                                 run=functools.partial(run_with_one_timeout, reference))
        marks = (list(map(mark, checks)) if jobs == 1  # quietly: a class shows its own progress
                 else batch.run_all(mark, checks, jobs or batch.cores()))
        reference.check_set_up(marks)
    return Report(lab, notes, apply_gates(marks), missing)
