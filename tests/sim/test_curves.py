"""Every frame count of lru and opt from one pass, against the policy files run count by count."""

import argparse
import csv
import dataclasses
import json
import os
import random
import tracemalloc
from contextlib import redirect_stdout

import pytest

from pagelab_tools.sim import curves, results, simulator
from tests.sim.simulation import TRACES, catalogue, plan, random_string, read

LOOPS = [*range(30)] * 9 + [*range(40, 0, -1), *range(40)] * 9
STRINGS = {
    "one page": ["5w", "5"],
    "writes and hints": [*random_string(1, 3000, 60, hints=0.1), "|", "3"],
    "loops": LOOPS,
    "uniform": random.Random(2).choices(range(300), k=9000),
    "reads": random_string(3, 9000, 200, writes=0),
}


@pytest.mark.parametrize("policy", curves.STACK_POLICIES)
@pytest.mark.parametrize("name", STRINGS)
def test_one_pass_counts_as_the_policy_does(name, policy):
    for most in (7, 310):
        made = plan(policy, range(1, most + 1))
        with read(STRINGS[name]) as string:
            *_, curve = curves.one_pass(made.policies[0], string, most)
            found = list(curves.counts_at(curve, made.frames, string.references))
            expected = list(simulator.start("run", made, made.policies[0], made.frames, string))
        if policy == "opt" and name in ("one page", "writes and hints"):
            for counts in expected:
                del counts["writes"]
        assert found == expected


def test_distances_of_a_known_string():
    lru, opt = (catalogue().policies[name] for name in curves.STACK_POLICIES)
    with read(TRACES / "belady.txt") as string:
        assert curves.distances(lru, string, 9) == [0, 0, 2, 2, 3]
        assert curves.distances(opt, string, 9) == [0, 3, 2, 1, 1]


def test_an_edited_policy_file_is_believed(monkeypatch, capsys):
    monkeypatch.setitem(catalogue().policies, "lru",
                        dataclasses.replace(catalogue().policies["lru"], source="fifo"))
    monkeypatch.setattr(curves, "STACK_POLICIES", ("fifo",))
    with read(TRACES / "textbook.txt") as string:
        rows = simulator.simulate(plan("lru", range(1, 1200)), string)
    assert rows[2]["faults"] == 15 and "run on its own" in capsys.readouterr().err


@pytest.mark.parametrize("style", ["json", "latex", "plain"])
def test_rows_are_printed_without_being_kept(style):
    parser = argparse.ArgumentParser()
    results.add_arguments(parser)
    args = parser.parse_args([f"--{style}"] * (style != "plain"))
    made = plan("lru,opt", range(1, 1002))
    with read("1w 2 3 1") as string, open(os.devnull, "w") as null, redirect_stdout(null):
        tracemalloc.start()
        rows = simulator.simulate(made, string)
        tracemalloc.reset_peak()  # the buffer for the engine's output is gone
        results.print_rows(rows, args)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert peak < 2002 * 250  # a row takes about 1,500 bytes


def test_more_than_a_thousand_counts(pagelab, tmp_path):
    arguments = ["sim", "--frames", "1-1500", "--refs", " ".join(random_string(5, 200))]
    whole = json.loads(pagelab(*arguments, "--policy", "lru,opt", "--json").stdout)
    done = pagelab(*arguments, "--policy", "lru,opt", "--csv", "--faults-only",
                   "--plot", tmp_path / "curve.svg")
    rows = list(csv.DictReader(done.stdout.decode().splitlines()))
    assert list(rows[0]) == ["policy", "frames", "references", "faults", "hits", "evictions"]
    assert rows == [{key: str(row[key]) for key in rows[0]} for row in whole] and len(rows) == 3000
    assert "stack distance" in (tmp_path / "curve.svg").read_text()
    assert b"only lru and opt" in pagelab(*arguments, "--policy", "fifo", status=2).stderr


def test_counts_shared_among_cores_come_back_in_order(monkeypatch):
    made = plan("fifo,clock", range(1, 12))
    with read(random_string(6)) as string:
        together = simulator.simulate(made, string)
        monkeypatch.setattr(simulator, "LONG_WORK", 0)
        monkeypatch.setattr(simulator.batch, "cores", lambda: 3)
        assert simulator.simulate(made, string) == together
