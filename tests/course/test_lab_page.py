"""`pagelab web --lab`: what the page holds, and its checks in a real browser, offline."""

import configparser
import functools
import json
import re
import subprocess

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.course.lab_page import checks
from pagelab_tools.course.labs import cutting, manifest, student_tree
from tests.course.lab_mistakes import MISTAKES
from tests.course.lab_work import LABS, reference
from tests.support import browser, pages
from tests.support.student import at_lab, marks
from tests.views.conftest import driver  # noqa: F401

PROMISED = ["2-clock", "3-cow", "4-swap", "8-page-tables"]


@pytest.fixture(scope="session")
def page_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labs")
    return functools.cache(lambda lab: pages.page_with_editor(folder / f"{lab}.html", "--lab", lab))


@pytest.fixture
def open_lab(driver, page_of):  # noqa: F811
    yield lambda name: at_lab(driver, page_of(name))
    driver.execute_script("localStorage.clear()")
    driver.get("about:blank")
    assert browser.errors(driver) == []


def run_one(student, check):
    student.press("Checks")
    student.find(f"[data-check={check}] .check-one").click()
    student.wait()
    return marks(student)[check]


def assert_the_grader_agrees(student, pagelab, folder):
    """On the hand-in as it is, for each check that the page ran. Returns the page's scores."""
    scores = {name: float(mark["score"]) for name, mark in marks(student).items()
              if mark["verdict"] not in ("undecided", "waiting")}
    pagelab("lab", "grade", student.download("Download hand-in", folder), "--gradescope",
            folder / "results.json", *(f"--only={name}" for name in scores), status=None,
            timeout=None)
    graded = {test["name"].partition(":")[0]: test["score"]
              for test in json.loads((folder / "results.json").read_text())["tests"]}
    assert scores and scores == {name: graded[name] for name in scores}, marks(student)
    return scores


def check_of(**fields):
    parser = configparser.ConfigParser()
    parser["check"] = {"title": "A check", "points": "1", **fields}
    return manifest.Check("mine", parser["check"])


@pytest.mark.parametrize("fields, reason", [
    ({"kind": "boot", "run": "--frames 16 --swap 1M --load-control -- demo"}, "^$"),
    ({"kind": "explore"}, "kind 'explore'"),
    ({"kind": "boot", "run": "-- demo", "repeat": "3"}, "'repeat'"),
    ({"kind": "boot", "run": "--numa 2 -- demo"}, "no --numa"),
    ({"kind": "boot", "run": "--swap 1G -- demo"}, "too small"),
    ({"kind": "boot", "run": "-- vmbench"}, "no vmbench")])
def test_a_check_that_the_page_does_not_wholly_understand_is_left_to_the_grader(fields, reason):
    assert re.search(reason, checks.obstacle(check_of(**fields)))


def test_a_hint_fits_the_same_failures_in_javascript():
    patterns = [hint.when for lab in LABS.values() for hint in lab.hints]
    patterns += map(re.compile, [r"(?i)\Aleaked", r"a (?i:pa[gx]e\sfault)\Z", r"(?P<n>\d+) slots"])
    texts = ["a PAGE fault", "A page fault", "Leaked 3 slots", "x leaked",
             *(word for pattern in patterns for word in pattern.pattern.lstrip("^").split("|"))]
    script = """const [patterns, texts] = JSON.parse(require("fs").readFileSync(0));
        console.log(JSON.stringify(patterns.map((p) => texts.map((t) => RegExp(...p).test(t)))))"""
    given = json.dumps([list(map(checks.for_javascript, patterns)), texts])
    done = subprocess.run(["node", "-e", script], input=given.encode(), capture_output=True)
    assert json.loads(done.stdout) == [[bool(pattern.search(text)) for text in texts]
                                       for pattern in patterns]


@pytest.mark.parametrize("arguments, complaint", [
    (["--lab", "1"], "only `lab grade` can run"), (["--lab", "99"], "no lab '99'"),
    (["--lab", "2", "--frames", "16"], "goes only with"), (["--withhold", "3"], "needs --lab")])
def test_wrong_calls(pagelab, tmp_path, arguments, complaint):
    done = pagelab("web", "-o", tmp_path / "page.html", *arguments, status=2)
    assert complaint in done.stderr.decode()
    assert not (tmp_path / "page.html").exists()


@pytest.mark.parametrize("name", [PROMISED[0], *(pytest.param(name, marks=pytest.mark.slow)
                                                 for name in PROMISED[1:])])
def test_a_page_holds_no_more_of_the_solution_than_a_students_tree(page_of, name, tmp_path):
    lab, held = LABS[name], b"\0".join(pages.contents(page_of(name)))
    student_tree.start(lab, tmp_path / "tree", 1)
    handed_out = b"\0".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    secrets = {check.text(key) for check in lab.checks for key in ("victims", "faults")}
    for path in (*lab.code_files, *lab.compiled):
        source = (SOURCE_ROOT / path).read_text()
        secrets |= cutting.telling_lines(source)
        if path in lab.code_files:  # its compiled form would have these among its symbols
            secrets |= {word for word in cutting.STATIC_NAME.findall(source) if "_" in word}
    secrets = {secret for secret in secrets if secret.encode() not in handed_out}
    assert len(secrets) > 5
    assert [secret for secret in secrets if secret.encode() in held  # and not inside a longer name
            and re.search(rb"(?<!\w)%s(?!\w)" % re.escape(secret.encode()), held)] == []


def test_a_wrong_clock_fails_with_its_hint_and_the_right_one_passes(open_lab):
    student, right = open_lab("2-clock"), reference("2-clock")
    assert "Belady" in student.text("#handout h1")
    student.write(next(each for each in MISTAKES if each.name == "R is ignored").made_in(right))
    mark = run_one(student, "clock-victims")
    assert mark["verdict"] == "failed" and "should have evicted page" in mark["text"]
    assert "Hint: Here the R bits made no difference" in mark["text"]
    student.write(right)
    assert student.find("#outdated").is_displayed()
    assert run_one(student, "clock-victims")["verdict"] == "passed"


@pytest.mark.slow
@pytest.mark.parametrize("name", PROMISED)
def test_a_lab_goes_from_its_start_to_full_marks(open_lab, name, pagelab, tmp_path):
    student, lab = open_lab(name), LABS[name]
    student.press("Check")
    assert set(assert_the_grader_agrees(student, pagelab, tmp_path).values()) == {0}

    student.write(reference(name))
    student.press("Check")
    assert assert_the_grader_agrees(student, pagelab, tmp_path) == {
        check.name: check.points for check in lab.checks if not checks.obstacle(check)}
    for check in filter(checks.obstacle, lab.checks):
        assert check.name in student.text(".progress")
        assert "Only pagelab lab grade runs" in marks(student)[check.name]["text"]


def can_be_found_in_the_page(mistake):
    return mistake.lab in PROMISED and not any(
        checks.obstacle(check) for check in LABS[mistake.lab].checks if check.name == mistake.check)


@pytest.mark.slow
@pytest.mark.parametrize("mistake", filter(can_be_found_in_the_page, MISTAKES),
                         ids=lambda each: f"{each.lab}: {each.name}")
def test_a_mistake_is_explained_as_the_grader_explains_it(open_lab, mistake):
    student = open_lab(mistake.lab)
    student.write(mistake.made_in(reference(mistake.lab)))
    mark = run_one(student, mistake.check)
    assert mark["verdict"] == "failed"
    assert re.search(mistake.message, " ".join(mark["text"].split()))


@pytest.mark.slow
def test_a_hand_in_loads_again_and_a_hang_is_found(open_lab, tmp_path):
    student, path = open_lab("8-page-tables"), "labs/8-page-tables/tables.c"
    start = student.editor()["text"]
    text = re.sub(r"(\*tables_walk\(.*\n\{\n)", r"\1    while (directory) continue;\n", start)
    student.editor(text)
    hand_in = student.download("Download hand-in", tmp_path)
    student.editor(start)
    student.load(hand_in)
    assert "yours" in student.text(".editing option:checked")
    line = text[:text.index("while (directory)")].count("\n") + 1
    said = run_one(student, "walk")["text"]
    assert "It hangs" in said and f"in tables_walk, at line {line} of {path}" in said
    assert open_lab("8-page-tables").editor()["text"] == text
