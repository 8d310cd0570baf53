"""Student trees, and what the graders make of right, empty and wrong solutions."""

import dataclasses
import json
import re
import subprocess

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.course.labs import (cutting, grading, manifest, student_tree, validation,
                                       withholding)
from pagelab_tools.sim import simulator, traces
from tests.course.lab_mistakes import MISTAKES
from tests.course.lab_work import LABS, answers_for_lab_1, grade, put, reference

CODE_LABS = [name for name in LABS if name != "1-fault"]
OTHER_SOLUTIONS = sorted(SOURCE_ROOT.glob("tests/course/lab_solutions/*/*/"))  # as LAB/NAME


def test_there_are_nine_labs_with_handouts(pagelab):
    listed = [line.split()[0] for line in pagelab("lab", "list").stdout.decode().splitlines()]
    assert listed == list(LABS) and len(listed) == 9
    for lab in LABS.values():
        assert sum(check.points for check in lab.checks) == 100
        handout = (lab.folder / "README.md").read_text()
        assert {"Goal", "Reading", "Task", "Questions"} <= set(re.findall("## (.*)", handout))
        assert all(path in handout for path in lab.task_files)
        assert f"Level: {lab.level}. Length: about {lab.hours} hours, which is an est" in handout
        if lab.files:
            assert re.findall("## (.*)", handout)[-1] == "Hints"
            assert all(f"`{check.name}`" in handout for check in lab.checks)


@pytest.mark.parametrize("name", LABS)
def test_a_handout_names_only_what_the_tree_has(name, tmp_path):
    student_tree.start(LABS[name], tmp_path, 1)
    assert [*validation.manifest_problems(LABS[name]), *validation.tree_problems(tmp_path)] == []
    handout = (tmp_path / "README.md").read_text()
    sources = "".join(path.read_text() for path in tmp_path.rglob("*.[ch]"))
    for word in set(re.findall(r"`([A-Za-z]+_\w+)[`(]", handout)):
        assert word in sources or word in (tmp_path / "answers.txt").read_text(), word


@pytest.mark.parametrize("name", LABS)
def test_a_tree_gives_nothing_away(name, tmp_path):
    lab = LABS[name]
    student_tree.start(lab, tmp_path, 1)
    files = {str(path.relative_to(tmp_path)): path.read_text(errors="replace")
             for path in tmp_path.rglob("*") if path.is_file()}
    forbidden = rf"\.git/|build/|tests/.*\.py|labs/(?!{name}/|lab.mk)|.*(key\.ini|\.pyc|/start/)"
    assert not [path for path in files if re.match(forbidden, path)]
    code = student_tree.skeletons(lab, 1) | dict.fromkeys(lab.compiled, "")
    shipped = student_tree.shipped_files(lab)
    secrets = withholding.solution_lines([lab], shipped, code)
    assert secrets or name in ("1-fault", "7-contest")
    assert [(path, line) for path in files for line in secrets if line in files[path]] == []
    answers = [check.words(key) for check in lab.checks for key in ("victims", "faults")]
    for words in filter(None, answers):
        assert not [path for path in files if re.search(r"\W+".join(words), files[path])]
    if name == "2-clock":
        users = {path for path in files if "page_clear_referenced(" in files[path]}
        assert {path for path in users if path.endswith(".c")} == {
            "mm/policy_services.c", "tools/sim/services.c", "tools/explore/processes.c"}


def test_a_page_loses_only_the_sections_that_tell_a_secret():
    page = "# Swap\n\nWhy.\n\n## The code\n\n### Out\n\nCall `evict`.\n\n### In\n\nRead it.\n"
    assert withholding.trimmed(page, ["`evict`"]) == page.replace("Call `evict`.\n\n",
                                                                  withholding.LEFT_OUT)


@pytest.mark.labs
def test_withheld_labs_come_compiled_and_the_tree_still_works(pagelab, tmp_path):
    def in_tree(*arguments):
        return subprocess.run([tmp_path / "tools/pagelab", *arguments], cwd=tmp_path, text=True,
                              capture_output=True, check=True, timeout=900).stdout

    pagelab("lab", "start", "8", tmp_path, "--withhold", "3,4", "--withhold", "clock", timeout=900)
    withheld = [LABS[name] for name in ("2-clock", "3-cow", "4-swap")]
    for path in (path for lab in withheld for path in lab.code_files):
        assert (tmp_path / path).read_text() == withholding.COMPILED
        lines = cutting.telling_lines((SOURCE_ROOT / path).read_text())
        longest = max(sorted(line for line in lines if line.endswith(";")), key=len).encode()
        assert not [each for each in tmp_path.rglob("*")
                    if each.is_file() and longest in each.read_bytes()]
    put(tmp_path, reference("8-page-tables"))
    assert "Score: 5/5" in in_tree("lab", "grade", ".", "--only", "live")  # it forks and swaps
    counted = in_tree("sim", "--policy", "clock", "--frames", "3", "--json", "--refs", "1 2 3 4 1")
    assert re.search(r'"faults": ?5', counted)


def test_a_cut_that_no_longer_matches_is_refused():
    source = ('/* A file. */\n#include "a.h"\n\n#include "b.h"\nstatic int half(int n)\n{\n'
              "    return n / 2;\n}\n\nint quarter(int n)\n{\n    return half(half(n));\n}\n")
    emptied = cutting.cut(source, ["quarter"], "a.c")
    assert "half(half" not in emptied and "n / 2" in emptied and "(void)half;" in emptied
    with pytest.raises(PagelabError, match="cannot cut arter out of a.c"):
        cutting.cut(source, ["arter"], "a.c")


def test_a_hint_that_is_a_guess_says_so(tmp_path):
    put(tmp_path, {"lab.ini": "[lab]\nformat = 1\n[check a]\ntitle = A\nkind = boot\npoints = 1\n"
                              "[hint sure]\nwhen = leak\ntext = Free it.\n"
                              "[hint unsure]\nwhen = crash\ntext = Pin it.\nguess = yes\n"})
    lab = manifest.load(tmp_path / "lab.ini")
    assert [grading.hint_for(lab, lab.checks[0], said) for said in ("a leak", "a crash")] == [
        "Free it.", "This is only a guess. Pin it."]


def test_wrong_calls(pagelab, tmp_path):
    put(tmp_path, {"thesis.txt": "mine"})
    assert b"left untouched" in pagelab("lab", "start", "2", tmp_path, status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]
    assert b"2-clock, 3-cow" in pagelab("lab", "start", "99", tmp_path / "new", status=2).stderr
    assert b"--lab NAME" in pagelab("lab", "grade", tmp_path, status=2).stderr
    assert b"clock-victims" in pagelab("lab", "grade", tmp_path, "--lab", "clock", "--only", "x",
                                       status=2).stderr


def test_code_that_does_not_compile_gets_gradescope_results(pagelab, tmp_path):
    folder, results = tmp_path / "a student's lab", tmp_path / "results.json"
    pagelab("lab", "start", "lab2", folder)
    put(folder, reference("2-clock") | {"mm/policy/clock.c": "int broken(\n",
                                        "tools/pagelab": "", "labs/2-clock/lab.ini": ""})
    pagelab("lab", "grade", folder, "--gradescope", results, "--only", "clock-counts",
            "--only", "belady", status=1)
    written = json.loads(results.read_text())
    assert written["score"] == 20
    assert [(test["score"], test["max_score"], test["status"]) for test in written["tests"]] == [
        (0, 15, "failed"), (20, 20, "passed")]
    assert "mm/policy/clock.c:1:1: error" in written["tests"][0]["output"]


@pytest.mark.parametrize("answer, complaint", [
    ("1 2 3 4 1 2 5 1 2 3 4 5", "No anomaly: FIFO takes 10 faults with 4 frames, and 5 with 5"),
    ("1 2 " * 16, "more than 30"), ("1 2 $(x)", "not a string of page numbers")])
def test_wrong_belady_strings(answer, complaint, tmp_path):
    report = grade("2-clock", put(tmp_path, {"answers.txt": f"belady = {answer}"}), only=["belady"])
    assert report.score == 0 and complaint in report.as_text()


def test_lab_1_is_graded_against_the_seeded_session(tmp_path):
    def score(answers, **options):
        text = "".join(f"{name} = {value}  # a note\r\n" for name, value in answers.items())
        return grade("1-fault", put(tmp_path, {"answers.txt": text}), **options).score

    right = answers_for_lab_1(4242)
    assert score(right) == 100
    assert score(right | {"slot": right["slot"] + 1, "word": "dunno"}) == 80
    assert score(answers_for_lab_1(7), seed=4242) <= 40  # a friend's answers
    assert score({"seed": 4242}) == 0


@pytest.mark.labs
@pytest.mark.parametrize("name", CODE_LABS)
def test_the_reference_gets_full_marks(name, tmp_path):
    assert grade(name, put(tmp_path, reference(name))).score == 100


@pytest.mark.labs
@pytest.mark.parametrize("folder", OTHER_SOLUTIONS,
                         ids=["/".join(each.parts[-2:]) for each in OTHER_SOLUTIONS])
def test_another_design_gets_full_marks(folder):
    assert grade(folder.parent.name, folder).score == 100


@pytest.mark.labs
@pytest.mark.parametrize("name", CODE_LABS)
def test_the_skeleton_builds_and_gets_nothing(name, tmp_path):
    report = grade(name, put(tmp_path, student_tree.skeletons(LABS[name], 1)))
    assert report.score == 0 and report.notes == grading.warnings(LABS[name].checks)
    assert "does not compile" not in report.as_text() and "hangs" not in report.as_text()


@pytest.mark.labs
@pytest.mark.parametrize("name, run", [
    ("3-cow", "--frames 64 --set check=100 -- demo --pages 128"), ("4-swap", "-- echo hello"),
    ("5-working-set", "-- faults"), ("6-allocators", "-- echo hello"),
    ("8-page-tables", "-- faults"), ("9-mapped-files", "--frames 64 -- demo --pages 128")])
def test_the_starting_kernel_runs_programs(name, run, tmp_path):
    ini = put(tmp_path, {"lab.ini": "[lab]\nformat = 1\n[check runs]\ntitle = It runs\n"
                                    f"kind = boot\npoints = 1\nrun = {run}\n"}) / "lab.ini"
    lab = dataclasses.replace(LABS[name], checks=manifest.load(ini).checks)
    report = grading.grade(lab, put(tmp_path, student_tree.skeletons(lab, 1)))
    assert report.score == 1, report.as_text()


@pytest.mark.labs
@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda each: f"{each.lab}: {each.name}")
def test_a_mistake_loses_marks_and_is_explained(mistake, tmp_path):
    files = mistake.made_in(reference(mistake.lab))
    mark = grade(mistake.lab, put(tmp_path, files), only=[mistake.check]).marks[-1]
    assert mark.score == 0 and re.search(mistake.message, " ".join(mark.explanation.split()))


@pytest.mark.labs
@pytest.mark.parametrize("check", ["split", "kernel"])
def test_code_that_hangs_is_stopped(check, tmp_path):
    files = reference("6-allocators")
    path = "mm/alloc/buddy.c"
    files[path] = cutting.replace_body(files[path], "buddy_alloc", path,
                                       "    for (;;)\n        continue;\n")
    report = grade("6-allocators", put(tmp_path, files), only=[check], timeout=5)
    assert report.score == 0
    assert "It hangs: it was stopped after 5 s. It was stuck in `buddy_alloc`" in report.as_text()


@pytest.mark.labs
@pytest.mark.parametrize("other", ["fifo", "enhanced-clock", "nfu"])
def test_another_algorithm_under_the_right_name_gets_nothing(pagelab, tmp_path, other):
    source = (SOURCE_ROOT / f"mm/policy/{other}.c").read_text()
    put(tmp_path, {f"{name}.c": source.replace(f'"{other}"', f'"{name}"')
                   for name in ("clock", "aging")})
    output = pagelab("lab", "grade", tmp_path, "--lab", "2", status=1, timeout=600).stdout
    assert output.endswith(b"Score: 0/100\n") and b"does not compile" not in output
    assert other != "fifo" or output.count(b"are the same as FIFO's") >= 2


@pytest.mark.parametrize("name, alike", [("clock", {"second-chance"}), ("aging", set())])
def test_only_the_right_algorithm_names_the_expected_victims(name, alike):
    check = next(each for each in LABS["2-clock"].checks if each.name == f"{name}-victims")
    frames, = check.numbers("frames")
    settings = dict(word.split("=") for word in check.words("set"))
    plan = simulator.plan(["all"], [frames], settings=settings)
    with traces.read(None, check.text("refs"), "pages") as string:
        victims = {policy.name: [page for step in simulator.steps(plan, policy, frames, string)
                                 for _, page, _ in step.get("evicted", [])]
                   for policy in plan.policies}
    assert {each for each in victims if victims[each] == check.words("victims")} == {name, *alike}


@pytest.mark.labs
def test_the_contest_scores_on_a_scale_once_the_policy_runs_in_the_kernel(tmp_path):
    lru = (SOURCE_ROOT / "mm/policy/lru.c").read_text()
    report = grade("7-contest", put(tmp_path, {"contest.c": lru}), only=["skewed", "loop"], seed=5)
    kernel, skewed, loop = (mark.score for mark in report.marks)
    assert kernel == 10 and 0 < skewed < 18 and loop == 0

    opt = (SOURCE_ROOT / "mm/policy/opt.c").read_text()
    report = grade("7-contest", put(tmp_path, {"contest.c": opt}), only=["loop"])
    assert report.score == 0 and "It counts once kernel passes" in report.as_text()


@pytest.mark.labs
def test_a_first_try_at_the_contest_earns_about_half(tmp_path):
    policy = (SOURCE_ROOT / "tests/course/untuned_policy.c").read_text()
    assert 35 < grade("7-contest", put(tmp_path, {"contest.c": policy})).score < 65


@pytest.mark.labs
def test_a_student_takes_lab_2_from_start_to_full_marks_in_their_own_tree(pagelab, tmp_path):
    folder = tmp_path / "lab 2"
    pagelab("lab", "start", "2-clock", folder)
    put(folder, reference("2-clock"))
    done = subprocess.run(["make", "test"], cwd=folder, capture_output=True, text=True, timeout=900,
                          env={"PATH": "/usr/bin:/bin", "HOME": str(tmp_path)})
    assert done.stdout.endswith("Score: 100/100\n"), done.stdout + done.stderr
