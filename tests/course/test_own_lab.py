"""An instructor's own lab, `lab validate`, and what `lab start` leaves in a tree."""

import shutil
import subprocess

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.course.labs import grading, links, manifest, validation
from tests.course.lab_work import LABS, put

EXAMPLE = SOURCE_ROOT / "labs/examples/lfu"
QUIZ = "[lab]\nformat = 1\n[check q]\ntitle = What is it?\nkind = answer\npoints = 10\n"


def quiz(folder, more):
    put(folder / "quiz", {"lab.ini": QUIZ + more, "README.md": ""})
    return manifest.load(folder / "quiz/lab.ini")


@pytest.mark.parametrize("answer, right, wrong", [
    ("4096", ["4096", "0x1000", "4,096", "4096.0"], ["4095", "4.096", "40,96", "many", "-4096"]),
    ("8.2", ["8.20", '"8.2"', "\uff18.2"], ["82", "8"]), ("0", ["0", "0x0"], [".", ""]),
    ("second chance\n  clock", ["Second-Chance", "CLOCK."], ["second", "fifo", "7"]),
    ("7 0 1", ["7, 0, 1", "7  0 1"], ["701", "1 0 7", "-7 0 1"])])
def test_a_fixed_answer_needs_no_seed_key_or_template(tmp_path, answer, right, wrong):
    lab = quiz(tmp_path, f"answer = {answer}\n")
    assert [grading.grade(lab, put(tmp_path / "work", {"answers.txt": f"q = {text}\n"})).score
            for text in right + wrong] == [10] * len(right) + [0] * len(wrong)


def test_a_question_with_no_answer_gives_no_mark(tmp_path):
    with pytest.raises(PagelabError, match=r"no mark: .*\[check q\] needs an `answer`"):
        grading.grade(quiz(tmp_path, ""), put(tmp_path / "work", {"answers.txt": "q = 1\n"}))


def test_a_students_tree_has_the_question_and_not_the_answer(pagelab, tmp_path):
    lab, tree = quiz(tmp_path, "answer = 271828\n"), tmp_path / "tree"
    pagelab("lab", "start", lab.folder, tree)
    assert "# What is it?\nq =\n" in (tree / "answers.txt").read_text()
    assert "answer = " not in (tree / "labs/quiz/lab.ini").read_text()
    put(tree, {"answers.txt": "q = 5\n"})
    own = subprocess.check_output([tree / "tools/pagelab", "lab", "grade", "."], cwd=tree)
    assert b"This is no grade" in own
    assert pagelab("lab", "grade", tree, "--lab", lab.folder, status=1).stdout.endswith(b"0/10\n")


@pytest.mark.parametrize("more, problem", [
    ("", "needs an `answer`, or a key.ini"),
    ("anwser = 1\n", "`anwser` is not a key; is it `answer`"),
    ("answer = 1\nneeds = p\n", "it needs p, which is not a check"),
    ("answer = 1\n[chek r]\n", "[chek r] is not a section"),
    ("answer = 1\n[check r]\ntitle = R\nkind = boot\npoints = 1\n", "kind boot needs `run`")])
def test_a_wrong_manifest_is_explained(tmp_path, more, problem):
    (_, problems), = validation.Validation(quiz(tmp_path, more), 60).stages()
    assert problem in "\n".join(problems)


def test_dead_links_are_found_and_can_be_unlinked(tmp_path):
    put(tmp_path, {"docs/b.md": "## The `R` bit\n", "README.md": (
        "[a](docs/b.md#the-r-bit) [`b`](docs/c.md) ![c](docs/b.md#other) [d](../out) "
        "[e](https://example.org) `[f](g)` `mm/none.c`\n")})
    assert [problem.split()[-6] for problem in validation.tree_problems(tmp_path)] == [
        "docs/c.md,", "docs/b.md#other,", "../out,", "mm/none.c,"]
    links.unlink_dead(tmp_path, tmp_path / "README.md")
    assert (tmp_path / "README.md").read_text().startswith("[a](docs/b.md#the-r-bit) `b` c d [e](")


@pytest.mark.labs
@pytest.mark.parametrize("lab", [EXAMPLE, "1-fault"])
def test_a_right_lab_is_valid(pagelab, lab):
    assert pagelab("lab", "validate", lab).stdout.count(b"ok   ") == 4


@pytest.mark.labs
def test_validation_finds_a_wrong_expectation_and_free_points(pagelab, tmp_path):
    lab = shutil.copytree(EXAMPLE, tmp_path / "10-lfu")
    text = (lab / "lab.ini").read_text().replace("victims = 3", "victims = 1")
    put(lab, {"lab.ini": text + "[check free]\ntitle = F\nkind = boot\npoints = 5\nrun = -- true\n",
              "HINTS.md": "See [the key](key.md).\n"})
    said = pagelab("lab", "validate", lab, status=1).stdout.decode()
    assert "HINTS.md links to key.md" in said and "the solution fails victims" in said
    assert "free gives 5 points for no work" in said


def test_start_says_which_solutions_the_tree_holds(pagelab, tmp_path):
    said = pagelab("lab", "start", "3", tmp_path).stdout.decode()
    held = said.partition("solutions of ")[2].partition(".\n")[0].split(", ")
    assert {"2-clock", "4-swap", "6-allocators"} <= set(held) <= set(LABS) - {
        "1-fault", "3-cow", "7-contest", "8-page-tables"}
    assert said.endswith(f"--withhold {','.join(name.partition('-')[0] for name in held)}\n")
