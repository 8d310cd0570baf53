"""Under seeded random policies, settings and inputs, a report says what the summary says."""

import json
import random
import re
from collections import Counter

import pytest

from pagelab_tools.machine.events import records
from pagelab_tools.machine.events.records import EventType as Type
from pagelab_tools.sim import recording, simulator, step_table
from pagelab_tools.views.report import document
from pagelab_tools.views.report.of_trace import report_on_trace
from tests.sim import simulation
from tests.soak import PREFETCHERS, SWITCHES
from tests.views.report_page import Page

SIM_KEYS = {"faults": "faults", "evictions": "evictions", "pages read": "reads",
            "pages written": "writes"}
SUMMARY_NAMES = {"pages in": "pages read", "pages out": "pages written"}
KIND_KEYS = {"zero-fill": "zero", "file": "file", "swap": "swap", "copy-on-write": "cow",
             "reuse": "reuse", "soft": "soft"}
EVERY_STEP = """
    const forward = document.getElementById("forward");
    const slider = document.getElementById("position");
    slider.value = 0;
    slider.dispatchEvent(new Event("input"));
    return Array.from({length: slider.max}, () => {
      forward.click();
      return document.getElementById("frames").getAttribute("aria-label");
    });"""


def seeds(quick, slow):
    return [*range(quick),
            *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def random_exercise(dice, policy):
    """A plan, and a string for it."""
    varied = {"ties": dice.choice(["loaded", "used", "frame"]), "arrival_r": dice.randrange(2),
              "start": dice.choice([None, simulation.TABLE])}
    settings = {key: value for key, value in simulation.BUSY_SETTINGS.items() if dice.random() < .8}
    prefetch = dice.choice(["none"] * 4 + list(simulation.catalogue().prefetchers))
    made = simulation.plan(policy, [dice.randint(4, 8)], prefetch, **varied, **settings)
    ticks = dice.choice([0, 0.2])
    words = [f"{'| ' * (dice.random() < ticks)}{int(dice.triangular(0, 14))}{dice.choice('w  ')}"
             for _ in range(80)]
    return made, simulation.read(words, names=made.variations.page_names())


@pytest.mark.parametrize("seed", seeds(1, 10))
def test_the_simulator_has_an_event_for_all_that_it_counts(seed):
    for policy in simulation.catalogue().policies:
        made, reading = random_exercise(random.Random(f"{seed} {policy}"), policy)
        with reading as string:
            [row] = simulator.simulate(made, string)
            run = recording.record(made, string, window=5, limit=10**6)
        told = Counter(records.types_in(run.records))
        assert ([told[kind] for kind in (Type.FAULT, Type.EVICTED, Type.READ, Type.WRITE)],
                told[Type.REFERENCE], len(run.reasons)) == (
            [row[key] for key in SIM_KEYS.values()], row["hits"], row["evictions"]), policy


def frames_in_steps(header, steps):
    """After each reference, the frames that `sim --steps` draws, in the words of the report."""
    frames = {}
    step_table.apply(header.get("start", {}), frames, header.get("score_bits", 0))
    for step in steps:
        step_table.apply(step, frames, header.get("score_bits", 0))
        yield [f"frame {number}: page {frame.page} R={int('R' in frame.bits)} "
               f"D={int('D' in frame.bits)}{frame.score}{' (hand)' * (step.get('hand') == number)}"
               for number, frame in sorted(frames.items())]


@pytest.mark.parametrize("seed", seeds(6, 60))
def test_a_report_on_a_trace_agrees_with_sim(driver, tmp_path, seed):
    policies = sorted(simulation.catalogue().policies, reverse=True)
    made, reading = random_exercise(random.Random(seed), policies[7 * seed % len(policies)])
    with reading as string:
        header, *steps, row = simulator.steps(made, made.policies[0], made.frames[0], string)
        report = report_on_trace("", "", made, string, window=5, limit=10**6)
    (tmp_path / "report.html").write_text(document.render(report))
    page = Page(driver, tmp_path / "report.html")
    assert page.totals() == {name: row[key] for name, key in SIM_KEYS.items()}
    kinds = page.kinds()
    assert (kinds.pop("hit", 0), sum(kinds.values())) == (row["hits"], row["faults"])
    assert [[frame for frame in label.split("; ") if frame != "free"]
            for label in driver.execute_script(EVERY_STEP)] == list(frames_in_steps(header, steps))


def random_run(dice):
    """The options and the program."""
    online = [name for name, policy in simulation.catalogue().policies.items()
              if not policy.offline]
    frames = dice.randint(40, 96)
    options = ["--frames", frames, "--prefetch", dice.choice(PREFETCHERS), "--mem", "8M"]
    options += dice.choice([["--tuned"], ["--load-control"], ["--alloc", "equal"], []])
    options += ["--policy", dice.choice(online)]
    for name, value in SWITCHES.items():
        options += ["--set", f"{name}={value}"] * (dice.random() < 0.3)
    sizes = f"--pages {frames} --seed {dice.randrange(1000)}"
    programs = [f"workload random {sizes} --rounds 4",
                f"thrash {sizes} --processes 3 --touches 200",
                f"workload fork-tree {sizes} --rounds 1 --depth 2", f"demo --pages {frames}",
                "cat /bin/sh > /copy", "cat /bin/sh > /dev/shm/copy; cat /dev/shm/copy > /dev/null",
                "faults"]
    return [*options, "--", "sh", "-c", " & ".join(dice.sample(programs, 2)) + "; wait"]


def check_against_summary(pagelab, driver, folder, *arguments):
    done = pagelab("report", "-o", folder / "report.html", "--stats", folder / "stats", *arguments)
    summary = {SUMMARY_NAMES.get(name, name): int(count.replace(",", "")) for name, count in
               re.findall(r"^  ([a-z ]+?)  +([\d,]+)", done.stderr.decode(), re.MULTILINE)}
    del summary["peak frames"]
    counters = json.loads((folder / "stats").read_text())
    page = Page(driver, folder / "report.html")
    assert page.totals() == summary
    assert page.kinds() == {name: counters[f"faults_{key}"] for name, key in KIND_KEYS.items()
                            if counters[f"faults_{key}"]}
    return counters


@pytest.mark.parametrize("seed", seeds(2, 24))
def test_a_report_on_a_program_agrees_with_its_summary(pagelab, driver, tmp_path, seed):
    check_against_summary(pagelab, driver, tmp_path, *random_run(random.Random(seed)))


def test_a_victim_that_is_taken_back_is_no_eviction(pagelab, driver, tmp_path):
    counters = check_against_summary(pagelab, driver, tmp_path,
                                     "--tuned", "--mem", "8M", "--", "demo")
    assert counters["taken_back_standby"] + counters["taken_back_modified"] > 0


def test_wsclock_writes_more_pages_than_it_evicts_dirty(report, shared):
    page = report("--policy", "wsclock", "--frames", 79, shared / "traces/bzip.trace.gz")
    assert page.totals()["pages written"] == 391
