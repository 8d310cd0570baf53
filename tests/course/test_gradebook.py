"""Rosters as Canvas, Moodle and spreadsheets write them, and the marks that go into them."""

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.course import gradebook
from pagelab_tools.course.gradebook import Result, Student

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Lab 1 (71),Lab 2: Clock (72),Lab 21 (73),Final Score
,,,,,,Manual Posting,,
    Points Possible,,,,,10.00,20.00,5.00,(read only)
"Exampl\xe9, Ann",1001,s1,ann,A,9.00,{},,90
"Mock, Bo",1002,s2,bo,A,,7.00,,35
"Sample, Cy",1003,s3,cy,B,,EX,,
"""
MOODLE = """\
Identifier,"Full name","Email address",Status,Grade,"Maximum grade","Grade can be changed",\
"Last modified (submission)","Last modified (grade)","Feedback comments"
"Participant 31","Ann Exampl\xe9",ann@example.org,"Submitted for grading - 2 hours late",{},50.00,\
Yes,"Monday, 2 March 2026, 9:00 AM",-,"Well
done"
"Participant 32","Bo Mock",bo@example.org,"No submission",,50.00,Yes,-,-,
"""
GERMAN = """\
ID;"Vollst\xe4ndiger Name";Status;Bewertung;Bestwertung;"Bewertung kann ge\xe4ndert werden";Zuletzt
Teilnehmer/in31;"Ann Exampl\xe9";Abgegeben;{};50,00;Ja;-
Teilnehmer/in32;"Bo Mock";Abgegeben;;50,00;Ja;-
"""


def roster_of(tmp_path, text, encoding="utf-8"):
    (tmp_path / "roster.csv").write_bytes(text.encode(encoding))
    return gradebook.read(tmp_path / "roster.csv")


@pytest.mark.parametrize("encoding, ending", [("utf-8", "\n"), ("utf-8-sig", "\r\n"),
                                              ("utf-16", "\r\n"), ("cp1252", "\r")])
@pytest.mark.parametrize("text, mark", [(CANVAS, "17.00"), (MOODLE, "42.50"), (GERMAN, "42,50")],
                         ids=["canvas", "moodle", "german"])
def test_a_mark_is_scaled_and_no_other_byte_changes(tmp_path, text, mark, encoding, ending):
    text = text.replace("\n", ending)
    roster = roster_of(tmp_path, text.format(""), encoding)
    roster.choose_column(None, ["lab 2"])
    ann, bo, *excused = roster.students
    assert roster.find("ann example") == ann and roster.find(bo.id) == bo
    results = [Result(ann, 85), Result(bo, None), Result(Student("Stranger", "9"), 1),
               *(Result(student, 100) for student in excused)]
    assert roster.filled(results, 100) == text.format(mark).encode(encoding)


def test_moodle_says_who_was_late(tmp_path):
    students = roster_of(tmp_path, MOODLE.format("")).students
    assert [(each.id, each.late) for each in students] == [("31", True), ("32", False)]


def test_the_assignment_is_never_a_guess(tmp_path):
    roster = roster_of(tmp_path, CANVAS.format(""))
    for title, column in (("lab 1", 5), ("clock", 6), ("Lab 21 (73)", 7), ("72", 6)):
        roster.choose_column(title)
        assert roster.column == column
    for title in (None, "lab", "Final Score"):
        with pytest.raises(PagelabError, match=r"--column.*Lab 1 \(71\); Lab 2"):
            roster.choose_column(title, ["lab 3"])
    only = "Student,ID,Section,{} (7)\nPoints Possible,,,5\nAnn,1,A,\n"
    roster_of(tmp_path, only.format("Paging")).choose_column(None, ["lab 3"])
    with pytest.raises(PagelabError, match="--column"):
        roster_of(tmp_path, only.format("Lab 1")).choose_column(None, ["lab 3"])


@pytest.mark.parametrize("text", [
    'Class list\n\nName,ID,\n"Example, Ann",7,\n\n"Mock, Bo",8,\nTotal,15,\n,,\n',
    "sep=;\nstudent id ;First name;SURNAME\n7;Ann;Example\n8; Bo ;Mock",
    "LastName\tFirstName\tID\nExample\tAnn\t7.0\nMock\tBo\t8\n"])
def test_a_plain_roster(tmp_path, text):
    assert [(each.name, each.id) for each in roster_of(tmp_path, text).students] == [
        ("Example, Ann", "7"), ("Mock, Bo", "8")]


@pytest.mark.parametrize("text, complaint", [
    ("Ann Example\nBo Mock\n", "no header row"), ("Name,ID\n", "lists no students"),
    ("Name,ID\nAnn,7\nBo,7\n", "line 3: '7' is on line 2 too"),
    ("Name,ID\nExample, Ann,7\n", "line 2: it has more cells"),
    ("Name,ID\nAnn,\n", "line 2: 'Ann' has no id"), ("PK\3\4", "workbook"),
    ("Name,ID\nAnn,2.02601E+11\n", "line 2: a spreadsheet has rounded the id"),
    (CANVAS.replace("20.00", "0.00"), "line 3: .*out of '0.00'"),
    (MOODLE.replace("Maximum grade", "Scale").replace("50.00", "Poor"), "number of points")])
def test_a_roster_that_could_be_misread_is_refused(tmp_path, text, complaint):
    with pytest.raises(PagelabError, match=complaint):
        roster_of(tmp_path, text).choose_column(None, ["clock"])


def test_in_our_own_table_a_name_stays_text():
    results = [Result(Student("=SUM(A1)", "+1"), 72.5, "late"),
               Result(Student("Mock, Bo", ""), None, "@home")]
    assert gradebook.table(results).decode() == (
        "student,id,score,status,note\n'=SUM(A1),'+1,72.5,graded,late\n"
        "\"Mock, Bo\",,,check,'@home\n")
