"""Demand segmentation on the real MMU, against the worked example and a model."""

import json
import random
import re

import pytest

from pagelab_tools.machine.options import RunOptions
from pagelab_tools.views.segments import runs
from pagelab_tools.views.segments.workload import Workload
from tests.mm.test_disk_faults import failing, slots
from tests.views.test_debug import debug, table

EXAMPLE = ["--memory", 100000, "--sizes", "A=5000,B=5000,C=40000,D=45000,E=25000,F=20000",
           "--refs", "E B D A C F C B E E F E C A"]
KEYS = ("fit", "faults", "evictions", "compactions", "bytes_in", "bytes_moved")
SETTINGS = {"segment_memory": 100000, "segment_compact": 1, "check": 20}


def test_the_worked_example(pagelab):
    plain = pagelab("segments", *EXAMPLE, "--fit", "first,best,worst", "--json")
    compacted = pagelab("segments", *EXAMPLE, "--fit", "first", "--compact", "--json")
    rows = [("first", 9, 4, 0, 175000, 0), ("best", 8, 3, 0, 170000, 0),
            ("worst", 10, 6, 0, 215000, 0), ("first", 8, 3, 1, 170000, 55000)]
    found = json.loads(plain.stdout) + json.loads(compacted.stdout)
    assert found == [dict(zip(KEYS, row)) for row in rows]


def model(load, fit, replace, compact):
    """The counts, and each segment's base after each reference."""
    bases, used, history, last_end = {}, set(), [], 0  # bases is kept oldest first
    counts = dict.fromkeys(KEYS[1:], 0)
    for name in load.references:
        size = load.sizes[name]
        while name not in bases:
            order = sorted(bases, key=bases.get)
            starts = [0, *(bases[each] + load.sizes[each] for each in order)]
            ends = [*(bases[each] for each in order), load.memory]
            holes = {start: end - start for start, end in zip(starts, ends) if end - start >= size}
            if holes:
                rank = {"first": lambda start: 0, "best": holes.get,
                        "worst": lambda start: -holes[start], "next": last_end.__gt__}[fit]
                bases[name] = min(holes, key=rank)
                last_end = bases[name] + size
                counts["faults"] += 1
                counts["bytes_in"] += size
            elif compact and sum(ends) - sum(starts) >= size:
                counts["compactions"] += 1
                for place, each in enumerate(order):
                    base = sum(load.sizes[lower] for lower in order[:place])
                    counts["bytes_moved"] += load.sizes[each] * (base != bases[each])
                    bases[each] = base
            else:
                oldest = next(iter(bases))
                base = bases.pop(oldest)
                if replace == "clock" and oldest in used:
                    bases[oldest] = base
                else:
                    counts["evictions"] += 1
                used.discard(oldest)
        used.add(name)
        history.append(dict(bases))
    return counts, history


QUICK = [("first", "clock", False), ("best", "clock", True), ("worst", "fifo", True),
         ("next", "fifo", False)]


@pytest.mark.parametrize("fit, replace, compact", [
    pytest.param(*case, marks=() if case in QUICK else pytest.mark.slow)
    for case in [(fit, replace, compact) for fit in ("first", "best", "worst", "next")
                 for replace in ("fifo", "clock") for compact in (False, True)]])
def test_random_cases_agree_with_the_model(fit, replace, compact):
    dice = random.Random(f"{fit} {replace} {compact}")
    unit = dice.choice([1, 777])  # with few distinct sizes, holes tie and fit exactly
    sizes = {f"s{number}": unit * dice.randint(1, 12) for number in range(16)}
    load = Workload(unit * 40, sizes, dice.choices(list(sizes), range(1, 17), k=200))
    run = runs.with_segments(RunOptions(timeout=120), load, fit, replace, compact)
    counts, history = model(load, fit, replace, compact)
    assert [step.bases for step in run.steps] == history
    assert {key: getattr(run, key) for key in counts} == counts
    assert len(run.fault_us) == run.faults


def test_segments_too_large_for_a_limit_in_bytes(pagelab):
    done = pagelab("segments", "--memory", "4M", "--sizes", "A=2200001,B=1100001,C=1M", "--refs",
                   "B A C B", "--fit", "first", "--json")
    assert json.loads(done.stdout) == [dict(zip(KEYS, ("first", 4, 2, 0, 5448579, 0)))]


def test_the_steps_the_plot_and_paging(pagelab, tmp_path):
    text = pagelab("segments", *EXAMPLE, "--fit", "best", "--steps", "--plot",
                   tmp_path / "holes.svg").stdout.decode()
    assert re.search(r"2  B  \|E={11}B==\.{35}\|  load at 25,000", text)
    assert re.search(r"best fit +8 +3 +0 +170,000 +0 +[\d.]+ % external", text)
    simulated = pagelab("sim", "--json", "--policy", "fifo", "--frames", 24, "--refs", " ".join(
        str(100 * ord(name) + page) for name in EXAMPLE[-1].split()
        for page in range({"A": 2, "B": 2, "C": 10, "D": 11, "E": 7, "F": 5}[name])))
    faults = json.loads(simulated.stdout)[0]["faults"]
    assert re.search(rf"paging +{faults} .* 7.6 % internal", text)
    assert "best fit: 8 faults" in (tmp_path / "holes.svg").read_text()


def test_registers_selectors_and_processes(boot):
    result = boot("segment_cases", "a_register_outlives_an_eviction", "so_do_ds_and_es",
                  "a_register_outlives_a_move", "a_signal_handler_may_evict_the_segment_in_use",
                  "any_selector_may_come_back_from_a_handler", "bad_selectors_end_in_signals",
                  "wrong_calls_fail", "a_child_has_copies", "exec_drops_segments",
                  "a_process_may_be_killed_in_a_fault", frames=64, swap="8M",
                  settings=SETTINGS | {"chaos": 5})
    assert result.counters["segment_bytes_moved"] > 0


@pytest.mark.parametrize("replace", ["fifo", "clock"])
def test_instructions_that_need_two_segments(boot, replace):
    result = boot("segment_cases", "an_instruction_whose_segments_cannot_fit_is_sigbus",
                  "one_whose_segments_fit_ends_even_among_rivals",
                  settings=SETTINGS | {"segment_compact": 0, "segment_replace": replace})
    assert result.stderr.count(b"their 120000 bytes do not fit in a segment_memory of 100000") == 2


def test_full_swap(boot):
    boot("segment_cases", "full_swap_refuses_new_segments_only", swap="1M", settings=SETTINGS)


@pytest.mark.parametrize("case, kind, bad", [
    ("an_unreadable_segment_is_sigbus", "read", [3]),
    ("an_unwritable_segment_is_not_created", "write", range(1, 32)),
    ("bad_slots_are_replaced", "write", [2, 20])])
def test_a_disk_that_fails(boot, case, kind, bad):
    result = boot("segment_cases", case, swap="128K" if len(bad) > 2 else "1M", settings=SETTINGS,
                  blkdebug=failing(kind, slots(*bad)))
    assert result.counters["disk_errors"] > 0


def test_explain(pagelab):
    done = pagelab("run", "--set", "segment_memory=100", "--set", "segment_compact=1",
                   "--explain-kind", "segment", "--", "segments", stdin=b"3 40 30 50 3 0 1 2")
    assert re.findall(r"segment +(.*)", done.stderr.decode()) == [
        "0x00000007 is read in from swap: 40 bytes at 0",
        "0x0000000f is read in from swap: 30 bytes at 40",
        "0x00000007 is written to swap: a hole of 40 bytes opens at 0",
        "0x0000000f slides down: its 30 bytes are now at 0",
        "0x00000017 is read in from swap: 50 bytes at 30",
        "0x0000000f is destroyed: a hole of 30 bytes opens at 0",
        "0x00000017 is destroyed: a hole of 50 bytes opens at 30"]


@pytest.mark.parametrize("options, cause", [
    ("--memory 1000 --sizes A=1001 --refs A", "segment A has 1,001 bytes"),
    ("--sizes A=5 --refs B", "names 'B'"), ("--refs A", "needs --sizes"),
    ("--sizes A=0", "'0' is not a size"), ("--sizes A=1,A=2", "two sizes"),
    ("--fit last", "no fit 'last'")])
def test_wrong_options(pagelab, options, cause):
    assert cause in pagelab("segments", *options.split(), status=2).stderr.decode()


def test_gdb_shows_segments_and_nodes(tmp_path):
    (tmp_path / "mine.c").write_text('''#include "user/lib/segment.h"
        int main(void) {
            int first = segment_create(40), second = segment_create(30);
            segment_create(50);
            segment_use(first);
            segment_use(second);
            segment_destroy(first);
            return segment_destroy(0) != -1;
        }''')
    seen = debug({"stop": "delete; break destroy_for_program if selector == 0; continue",
                  "segments": "vm segments", "nodes": "vm nodes"},
                 "--numa=2", "--set=segment_memory=100", "--", str(tmp_path / "mine.c"))
    assert table(seen["segments"])[1:] == [
        line.split() for line in ("0 40 hole", "40 30 2 0xf 1 in memory", "70 30 hole",
                                  "- 50 2 0x17 0 on swap")]
    assert re.search(r"1 +\d+ +20 +10 +0x01000000-0x02000000", seen["nodes"])
    assert re.search(r"2 +0 +[1-9]\d* +0 +mine", seen["nodes"])
