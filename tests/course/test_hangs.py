"""Work that hangs costs one timeout, and the report says where it was stuck."""

import re

import pytest

from pagelab_tools.course.labs import control, cutting, editions, grading
from tests.course.lab_work import LABS, grade, put, reference
from tests.course.mock_class import CLOCK, FOR_EVER

COW = "mm/copy_on_write.c"
# CI has -Werror, and a body that only loops draws these.
NO_WARNINGS = "".join(f'#pragma GCC diagnostic ignored "-W{name}"\n'
                      for name in ("unused-function", "return-type"))
ASLEEP = "    for (;;)\n        task_block(TASK_SLEEPING);\n"


def with_body(name, path, function, body):
    files = reference(name)
    text = cutting.replace_body(files[path], function, path, body)
    return files | {path: NO_WARNINGS + '#include "kernel/sched/task.h"\n' * (body == ASLEEP)
                    + text}


def test_only_the_first_check_waits_and_other_work_still_counts(tmp_path, monkeypatch):
    put(tmp_path, with_body("2-clock", CLOCK, "clock_victim", FOR_EVER))
    monkeypatch.delattr(editions, "OldEdition")  # though the work names no edition
    report = editions.Request(LABS["2-clock"], tmp_path, ["clock-kernel", "aging-victims"],
                              timeout=3600, jobs=1).grade()
    simulated, booted, aging = report.marks
    assert "It hangs in `clock_victim`" in simulated.explanation
    assert f"stuck in `clock_victim` ({CLOCK}:" in booted.explanation
    assert grading.CUT_SHORT in booted.explanation
    assert aging.passed and report.troubles() == ["hangs in clock_victim"]


@pytest.mark.labs
@pytest.mark.parametrize("body, manner", [
    (FOR_EVER, "It was stuck in"), (ASLEEP, "It was stuck, asleep, in"),
    ("    return FAULT_HANDLED;\n", "(It kept coming back to|It was stuck in)")],
    ids=["loop", "sleep", "fault after fault"])
def test_each_way_to_hang_a_kernel_names_the_function(tmp_path, monkeypatch, body, manner):
    monkeypatch.setattr(control.Control, "patience", lambda *_: 4)  # or it may pass the timeout
    put(tmp_path, with_body("3-cow", COW, "copy_on_write", body))
    boots = [check.name for check in LABS["3-cow"].checks if check.text("kind") == "boot"]
    first, second = grade("3-cow", tmp_path, only=boots[:2], jobs=1, timeout=6).marks
    assert re.search(f"after 6 s. {manner} `copy_on_write`", first.explanation)
    assert grading.CUT_SHORT not in first.explanation and grading.CUT_SHORT in second.explanation
