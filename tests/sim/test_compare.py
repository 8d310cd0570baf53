"""`pagelab compare`, and what it shares with `report` and `sweep`."""

import argparse
import json
import os
from xml.etree import ElementTree

import pytest

from pagelab_tools.base import batch, tables

BELADY = "1 2 3 4 1 2 5 1 2 3 4 5"


def test_a_trace_is_set_beside_opt(pagelab):
    done = pagelab("compare", "--policy", "fifo,lru", "--frames", "3,4", "--refs", BELADY)
    assert [line.split() for line in done.stdout.decode().splitlines()[1:]] == [
        ["frames", "fifo", "lru", "opt"],
        ["3", "9", "(1.29)", "10", "(1.43)", "7"],
        ["4", "10", "(1.67)", "8", "(1.33)", "6"]]


def test_options_may_follow_the_trace_and_plots_are_labelled(pagelab, tmp_path):
    pytest.importorskip("matplotlib", reason="python3-matplotlib is not installed")
    trace = tmp_path / "$x_<b>$.txt"
    trace.write_text(BELADY)
    done = pagelab("compare", trace, "--csv", "--plot", tmp_path / "a.svg",
                   "--plot", tmp_path / "a.png")
    rows = [line.split(",")[:2] for line in done.stdout.decode().splitlines()]
    assert rows == [["policy", "frames"], *([policy, str(frames)] for policy in
                                            ("fifo", "clock", "lru", "opt")
                                            for frames in range(1, 6))]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    svg = ElementTree.parse(tmp_path / "a.svg")
    texts = {node.text for node in svg.iter("{http://www.w3.org/2000/svg}text")}
    assert {"frames", "page faults", "fifo", "opt", "$x_<b>$.txt: 12 references"} <= texts


def test_a_name_that_is_no_text(pagelab, tmp_path):
    pytest.importorskip("matplotlib", reason="python3-matplotlib is not installed")
    trace = tmp_path / os.fsdecode(b"\xdcbung\x01.txt")
    trace.write_text(BELADY)
    pagelab("sim", trace, "--plot", tmp_path / "a.svg")
    texts = {node.text for node in ElementTree.parse(tmp_path / "a.svg").iter()}
    assert "\ufffdbung?.txt: 12 references" in texts
    pagelab("report", "--refs", os.fsdecode(b"\xdcbung: 7 0 1"), cwd=tmp_path)


def test_a_program_runs_under_each_policy(pagelab):
    done = pagelab("compare", "--policy", "fifo,clock", "--frames", "48,512", "--json", "--",
                   "workload", "looping", "--pages", 64, "--rounds", 3)
    rows = json.loads(done.stdout)
    assert [(row["policy"], row["frames"], row["status"]) for row in rows] == [
        ("fifo", 48, 0), ("fifo", 512, 0), ("clock", 48, 0), ("clock", 512, 0)]
    assert [row["swap_in"] >= 2 * 64 for row in rows] == [True, False, True, False]
    assert [row["writes"] > 0 for row in rows] == [True, False, True, False]


def test_a_failed_run_is_not_shown_as_a_count(pagelab):
    done = pagelab("compare", "--policy", "clock", "--frames", "48,512", "--swap", "0", "--",
                   "workload", "looping", "--pages", 64, status=1)
    tight, ample = done.stdout.decode().splitlines()[2:]
    assert tight.split() == ["48", "status", "137"] and ample.split()[1].isdigit()


@pytest.mark.parametrize("arguments, status, complaint", [
    ("compare", 2, "give one of"),
    ("compare --refs 1 -- demo", 2, "give one of"),
    ("compare --policy opt -- demo", 2, "opt needs the future"),
    ("compare --frames 3 -- demo", 2, "at least 8 frames"),
    ("compare --mem 8M --refs 1", 2, "--mem does not apply to a trace"),
    ("compare --metric fault --refs 1", 2, "no metric 'fault'"),
    ("compare --plot a.gif --refs 1", 2, "must end in one of .svg"),
    ("compare --plot nowhere/a.svg --refs 1", 2, "there is no folder"),
    ("compare --policy clock -- nonesuch", 127, "nonesuch"),
    ("report -- nonesuch", 127, "nonesuch"),
    ("report missing.txt", 2, "missing.txt"),
    ("report -o same.txt same.txt", 2, "would overwrite its input"),
    ("report --policy all --refs 1", 2, "one policy"),
])
def test_wrong_calls_leave_no_file(pagelab, tmp_path, arguments, status, complaint):
    assert complaint in pagelab(*arguments.split(), status=status, cwd=tmp_path).stderr.decode()
    assert list(tmp_path.iterdir()) == []


def test_csv_text_stays_text(capsys):
    tables.print_csv([{"policy": '=1+1,"x"', "frames": -3}, {"policy": "@a", "on": True}])
    assert capsys.readouterr().out == 'policy,frames,on\n"\'=1+1,""x""",-3,\n\'@a,,1\n'


def test_lists_of_counts():
    assert batch.parse_counts("8,1-3,10-30:10,2") == [1, 2, 3, 8, 10, 20, 30]
    for text in ("", "0", "4-3", "1-", "1-9:0", "x", "1-100000"):
        with pytest.raises(argparse.ArgumentTypeError):
            batch.parse_counts(text)
