"""The report's player tells what happened, in the order in which it happened."""

import pytest

from pagelab_tools.machine.events import records
from pagelab_tools.machine.events.records import Event, EventType as Type, FaultKind
from tests.views.report_page import write_log

Keys = pytest.importorskip("selenium.webdriver", reason="python3-selenium is not installed").Keys

TABLE = "page loaded used R M; 3 110 290 1 1; 5 150 270 0 1; 6 180 250 1 0"


def test_a_starting_table_with_its_hand_and_rules(report):
    page = report("--policy", "clock", "--start", TABLE, "--hand", 6, "--arrival-r", 0,
                  "--ties", "frame", "--refs", "9 5")
    for rule in ("leaves R=0.", "The hand starts at page 6.", "is in the lowest frame goes."):
        assert rule in page.text("rules")
    page.press(Keys.HOME)
    assert page.story() == ["Memory starts with 3 pages.", "The hand is at frame 2, on page 6."]
    assert page.frames() == "0: page 3 R=1 D=1; 1: page 5 R=0 D=1; 2: page 6 R=1 D=0 (hand)"
    page.press(Keys.ARROW_RIGHT)
    assert "1: page 9 R=0 D=0" in page.frames()
    assert page.story() == [
        "Read of page 9: a first-touch fault.", "The policy clears R of pages 6 and 3.",
        "The hand is at frame 1, on page 5.",
        "Victim: page 5 leaves frame 1, dirty. Page 5 goes because it is the first page that the "
        "hand finds with R = 0, after clearing R of 6 and 3.",
        "Write-back of page 5.", "Load of page 9 into frame 1.",
        "The hand is at frame 2, on page 6."]
    page.press(Keys.ARROW_RIGHT)
    assert page.story()[0] == "Read of page 5: a repeat fault."  # it was in the table


def test_a_tick_is_told_after_the_victim_that_came_first(report):
    page = report("--policy", "nru", "--frames", 2, "--refs", "1w 2 3 | 1")
    assert page.story() == [
        "Read of page 3: a first-touch fault.",
        "Victim: page 2 leaves frame 1, clean. Page 2 goes because its class, (R, D) = (1, 0), is "
        "the lowest.",
        "Load of page 3 into frame 1.", "The clock ticks.", "The policy clears R of pages 3 and 1."]


def test_each_line_shows_agings_counters_at_its_own_moment(report):
    page = report("--policy", "aging", "--frames", 2, "--refs", "1 2 | 1 3 |")
    assert "(R, counter), (0, 10000000), is the lowest" in page.story()[1]
    at_the_end = "0: page 1 R=0 D=0 (11000000); 1: page 3 R=0 D=0 (10000000)"
    assert page.frames() == at_the_end and "counter" in page.text("bits")
    victim = page.wait_for("#story li:nth-child(2) button")
    victim.click()
    assert page.frames() == "0: page 1 R=1 D=0 (10000000); 1: page 2 R=0 D=0 (10000000)"
    victim.click()
    assert page.frames() == at_the_end


def test_a_long_trace_has_agings_counters_too(report, tmp_path):
    (tmp_path / "trace").write_text("1\n" * 2999 + "2\n3\n")
    page = report("--policy", "aging", "--frames", 1000, tmp_path / "trace")
    page.press(Keys.END)
    assert page.frames() == ("0: page 1 R=0 D=0 (11100000); 1: page 2 R=0 D=0 (10000000); "
                             "2: page 3 R=1 D=0 (00000000)")


def test_wsclock_starts_write_backs(report):
    page = report("--policy", "wsclock", "--set", "tau=1", "--start",
                  "page loaded used R M; 1 1 1 0 1; 2 2 2 0 1; 3 9 9 0 0", "--refs", "4")
    assert page.story()[1:3] == [f"Write-back of page {number}, which stays and is now clean."
                                 for number in (1, 2)]
    assert page.totals()["pages written"] == 2 and "clears R" not in page.text("story")


def test_a_page_that_is_released_at_once_comes_and_goes(report):
    page = report("--policy", "vmin", "--set", "tau=1", "--frames", 2, "--refs", "1w 2")
    assert [line.split(":")[0] for line in page.story()] == [
        "Write to page 1", "Load of page 1 into frame 0.", "Released by the policy",
        "Write-back of page 1."]


def test_warnings_are_on_the_page(report):
    page = report("--policy", "nru", "--set", "alpha=0.5", "--start", "1 2", "--hand", 2,
                  "--refs", "3")
    for warning in ("'alpha' has no effect", "nru got no tick", "--hand has no effect on nru"):
        assert warning in page.text("notices")
    assert "hand" not in page.text("rules")


def test_a_copy_belongs_to_its_fault_and_a_refusal_is_a_step(report, driver):
    page = report("--", "faults")
    stories = driver.execute_script("""
        const slider = document.getElementById("position");
        return Array.from({length: slider.max}, (_, step) => {
          slider.value = step + 1;
          slider.dispatchEvent(new Event("input"));
          return document.getElementById("story").textContent;
        })""")
    copies = [story for story in stories if "its own copy" in story]
    assert copies and copies == [story for story in stories if "is copied from" in story]
    assert sum("its area forbids that, so SIGSEGV" in story for story in stories) == 1
    assert page.totals()["faults"] == sum("SIGSEGV" not in story for story in stories)


def test_a_write_leaves_a_files_page_clean(report, tmp_path):
    """A private page of a file is mapped read-only, and only its copy is written to."""
    write = records.FAULT_WAS_WRITE
    page = report(write_log(tmp_path / "log", [
        Event(1, Type.FAULT, FaultKind.FILE, 1, 0x1000, 7, write | records.FAULT_LEFT_READ_ONLY),
        Event(1, Type.LOAD, 0, 1, 0x1000, 7),
        Event(2, Type.FAULT, FaultKind.COW, 1, 0x1000, 8, write),
        Event(2, Type.LOAD, 0, 1, 0x1000, 8)]))
    page.press(Keys.END)
    assert [frame[-7:] for frame in page.frames().split("; ")] == ["R=1 D=0", "R=1 D=1"]
