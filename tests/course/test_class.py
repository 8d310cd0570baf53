"""`lab grade --class`: whose each upload is, and the marks of a made-up class."""

import csv
import signal
import subprocess

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.course import gradebook
from pagelab_tools.course.labs import student_tree, uploads
from tests.course import mock_class, test_gradebook
from tests.course.lab_work import BELADY, put, reference
from tests.course.mock_class import LAB, zipped
from tests.course.test_lab_set_up import with_broken

CANVAS = test_gradebook.CANVAS.format("")
MOODLE = test_gradebook.MOODLE.format("")
GROUPS = """\
Identifier,Full name,Status,Group,Grade,Maximum grade
Participant 31,Ann Example,Submitted,Red team,,10.00
Participant 32,Bo Mock,Submitted,Red team,,10.00
Participant 33,Cy Sample,No submission,Blue team,,10.00
"""
BLIND = "Identifier,Status,Grade,Maximum grade\nParticipant 31,Submitted,,10.00\n"
ANN = "Exampl\xe9, Ann"


@pytest.mark.parametrize("roster, names, expected", [
    (None, ["ann_1001_50001_clock.c", "ann_1001_50002_2_aging.c", "team_2_1002_50003_clock.c",
            "bo_LATE_1003_50004_20260302_clock.c", "cy_1004_text.html"],
     [("ann", "1001", 2, ""), ("bo", "1003", 1, "late"), ("cy", "1004", 1, ""),
      ("team_2", "1002", 1, "")]),
    (None, ["LATE_anon_x7Qp2_50001_clock.c", "anon_x7Qp2_50002_aging.c", "notes.txt"],
     [("anon_x7Qp2", "", 2, "late"), ("notes.txt", "", 0, "whose")]),
    (None, ["all/student-1.zip", "all/student-2.tar.gz", "all/student-2/clock.c"],
     [("student-1", "", 1, ""), ("student-2", "", 2, "")]),
    (CANVAS, ["exampl\xe9ann_1001_1002_7_clock.c", "redteam_1002_8_clock.c", "dee_1009_9_clock.c"],
     [(ANN, "1001", 1, ""), ("Mock, Bo", "1002", 1, "handed in as redteam"),
      ("Sample, Cy", "1003", 0, ""), ("dee", "1009", 1, "not in the roster")]),
    (CANVAS, ["ann/clock.c", "Bo Mock.zip", "1003/clock.c"],
     [(ANN, "1001", 1, ""), ("Mock, Bo", "1002", 1, ""), ("Sample, Cy", "1003", 1, "")]),
    ("Name\nAnn Example\n", ["exampleann_1001_7_clock.c"], [("Ann Example", "", 1, "")]),
    (MOODLE, ["Ann Example_31_assignsubmission_file_/clock.c",
              "Ann Example_31_assignsubmission_onlinetext/onlinetext.html",
              "Dee Dummy_32_assignsubmission_file_clock.c"],
     [("Ann Exampl\xe9", "31", 2, "late"), ("Bo Mock", "32", 0, ""),
      ("Dee Dummy", "32", 1, "not in the roster")]),
    (GROUPS, ["Red team_33_assignsubmission_file/clock.c"],
     [("Ann Example", "31", 1, "Red team"), ("Bo Mock", "32", 1, "Red team"),
      ("Cy Sample", "33", 0, "")]),
    (BLIND, ["Participant_31_assignsubmission_file/clock.c"], [("Participant 31", "31", 1, "")])])
def test_whose_each_upload_is(tmp_path, roster, names, expected):
    roster = roster and gradebook.read(put(tmp_path, {"roster.csv": roster}) / "roster.csv")
    hand_ins = uploads.sort_out(put(tmp_path / "class", dict.fromkeys(names, "")), roster)
    assert [(each.student.name, each.student.id, len(each.uploads)) for each in hand_ins] == [
        row[:3] for row in expected]
    for each, (*_, remark) in zip(hand_ins, expected):
        said = " ".join(["late"] * each.late + each.remarks + [each.doubt]).strip()
        assert remark in said and bool(said) == bool(remark)


def command(folder, name, only=()):
    return [SOURCE_ROOT / "tools/pagelab", "lab", "grade", "--class", folder / "class.zip", "--lab",
            "2", "--csv", folder / f"{name}.csv", *(f"--only={check}" for check in only)]


def interrupt(words, after):
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.startswith(f"[{after}/") for line in process.stderr)
        process.send_signal(signal.SIGINT)
        process.communicate()


def check_marks(folder, name, students, only=()):
    with open(folder / f"{name}.csv") as file:
        rows = list(csv.DictReader(file))
    assert [(row["id"], row["score"], row["status"]) for row in rows] == [
        (each.id, "", "check") if each.fails is None else (each.id, str(each.score(only)), "graded")
        for each in students]
    for row, each in zip(rows, students):
        assert each.note in row["note"] and row["note"].startswith("late") == each.late
        assert each.note or row["note"] in ("", "late")
        feedback = (folder / f"{name}-feedback/{row['student']}_{each.id}.txt").read_text()
        assert f"Score: {row['score']}/" in feedback if row["score"] else "No mark" in feedback


def test_a_small_class_gets_the_same_marks_after_an_interruption(tmp_path):
    only = ["clock-victims", "belady"]
    students = list(mock_class.members(10, mock_class.MISHAPS[:5]))
    put(tmp_path, {"class.zip": mock_class.canvas_zip(students)})
    subprocess.run(command(tmp_path, "whole", only), check=True)
    check_marks(tmp_path, "whole", students, only)

    interrupt(command(tmp_path, "resumed", only), after=3)
    kept = {path: path.stat().st_ino for path in tmp_path.glob("resumed-feedback/.progress/*.json")}
    subprocess.run(command(tmp_path, "resumed", only), check=True)
    assert len(kept) >= 3 and all(path.stat().st_ino == inode for path, inode in kept.items())
    assert (tmp_path / "resumed.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()


@pytest.mark.slow
def test_a_class_of_150(tmp_path):
    students = list(mock_class.members(150))
    put(tmp_path, {"class.zip": mock_class.canvas_zip(students)})
    interrupt(command(tmp_path, "marks"), after=75)
    subprocess.run(command(tmp_path, "marks"), check=True)
    check_marks(tmp_path, "marks", students)


def test_marks_go_into_the_gradebook_and_new_work_is_graded_again(pagelab, tmp_path):
    def grade(anns_answer):
        put(tmp_path, {"roster.csv": CANVAS, "class.zip": zipped({
            "exampleann_1001_1_answers.txt": student_tree.stamped(LAB, "answers.txt", anns_answer),
            "exampleann_1001_2_clock.c": "same", "=dee_1009_3_clock.c": "same",
            "samplecy_1003_4_clock.c": "same"})})
        done = pagelab(*command(tmp_path, "marks", ["belady"])[1:], "--edition", LAB.edition,
                       "--roster", tmp_path / "roster.csv")
        assert b"2 graded, 2 to check by hand:\n  Mock, Bo: nothing was handed in" in done.stdout
        assert (tmp_path / "roster.csv").read_text() == CANVAS
        return (tmp_path / "marks.csv").read_text()

    assert grade("belady = 1 2") == test_gradebook.CANVAS.format("0.00")
    assert grade(BELADY) == test_gradebook.CANVAS.format("20.00")
    summary = (tmp_path / "marks-feedback/summary.csv").read_text()
    assert "clock.c identical to that of Sample, Cy" in summary
    assert "\n'=dee,1009,,check," in summary
    assert "Sample" not in (tmp_path / "marks-feedback/Exampl\xe9-Ann_1001.txt").read_text()


@pytest.mark.labs
def test_a_broken_set_up_gives_the_class_no_marks(pagelab, tmp_path):
    put(tmp_path, {"class.zip": zipped({"ann.zip": zipped(reference("2-clock"))})})
    done = pagelab(*command(tmp_path, "marks", ["clock-kernel"])[1:], status=125,
                   env=with_broken("qemu-system-i386", tmp_path))
    assert b"set-up is broken" in done.stderr and not (tmp_path / "marks.csv").exists()
    assert not list(tmp_path.glob("marks-feedback/.progress/*"))
