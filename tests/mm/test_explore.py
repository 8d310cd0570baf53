"""The explorer: it passes our core, catches each bug planted in it, and says what it saw."""

import json
import re
import shutil
import subprocess

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.course.explore import engine, scenario
from pagelab_tools.machine import build
from tests.planted_bugs import BUGS, Bug, planted

CORE_BUGS = [name for name, bug in BUGS.items() if re.fullmatch(r"mm/(alloc/)?[^/]*", bug.file)]
NO_RECHECK = BUGS["no-recheck-for-a-relative"]


def test_every_scenario_is_searched_to_its_end(pagelab):
    results = json.loads(pagelab("explore", "--json").stdout)["results"]
    assert [each["scenario"] for each in results] == scenario.built_in()
    assert all(each["complete"] and not each["failure"] for each in results)
    assert sum(each["states"] for each in results) > 100_000


def test_a_search_that_is_cut_short_says_so(pagelab):
    output = pagelab("explore", "--deep", "--states", 500).stdout.decode()
    assert all(re.search(f"{name} .* not complete", output)
               for name in scenario.built_in(deep=True))
    assert "Some schedules were not tried" in output


def test_it_links_nothing_of_mm_but_the_core():
    places = subprocess.check_output(["nm", "--line-numbers", engine.Engine.built().program],
                                     text=True)
    assert set(re.findall(r"/(mm(?:/\w+)?)/\w+\.c:", places)) == {"mm", "mm/alloc"}


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    """A copy in which to make mistakes. The explorer's objects come along."""
    engine.Engine.built()
    copy = tmp_path_factory.mktemp("explore") / "pagelab"
    for name in ("mm", "kernel", "drivers", "tools"):
        shutil.copytree(SOURCE_ROOT / name, copy / name)
    shutil.copytree(build.build_folder() / "explore", copy / "build/explore")
    shutil.copy2(build.build_folder() / "host.stamp", copy / "build")
    shutil.copy2(SOURCE_ROOT / "Makefile", copy)
    return copy


def explore_in(tree, *words, status=1, stdin=""):
    done = subprocess.run([tree / "tools/pagelab", "explore", *words], input=stdin, text=True,
                          capture_output=True, env={"PATH": "/usr/bin:/bin"}, timeout=300)
    print(done.stdout, done.stderr)
    assert done.returncode == status
    return done.stderr + done.stdout


@pytest.mark.labs
@pytest.mark.parametrize("name", CORE_BUGS)
def test_a_planted_bug_is_caught(tree, name):
    with planted(tree, BUGS[name]):
        assert "To repeat:" in explore_in(tree, "--states", "1500")


def test_a_race_is_told_as_the_book_tells_it_and_can_be_run_again(tree):
    line = (tree / NO_RECHECK.file).read_text().partition("= frame_obtain(")[0].count("\n") + 1
    with planted(tree, NO_RECHECK):
        found, = json.loads(explore_in(tree, "relatives", "--json"))["results"]
        again = explore_in(tree, "relatives", "--schedule", found["schedule"])
    steps = [step["text"] for step in found["steps"]]
    assert [text.split()[:2] for text in steps[-6:]] == [
        ["P1", "faults"], ["P2", "faults"], ["The", "disk"], ["P1", "wakes"], ["The", "disk"],
        ["P2", "wakes"]]
    assert f"sleeps at swap_in.c:{line} in swap_in" in steps[-5] and "read from slot 1" in steps[-1]
    assert {"function": "swap_in", "file": "mm/swap_in.c",
            "line": line} in found["steps"][-5]["sleeps_at"]
    assert "a shared slot must have one frame" in found["failure"]
    assert " ".join(again.split()).endswith(f"{steps[-1]} {found['failure']}")
    assert explore_in(tree, "relatives", "--schedule", found["schedule"], status=0).endswith(
        "Nothing has gone wrong.\n")


@pytest.mark.labs
def test_gdb_stops_where_the_last_step_wakes(tree):
    with planted(tree, NO_RECHECK):
        schedule = explore_in(tree, "relatives").split()[-1]
        output = explore_in(tree, "relatives", "--schedule", schedule, "--gdb", stdin="continue\n")
    assert re.search(r"#\d .* in swap_in .*Breakpoint 2, fail ", output, re.DOTALL)


@pytest.mark.parametrize("right, wrong, ending", [
    ("page_io_wait(victim);", "", r"loop for ever, with no sleep, at evict.c:\d+ in evict_finish"),
    ("evictions++;", "*(volatile int *)8 = 0;", r"crashes with a bad pointer, at evict.c:\d+"),
    ("evictions++;", "ASSERT(!victim);", r"panics at evict.c:\d+ in evict_finish: .*!victim"),
    ("evictions++;", "wait_sleep(frame_waiters(victim));", "P1 is asleep, and nobody is left"),
    ("evictions++;", "for (;;) { void nap(void); nap(); }", "round in a circle"),
    ("evictions++;", "buddy_alloc(0);", "these have leaked: frames and tables 1, slots 0"),
], ids=["loop", "crash", "assertion", "deadlock", "livelock", "leak"])
def test_any_kind_of_failure_is_a_story(tree, tmp_path, right, wrong, ending):
    path = tmp_path / "my scenario"
    path.write_text("P1: store A 7, evict A, load A\r\n", "utf-16")
    with planted(tree, Bug("mm/evict.c", right, wrong, ())):
        output = explore_in(tree, path)
        again = explore_in(tree, path, "--schedule", output.split()[-1])
    for told in (output, again):
        assert "and then stores 7 in A" in told and re.search(ending, " ".join(told.split()))


def test_code_that_does_not_compile(tree):
    with planted(tree, Bug("mm/evict.c", "evictions++;", "no_such_function();", ())):
        assert "mm/evict.c" in explore_in(tree, status=125)


@pytest.mark.parametrize("text, complaint", [
    ("frames 4\nP1: lod A", "line 2: there is no action 'lod'"),
    ("# Two\n\nP1: store A", "line 3: write `store PAGE VALUE`"),
    ("P1: store A 1 load A", "line 1: .*commas"), ("P1: store A 1000", "'1000' is not a number"),
    ("frames 99", "line 1: '99' is not a number from 3 to 12"), ("P5: load A", "P1 to P4"),
    ("fames 3", "line 1: expected `P1: ACTION"), ("P1: load $A", "not a name for a page"),
    ("P1: fork P2\nP2: fork P1", "line 2: P1 exists already"), ("P1: wait P2", "only for a child"),
    ("P1: exit, load A", "has exited"), ("", "no process touches a page"),
    ("frames 3\nP1: load A, fork P2", "it needs `frames 4`"),
    ("far A B C D E F G H I", "I is one page too many")])
def test_a_bad_scenario_is_refused_with_its_line(text, complaint):
    with pytest.raises(PagelabError, match=complaint):
        scenario.parse(text, "mine")


@pytest.mark.parametrize("words, complaint", [
    ("nonesuch", "Those are: bad-disk"), ("tlb --schedule 1-2", "beyond step 1"),
    ("tlb --schedule 15", "does not fit"), ("tlb --schedule x", "'x' is not a step"),
    ("--gdb", "needs a --schedule"), ("--schedule 1", "the one scenario")])
def test_wrong_calls(pagelab, words, complaint):
    assert complaint in pagelab("explore", *words.split(), status=2).stderr.decode()


@pytest.mark.labs
@pytest.mark.parametrize("lab", ["3", "8"])
def test_it_runs_in_a_students_tree(pagelab, tmp_path, lab):
    """Lab 3's has stand-ins, and lab 8's has part of the core only in compiled form."""
    pagelab("lab", "start", lab, tmp_path, timeout=900)
    (tmp_path / "mine").write_text("frames 5\nP1: store A 1, evict A, fork P2\nP2: load A\n")
    assert "Every schedule" in explore_in(tmp_path, tmp_path / "mine", status=0)
