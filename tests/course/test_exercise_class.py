"""`pagelab exercise` for a class: a sheet for each student, and marking their answers."""

import csv
import json
from pathlib import Path

import pytest

from pagelab_tools.course.exercises.answers import judge
from pagelab_tools.course.exercises.worksheet import ANY_ORDER, HEX, Question

from .test_exercise_latex import compiled, overflows

CANVAS = ('Student,ID,Section,Lab 2 (70),Week 3 (71)\r\n    Points Possible,,,100.00,20.00\r\n'
          '"Adams, Alice",1001,A,90.00,\r\n"Wąs, Łukasz",1002,A,,\r\n'
          '"../=SUM(1), 芳",1003,A,,7.00\r\n"Doe, Dana",1004,B,,\r\n')
SET = "--kind allocation --roster class.csv --secret swordfish"


@pytest.fixture
def key(exercise):
    Path("class.csv").write_bytes(CANVAS.encode())
    assert exercise(SET)[0] == 0
    return json.loads(Path("sheets/key.json").read_text())["sheets"]


def right_answers(sheet):
    return [Question(**each).answered().partition(", or about")[0] for each in sheet["questions"]]


def marks(exercise, rows, more=""):
    with open("answers.csv", "w", newline="") as file:
        csv.writer(file).writerows(rows)
    status, printed, said = exercise(f"--mark answers.csv --roster class.csv {more}")
    assert status == 0, said
    return [row[2:] for row in csv.reader(printed.splitlines())][1:]


def test_each_student_has_a_problem_of_their_own_and_no_seed(exercise, key):
    sheets = {path.name: path.read_text() for path in Path("sheets/students").iterdir()}
    assert sorted(sheets) == ["adams-alice-1001.txt", "doe-dana-1004.txt", "sum-1-芳-1003.txt",
                              "wąs-łukasz-1002.txt"]
    assert len({text.split("\n\n")[1] for text in sheets.values()}) == 4
    alice = sheets["adams-alice-1001.txt"]
    assert str(key["1001"]["seed"]) not in alice and "swordfish" not in alice
    again = exercise(f"--kind allocation --seed {key['1001']['seed']}")[1]
    assert again.replace("Exercise", "Exercise for Adams, Alice (1001)") == alice
    assert Path("sheets/key.txt").read_text().count("Answers for") == 4


def test_the_key_of_sheets_that_are_out_is_never_lost(exercise, key):
    before = Path("sheets/key.json").read_bytes()
    for other in ("--secret another", "--kind buddy", "--minimum 5"):
        status, _, said = exercise(f"{SET} {other}")
        assert status == 2 and "name a new folder" in said
    assert Path("sheets/key.json").read_bytes() == before
    Path("sheets/answers.csv").write_text("filled in")
    Path("class.csv").write_bytes(CANVAS.replace('"Adams', '"New, N",1000,A,,\r\n"Adams').encode())
    assert exercise(SET)[0] == 0 and Path("sheets/answers.csv").read_text() == "filled in"
    later = json.loads(Path("sheets/key.json").read_text())["sheets"]
    assert later.pop("1000") and later == key


def test_marks_go_into_the_gradebook_and_doubt_is_never_a_mark(exercise, key):
    alice, lukasz, third, _ = map(right_answers, key.values())
    header = Path("sheets/answers.csv").read_text().splitlines()[0].split(",")
    found = marks(exercise, [header, ["", "1001", *alice], ["lukasz was", "1002", "0", *lukasz[1:]],
                             ["", "1003", "lots", *third[1:]], ["Doe, Dana", "1004"],
                             ["Eve", "666", *alice], ["Alice Adams", "1004", *alice]],
                  "--csv marks.csv --column 'week 3'")
    assert found == [
        ["100", "graded", ""], ["75", "graded", "wrong: 1"],
        ["", "check", f"cannot read 'lots' for question 1, whose answer is {third[0]}"],
        ["", "check", "gave no answers"], ["", "check", "line 6 names no student of the roster"],
        ["", "check", "line 7 names more than one student"]]
    assert Path("marks.csv").read_bytes().decode() == CANVAS.replace(
        "90.00,", "90.00,20.00").replace("1002,A,,", "1002,A,,15.00")


def test_two_rows_for_one_student(exercise, key):
    alice, lukasz, *_ = map(right_answers, key.values())
    rows = [["Name", "4", "Question 1: equal", "q2", "3."], ["Alice Adams", alice[3], *alice[:3]]]
    assert marks(exercise, [*rows, rows[1]])[0] == ["100", "graded", ""]
    assert marks(exercise, [*rows, ["Alice Adams", *lukasz]])[0][1:] == [
        "check", "has rows that differ"]


@pytest.mark.parametrize("line, message", [
    ("--mark short.csv --roster class.csv", "questions 1 to 4, but the columns are for 1 and 2"),
    ("--mark short.csv --roster class.csv --secret other", "another kind or secret"),
    ("--mark short.csv --roster class.csv --out elsewhere", "there is no elsewhere/key.json"),
    ("--mark short.csv --roster class.csv --csv class.csv", "must not replace"),
    ("--mark class.csv --roster class.csv", "no header row"),
    ("--kind tlb --roster class.csv", "both --roster and --secret"),
    (f"{SET} --frames 9 --sizes 1,2", "every student would get the same"),
    (f"{SET} --out .", "is not empty"),
])
def test_a_wrong_call_names_its_cause(exercise, key, line, message):
    Path("short.csv").write_text("id,Q1,Q2\n1001,1,2\n")
    status, printed, said = exercise(line)
    assert (status, printed) == (2, "") and message in said


@pytest.mark.parametrize("kind", [
    "translate", "walk", "table-size", "tlb", "fits", "buddy", "belady",
    *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("string", "table", "working-set"))])
def test_ones_own_answers_earn_full_marks_and_a_neighbours_do_not(exercise, kind):
    Path("class.csv").write_text("id\n1\n2\n3\n")
    assert exercise(f"--kind {kind} --roster class.csv --secret s --json")[0] == 0
    assert not {"seed", "working", "solution"} & set(
        json.loads(Path("sheets/students/1.json").read_text()))
    first, second, _ = map(right_answers,
                           json.loads(Path("sheets/key.json").read_text())["sheets"].values())
    found = marks(exercise, [["id", *range(1, len(first) + 1)], [1, *first], [2, *second],
                             [3, *first]])
    assert found[:2] == [["100", "graded", ""]] * 2 and float(found[2][0]) < 70


def test_a_classs_sheets_compile(exercise, key, tmp_path):
    assert exercise(f"{SET} --latex --exam")[0] == 0
    for name in ("all-sheets.tex", "key.tex"):
        log = compiled(tmp_path, Path("sheets", name).read_text())
        assert overflows(log) == [] and "(4 pages" in log


@pytest.mark.parametrize("answer, unit, right, wrong, unreadable", [
    ([32], "KB", ["32", "32.0", "32K", "32 KiB", "32,768 bytes", "2^15 B", "'32", "32,00"],
     ["32768", "32 MB", "33", "", "?", "32,000", "none"], ["32 ns", "thirty-two", "1/2/2024"]),
    ([131072], "", ["131,072", "131.072", "131 072", "2^17", "128K", "0x20000", "131072 entries",
                    "2¹⁷", "１３１０７２"], ["131", "131072.5"], ["2**x"]),
    ([8199.8], "ns", ["8199.8", "8200", "8,199.8", "8.199,8", "8199,8", "8.2 us", "≈ 8,2 µs"],
     ["8.2", "8000", "8.2 ms"], ["8.2 KB"]),
    ([0x1b], HEX, ["0x1b", "1B", "001bh", "27"], ["0x27", "fault"], ["1.00E+03"]),
    (["fault"], HEX, ["Page fault", "segfault", "invalid", "-"], ["0xfa"], ["maybe"]),
    ([3, 13], "", ["3,13", "(3, 13)", "3 13", "page 3, offset 13", "3; 13"], ["13, 3", "3"],
     ["3.13"]),
    ([0, 1024], "KB", ["0, 1,024", "0, 1 MB", "0,1024 KB"], ["0, 1"], []),
    ([2, 5, "none"], "", ["2, 5, must wait", "2 5 -"], ["2, 5", "2, 5, 1"], []),
    (["M", "H", "M"], "", ["MHM", "m h m", "miss, hit, miss"], ["MHH", "MH"], []),
    ([1, 2, 4], ANY_ORDER, ["{4, 1, 2}"], ["1 2", "1 2 2", "1 2 3 4"], []),
])
def test_ways_to_write_an_answer(answer, unit, right, wrong, unreadable):
    verdicts = dict.fromkeys(right, True) | dict.fromkeys(wrong, False) | dict.fromkeys(unreadable)
    assert {text: judge(Question("", answer, unit), text) for text in verdicts} == verdicts
