"""The control experiment: before a failure costs marks, something right must pass in its place.

In the full pagelab that is the reference solution. A student's tree has none, so it tries as much
as it can without the student's code. Work that passes every check needs no control.
"""

import contextlib
import dataclasses
import time
from pathlib import Path
from typing import Callable, Sequence

from ...base.host import SOURCE_ROOT
from . import program_checks, student_tree
from .manifest import EXAMPLE_POLICY, IN_ANSWERS, Check, Lab, policy_file
from .marks import Mark
from .old_edition import OldEdition
from .policy_checks import Partial
from .workbench import BrokenSetUp, Failure, Workbench, WrongResult, run_limited, scratch_bench

SOLUTION = "solution"  # a lab's folder for the reference files that are not in the source
STAND_IN = policy_file(EXAMPLE_POLICY)  # for a policy that has no reference here
# What a check gets once the work has hung: a multiple of the reference's time, and a little more.
PATIENCE_FACTOR, PATIENCE_SECONDS = 3, 2
PATIENCE_ALONE = 0.1  # of the timeout, in a student's tree
PROBES = {"boot/probe.c": "", "boot/probe.asm": "",
          "tests/host/probe_test.c": "int main(void)\n{\n    return 0;\n}\n"}


def broken(check: Check, subject: str, explanation: str) -> BrokenSetUp:
    return BrokenSetUp(f"check {check.name} fails even with {subject}.\n{explanation}\n(`pagelab "
                       "doctor` looks for the cause. On a slow machine, raise --timeout.)")


def in_doubt(marks: Sequence[Mark]) -> list[Check]:
    """One check for each different failure."""
    return list({mark.explanation: mark.check for mark in marks if not mark.score
                 and mark.check.text("kind") not in IN_ANSWERS and not mark.passed}.values())


def references(lab: Lab, root: Path = SOURCE_ROOT) -> dict[str, str]:
    """The reference's code, as far as there is one."""
    return {path: file.read_text() for path in lab.code_files
            for file in (root / path, lab.folder / SOLUTION / Path(path).name) if file.exists()}


def try_without_student_code(bench: Workbench, check: Check) -> None:
    """Compiles and runs an empty program, or boots a kernel that stops before its memory starts."""
    with scratch_bench(bench.lab, bench.files | PROBES, bench.seed, bench.timeout) as probes:
        if check.text("kind") in ("host", "explore"):
            program = probes.make("tests/host/probe_test")
            status, _, errors = run_limited([str(program)], probes.folder, bench.timeout)
            if status != 0:
                raise Failure(errors)
            return
        probes.make("obj/boot/probe.c.o")
        probes.make("obj/boot/probe.asm.o")
    options = program_checks.options_of(check)
    try:
        guest = bench.guest(options.chosen_policy())
    except Failure:
        return  # the compiler works, so the mistake is the student's
    program_checks.run_in(bench, guest, dataclasses.replace(options, settings={"help": "1"}))


class Control(contextlib.ExitStack):
    """Runs the checks of one submission on the reference, each at most once and only if needed."""

    def __init__(self, bench: Workbench, run_check: Callable[[Workbench, Check], float]) -> None:
        super().__init__()
        self.bench, self.run_check = bench, run_check
        self.right = {} if student_tree.is_student_copy() else references(bench.lab)
        self.stand_ins = {path: (SOURCE_ROOT / STAND_IN).read_text()
                          for path in map(policy_file, bench.lab.policies)
                          if path not in self.right}
        self.reference: Workbench | None = None
        self.seconds: dict[str, float] = {}  # by check

    def time_of(self, check: Check) -> float:
        """How long the reference takes to run. Raises BrokenSetUp if it fails."""
        bench = self.bench
        with bench.lock:
            self.reference = reference = self.reference or self.enter_context(
                scratch_bench(bench.lab, self.right | self.stand_ins, bench.seed, bench.timeout))
            if check.name not in self.seconds:
                start, building = time.monotonic(), reference.build_seconds
                try:
                    self.run_check(reference, check)
                except Partial:
                    pass  # it ran, and a check on a scale ends like this even with full marks
                except Failure as failure:
                    if not (self.stand_ins and isinstance(failure, WrongResult)):
                        subject = STAND_IN if self.stand_ins else "the reference solution"
                        raise broken(check, subject, reference.tidy(str(failure))) from None
                self.seconds[check.name] = (time.monotonic() - start
                                            - (reference.build_seconds - building))
            return self.seconds[check.name]

    def patience(self, check: Check) -> float:
        """The seconds for a check of work that has hung already."""
        if student_tree.is_student_copy():
            return self.bench.timeout * PATIENCE_ALONE
        return round(PATIENCE_FACTOR * self.time_of(check) + PATIENCE_SECONDS, 1)

    def check_set_up(self, marks: Sequence[Mark]) -> None:
        """Raises BrokenSetUp if a failure among the marks is not the student's doing."""
        checks = in_doubt(marks)
        if student_tree.is_student_copy() and self.bench.lab.kernel_files:
            for check in {check.text("kind"): check for check in checks}.values():
                try:
                    try_without_student_code(self.bench, check)
                except Failure as failure:
                    raise broken(check, "none of your code running", str(failure)) from None
        else:
            for check in checks:
                self.time_of(check)


def check_old_edition(old: OldEdition, marks: Sequence[Mark], timeout: float) -> None:
    """The same for an edition whose own grader makes no control."""
    right = references(old.lab, old.root)
    checks = [check for check in in_doubt(marks)
              if not check.text("policy") or policy_file(check.text("policy")) in right]
    stand_ins = dict.fromkeys(map(policy_file, old.lab.policies), (old.root / STAND_IN).read_text())
    for mark in old.marks(stand_ins | right, checks, None, timeout) if checks else []:
        if not mark.passed:
            raise broken(mark.check, "the reference solution", mark.explanation)
