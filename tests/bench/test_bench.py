"""The harness of `pagelab bench` and `pagelab sweep`. Speeds are theirs to judge, not a test's."""

import csv
import json
import re

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import thrashing
from pagelab_tools.machine.options import RunOptions
from . import against_linux, jobs, switches, timing
from .session import Session
from .timing import Timing


@pytest.fixture
def session():
    return Session(["zero"], rounds=3, frames=4096, seed=1, limit=60, tuned=RunOptions(tuned=True))


def test_sizes_are_those_of_vmbench():
    source = (SOURCE_ROOT / "user/vmbench.c").read_text()
    sizes = {name: int(pages) for name, pages in re.findall(r'"([a-z-]+)", run_\w+, (\d+)', source)}
    assert sizes == jobs.VMBENCH_PAGES
    assert jobs.make_job("scan", 1024, seed=7).command == ["/bin/vmbench", "scan", "2048", "7"]


def test_runners_take_turns_and_a_stopped_one_sits_out(session):
    times = iter([5, 9, 7])
    medians = session.medians("zero", {"a": lambda: Timing(next(times)), "b": lambda: Timing(1),
                                       "c": lambda: Timing(60000, stopped=True)})
    assert "".join(run["variant"] for run in session.runs) == "abcabab"
    assert medians["a"].milliseconds == 7


def test_misses_and_bounds_are_reported(session, capsys):
    stopped = Timing(1000, stopped=True)
    pairs = {"zero": (Timing(100), Timing(399)), "fork": (Timing(100), Timing(600)),
             "scan": (Timing(10), stopped), "cow": (stopped, Timing(9000))}
    against_linux.print_times(session, {name: {"pagelab": [ours], "Linux": [theirs]}
                                        for name, (ours, theirs) in pairs.items()}, "6")
    assert [line.split()[-3:] for line in capsys.readouterr().out.splitlines()[3:]] == [
        ["3.99x", "4x", "MISSED"], ["6.00x", "6x", "met"], [">100.00x", "35x", "met"],
        ["<9.00x", "6x", "MISSED"]]


def test_a_slow_clock_is_noticed(session):
    against_linux.print_clocks(session, {"zero": {
        "pagelab": [Timing(1, guest_seconds=9, host_seconds=10)],
        "Linux": [Timing(1, guest_seconds=10, host_seconds=10.01)]}})
    assert [met for _, met in session.verdicts] == [False, True]


def test_the_delay_of_a_line_is_not_taken_for_a_slow_clock(session):
    against_linux.print_clocks(session, {"fork": {
        "pagelab": [Timing(1, guest_seconds=0.06, host_seconds=0.064)] * 5,
        "Linux": [Timing(1, guest_seconds=0.3, host_seconds=0.33)] * 5}})
    assert [met for _, met in session.verdicts] == [True, False]


def test_different_output_is_an_error():
    with pytest.raises(PagelabError, match="different output"):
        against_linux.check_outputs("sort", {"pagelab": [Timing(1, digest="a")],
                                             "Linux": [Timing(1, digest="b")]})


def test_the_switches_add_up_to_tuned():
    tuned = RunOptions(tuned=True, policy="fifo", settings={"prezero": "9"})
    rebuilt = switches.options_for(switches.switches_of(tuned))
    assert (rebuilt.chosen_policy(), rebuilt.kernel_settings()) == ("fifo", tuned.kernel_settings())
    assert rebuilt.one_core and rebuilt.inlined and not rebuilt.tuned
    assert switches.options_for({}) == RunOptions()


def test_a_job_is_timed_on_the_kernel():
    run = timing.time_job(jobs.make_job("loop-read", 64, seed=1),
                          timing.sized_for(RunOptions(timeout=120), 64))
    assert 0 < run.milliseconds < 1000 * run.guest_seconds and run.host_seconds > 0
    assert run.pages_read >= 6 * 96 and run.pages_written >= 96 and run.requests > 0


@pytest.mark.parametrize("frames, pages", [(512, 100), (64, 100), (4096, 333)])
def test_the_sweep_runs_from_one_process_to_four_times_overcommit(frames, pages):
    counts = thrashing.process_counts(frames, pages)
    assert counts[0] == 1 and counts[-1] * pages >= 4 * frames > (counts[-1] - 1) * pages


@pytest.mark.slow
def test_the_sweep_tabulates_and_plots(pagelab, tmp_path):
    pytest.importorskip("matplotlib", reason="python3-matplotlib is not installed")
    done = pagelab("sweep", "--processes", "1,6", "--frames", 128, "--pages", 40, "--seconds", 0.4,
                   "--set", "disk_seek=0", "--csv", "--plot", tmp_path / "sweep.svg")
    rows = list(csv.DictReader(done.stdout.decode().splitlines()))
    assert [(row["processes"], row["load_control"], row["overcommit"]) for row in rows] == [
        ("1", "0", "0.31"), ("1", "1", "0.31"), ("6", "0", "1.88"), ("6", "1", "1.88")]
    assert [row["slowest_share_percent"] for row in rows[:2]] == ["100.0", "100.0"]
    assert rows[2]["suspensions"] == "0"
    assert "without load control" in (tmp_path / "sweep.svg").read_text()


@pytest.mark.slow
def test_every_section_on_a_small_scale(pagelab, tmp_path):
    """Downloads Linux, sort and sqlite3 the first time."""
    done = pagelab("bench", "--sections", "linux,loops,scaling,small,crowd,switches", "--frames",
                   1024, "--rounds", 1, "--workloads", "cow,loop-read,sort", "--output",
                   tmp_path / "runs.json", status=None, timeout=1800)
    if b"cannot download" in done.stderr:
        pytest.skip("the packages cannot be downloaded")
    assert done.returncode == 0 and re.search(rb"\d+ targets met, \d+ missed", done.stdout)
    runs = json.loads((tmp_path / "runs.json").read_text())["runs"]
    ours, theirs = (run for run in runs if run["workload"] == "sort"
                    and run["variant"] in ("pagelab", "Linux"))
    assert ours["digest"] == theirs["digest"] != "" and theirs["pages_written"] > 1024
