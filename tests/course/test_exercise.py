"""`pagelab exercise`, and the reasons and sheets that it shares with `sim --steps`."""

import json
import re

import pytest

from pagelab_tools.base import markup
from pagelab_tools.machine import build
from tests.sim.simulation import BUSY_SETTINGS, TABLE, random_string, steps

KINDS = [["--policy", "lru,clock"], ["--kind", "table", "--policy", "nfu,clock", "--arrival-r", 0],
         *(pytest.param(arguments, marks=pytest.mark.slow) for arguments in (
             ["--policy", "aging,nru", "--ties", "used"], ["--kind", "belady"],
             ["--kind", "working-set"]))]


def exercise(pagelab, *arguments):
    return json.loads(pagelab("exercise", *arguments, "--solution", "--json").stdout)


def test_the_same_seed_gives_the_same_exercise(pagelab):
    problem, solved, other = (
        pagelab("exercise", "--policy", "lru,clock", "--seed", *more).stdout.decode()
        for more in ([7], [7, "--solution"], [8]))
    assert "2 1 5 1 4 2 1 4 1 4 1 2 4 6" in problem and "2 1 5 1 4 2 1" not in other
    assert solved.startswith(problem) and "because" in solved and "because" not in problem


@pytest.mark.parametrize("options, refs, more", [
    ("--kind belady", "3 4 2 1 6 4 2 5 2 4 2 1 6 1 5", {"frames": [3, 4]}),
    ("--kind table", "3 1 5 2 5 3 7 5", {"start": [
        row.split() for row in ("page loaded used R M", "3 3 11 0 0", "7 2 14 1 1", "6 6 12 0 0",
                                "2 1 16 1 0")]}),
    ("--kind working-set", "1 4 6 1 3 5 7 4 3 7 1 7 2 1", {"times": [10, 12, 14]}),
])
def test_a_seed_gives_the_problem_that_it_was_released_with(pagelab, options, refs, more):
    problem = exercise(pagelab, *options.split(), "--seed", 7)
    assert problem | more | {"refs": refs} == problem


@pytest.mark.parametrize("arguments", KINDS, ids=lambda arguments: arguments[1])
def test_the_solution_agrees_with_replay(pagelab, arguments):
    problem = exercise(pagelab, *arguments, "--seed", 1)
    replayed = json.loads(pagelab("replay", *problem["arguments"], "--json").stdout)
    keys = ("policy", "frames", "faults", "hits", "evictions", "writes")
    assert ([[row[key] for key in keys] for row in replayed]
            == [[row[key] for key in keys] for row in problem["solution"]])
    assert len({row["faults"] for row in replayed}) == len(replayed)
    assert replayed[0]["references"] <= 20


@pytest.mark.parametrize("frames", [3, 5])
def test_an_exercise_on_beladys_anomaly(pagelab, frames):
    fewer, more = exercise(pagelab, "--kind", "belady", "--frames", frames, "--seed", 4)["solution"]
    assert more["frames"] == frames + 1 and more["faults"] > fewer["faults"]


def test_an_exercise_on_working_sets(pagelab):
    problem = exercise(pagelab, "--kind", "working-set", "--set", "tau=5", "--seed", 2)
    pages = problem["refs"].split()
    assert len(problem["times"]) == 3 and problem["working_sets"] == {
        str(time): sorted(set(pages[max(time - 5, 0):time])) for time in problem["times"]}


@pytest.mark.parametrize("arguments, message", [
    (["--kind", "belady", "--policy", "lru"], "stack algorithms"),
    pytest.param(["--policy", "clock,second-chance"], "clock and second-chance differ",
                 marks=pytest.mark.slow),
    (["--policy", "all"], "at most 6"),
])
def test_impossible_exercises(pagelab, arguments, message):
    done = pagelab("exercise", *arguments, "--seed", 1, status=2)
    assert message in done.stderr.decode() and not done.stdout


@pytest.mark.parametrize("policy, options, sentence", [
    ("fifo", {}, "Page 3 goes because it was loaded earliest (at t = 110)."),
    ("lru", {}, "Page 6 goes because it was used longest ago (at t = 250)."),
    ("nru", {}, "Page 8 goes because its class, (R, D) = (0, 0), is the lowest."),
    ("clock", {}, "Page 5 goes because it is the first page that the hand finds with R = 0, after "
                  "clearing R of 3."),
    ("opt", {"ties": "used"}, "Page 8 goes because it is never used again; it ties with 3 and 5, "
                              "but was used longest ago."),
    ("wsclock", {"tau": 25}, "Page 8 goes because it is the first clean page that the hand finds "
                             "with R = 0 and an age (31) above tau = 25, after stamping 3."),
])
def test_reasons(policy, options, sentence):
    assert steps("9 6", policy, 4, why=True, start=TABLE, **options)[0]["why"] == [sentence]


@pytest.mark.parametrize("policy", build.policy_names())
def test_every_victim_has_a_reason_and_asking_changes_nothing(policy):
    words = random_string(1, 150, 14)
    for prefetch in ("none", "dpmin"):
        explained = steps(words, policy, 8, prefetch, why=True, **BUSY_SETTINGS)
        for step in explained:
            named = [sentence.split()[1] for sentence in step.pop("why", ())]
            assert {page for _, page, _ in step.get("evicted", ())} <= set(named)
        assert explained == steps(words, policy, 8, prefetch, **BUSY_SETTINGS)


def test_steps_as_markdown_and_latex(pagelab):
    arguments = ["sim", "--why", "--policy", "aging", "--start", "A B", "--refs", "A A | Cw"]
    assert pagelab(*arguments, "--markdown").stdout.decode().splitlines()[2:12] == [
        "| time | 0 | 1 | 2 | 3 |",
        "| --- | --- | --- | --- | --- |",
        "| page | start | A | A | Cw |",
        "| frame 0 | A R- (00000000) | A R- (00000000) | A -- (10000000) | C RD (00000000) |",
        "| frame 1 | B R- (00000000) | B R- (00000000) | B -- (10000000) | B -- (10000000) |",
        "| fault |  |  |  | F |",
        "| victim |  |  |  | A |",
        "| tick |  |  | T |  |",
        "",
        "- t = 3: Page A goes because its (R, counter), (0, 10000000), is the lowest; it ties with "
        "B, but was loaded earliest."]
    latex = pagelab(*arguments, "--latex").stdout.decode()
    assert r"frame 1 & B R- (00000000) & B R- (00000000) & B -{}- (10000000) \\" in latex
    assert sorted(re.findall(r"\\begin(\{\w+})", latex)) == sorted(
        re.findall(r"\\end(\{\w+})", latex))


def test_names_stay_text():
    assert markup.Markdown().heading("<b>a|b_c\n# d") == r"### \<b\>a\|b\_c \# d"
    assert markup.Latex().heading(r"\input{a_b} 5%") == (
        r"{\raggedright\subsection*{\textbackslash{}input\{a\_b\} 5\%}}")
