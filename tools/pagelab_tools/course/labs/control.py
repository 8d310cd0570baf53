"""The control experiment: before a failure costs marks, something right must pass in its place.

In the full pagelab that is the reference solution. A student's tree has none, so it tries as much
as it can without the student's code. Work that passes every check needs no control.
"""

import dataclasses
from pathlib import Path
from typing import Callable, Sequence

from ...base.errors import FAILED, PagelabError
from ...base.host import SOURCE_ROOT
from . import program_checks, student_tree
from .manifest import EXAMPLE_POLICY, Check, Lab, policy_file
from .marks import Mark
from .old_edition import OldEdition
from .workbench import Failure, Workbench, WrongResult, run_limited, scratch_bench

STAND_IN = policy_file(EXAMPLE_POLICY)  # for a policy that has no reference here
WITHOUT_CODE = ("answer", "belady")  # kinds that run none of the student's, and stop on any trouble
PROBES = {"boot/probe.c": "", "boot/probe.asm": "",
          "tests/host/probe_test.c": "int main(void)\n{\n    return 0;\n}\n"}


def broken(check: Check, subject: str, explanation: str) -> PagelabError:
    return PagelabError(f"the set-up is broken, so no mark is given: check {check.name} fails "
                        f"even with {subject}.\n{explanation}\n(`pagelab doctor` looks for the "
                        "cause. On a slow machine, raise --timeout.)", FAILED)


def in_doubt(marks: Sequence[Mark]) -> list[Check]:
    """One check for each different failure."""
    return list({mark.explanation: mark.check for mark in marks if not mark.score
                 and mark.check.text("kind") not in WITHOUT_CODE and not mark.passed}.values())


def references(lab: Lab, root: Path) -> dict[str, str]:
    """The reference's code, as far as there is one."""
    return {path: (root / path).read_text() for path in lab.code_files if (root / path).exists()}


def try_without_student_code(bench: Workbench, check: Check) -> None:
    """Compiles and runs an empty program, or boots a kernel that stops before its memory starts."""
    with scratch_bench(bench.lab, bench.files | PROBES, bench.seed, bench.timeout) as probes:
        if check.text("kind") == "host":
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


def check_set_up(bench: Workbench, marks: Sequence[Mark],
                 run_check: Callable[[Workbench, Check], float]) -> None:
    """Raises PagelabError if a failure among the marks is not the student's doing."""
    lab, checks = bench.lab, in_doubt(marks)
    if student_tree.is_student_copy() and lab.kernel_files:
        for check in {check.text("kind"): check for check in checks}.values():
            try:
                try_without_student_code(bench, check)
            except Failure as failure:
                raise broken(check, "none of your code running", str(failure)) from None
    elif checks:
        right = {} if student_tree.is_student_copy() else references(lab, SOURCE_ROOT)
        stand_ins = {path: (SOURCE_ROOT / STAND_IN).read_text()
                     for path in map(policy_file, lab.policies) if path not in right}
        with scratch_bench(lab, right | stand_ins, bench.seed, bench.timeout) as control:
            for check in checks:
                try:
                    run_check(control, check)
                except Failure as failure:
                    if not (stand_ins and isinstance(failure, WrongResult)):
                        raise broken(check, STAND_IN if stand_ins else "the reference solution",
                                     control.tidy(str(failure))) from None


def check_old_edition(old: OldEdition, marks: Sequence[Mark], timeout: float) -> None:
    """The same for an edition whose own grader makes no control."""
    right = references(old.lab, old.root)
    checks = [check for check in in_doubt(marks)
              if not check.text("policy") or policy_file(check.text("policy")) in right]
    stand_ins = dict.fromkeys(map(policy_file, old.lab.policies), (old.root / STAND_IN).read_text())
    for mark in old.marks(stand_ins | right, checks, None, timeout) if checks else []:
        if not mark.passed:
            raise broken(mark.check, "the reference solution", mark.explanation)
