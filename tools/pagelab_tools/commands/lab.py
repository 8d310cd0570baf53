"""List the labs, hand one out, grade a student or a class, or try a lab of your own.

`grade` exits with 0 for full marks, and 1 for less. It gives no mark, and exits with 2, if it
cannot tell which files are the work or the edition that they were written for is not at hand, and
with 125 if the set-up is broken. With --class it exits with 0 once the marks are written.
docs/instructors.md has the details.
"""

import argparse
import secrets
import shlex
import textwrap
from pathlib import Path

from ..base import batch
from ..base.batch import parse_count
from ..base.errors import PagelabError
from ..base.host import check_output_path
from ..course import gradebook
from ..course.labs import (autograder, classroom, editions, manifest, student_tree, submission,
                           validation, withholding)
from ..machine.options import parse_seconds

EXAMPLE = """
pagelab lab list
pagelab lab start 2-clock ~/lab2
pagelab lab start 8 ~/lab8 --withhold 3,4
pagelab lab grade ~/lab2
pagelab lab grade ~/lab2 --gradescope results.json
pagelab lab grade upload.zip --lab 3 --edition 1 --edition-tree ~/pagelab-1.0.0
pagelab lab grade --class submissions.zip --lab 2 --roster gradebook.csv --csv marks.csv
pagelab lab gradescope 2 autograder.zip
pagelab lab validate labs/examples/lfu
"""

SEEDS = 999_999
NAME = "as in the list; or its number, its word, or the folder of a lab of your own"
VISIBILITIES = ("visible", "after_due_date", "after_published", "hidden")
FOR_A_CLASS = ("csv", "roster", "column", "feedback")


def add_check_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timeout", type=parse_seconds, default=60, metavar="SECONDS",
                        help="after which a check counts as hanging (default: 60)")


def add_marking_options(parser: argparse.ArgumentParser) -> None:
    add_check_options(parser)
    parser.add_argument("--seed", type=parse_count, metavar="N",
                        help="of lab 1's session (default: the student's), or of lab 7's workloads "
                        "(default: 1)")
    parser.add_argument("--visibility", choices=VISIBILITIES, default="visible", metavar="WHEN",
                        help=f"of the checks on Gradescope: {', '.join(VISIBILITIES)}")


def add_grade_options(grade: argparse.ArgumentParser) -> None:
    grade.add_argument("work", metavar="WORK", type=Path, nargs="*",
                       help="one student's tree, folder, zip or tar file, or their task files")
    grade.add_argument("--lab", metavar="NAME", help="which lab (default: the one WORK names)")
    grade.add_argument("--edition", type=parse_count, metavar="N",
                       help="which edition of the lab; 1 is release 1.0's (default: the one that "
                       "the work shows)")
    grade.add_argument("--edition-tree", type=Path, action="append", default=[], metavar="DIR",
                       help="a full pagelab that has an earlier edition, repeatable (default: "
                       "git history)")
    grade.add_argument("--gradescope", metavar="FILE", help="also write Gradescope's results.json")
    grade.add_argument("--only", action="append", default=[], metavar="CHECK",
                       help="run just this check, repeatable")
    grade.add_argument("--jobs", type=parse_count, default=batch.cores(), metavar="N",
                       help="checks, or students of a class, at a time (default: one a core)")
    add_marking_options(grade)

    group = grade.add_argument_group("a whole class")
    group.add_argument("--class", dest="submissions", type=Path, metavar="SUBMISSIONS",
                       help="the zip of all submissions from Canvas or Moodle, or a folder")
    group.add_argument("--csv", type=Path, metavar="FILE", help="where to write the marks")
    group.add_argument("--roster", type=Path, metavar="FILE",
                       help="the gradebook that Canvas or Moodle exported; --csv then gets a copy "
                       "with the marks filled in")
    group.add_argument("--column", metavar="TITLE",
                       help="the assignment in Canvas's gradebook (default: the one named for "
                       "the lab)")
    group.add_argument("--feedback", type=Path, metavar="DIR",
                       help="for a file for each student (default: marks-feedback for marks.csv)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("list", help="show the labs")

    start = actions.add_parser("start", help="make a tree with the lab's solution cut out")
    start.add_argument("name", metavar="NAME", help=NAME)
    start.add_argument("folder", metavar="DIR", type=Path, help="new, or empty")
    start.add_argument("--seed", type=parse_count, metavar="N",
                       help="of lab 1's session (default: random)")
    start.add_argument("--withhold", action="append", default=[], metavar="LABS",
                       help="other labs, such as 3,4, whose solutions the tree is to have only as "
                       "compiled objects")

    add_grade_options(actions.add_parser("grade", help="run the lab's checks on a student's work, "
                                         "or on a class's"))

    gradescope = actions.add_parser("gradescope", help="write the zip of a lab's autograder")
    gradescope.add_argument("name", metavar="NAME", help=NAME)
    gradescope.add_argument("zip", metavar="FILE.zip", type=Path, help="to upload to Gradescope")
    add_marking_options(gradescope)

    validate = actions.add_parser("validate", help="try a lab's manifest, hand-out and checks")
    validate.add_argument("name", metavar="NAME", help=NAME)
    add_check_options(validate)


def list_labs(args: argparse.Namespace) -> int:
    for lab in manifest.all_labs():
        hours = f"about {lab.hours} h" if lab.hours else ""
        print(f"{lab.name:<15}{lab.level:<8}{hours:<12}{lab.title}")
    return 0


def start(args: argparse.Namespace) -> int:
    lab = manifest.find(args.name)
    withheld = [manifest.find(name.strip()) for names in args.withhold for name in names.split(",")]
    student_tree.start(lab, args.folder, args.seed or 1 + secrets.randbelow(SEEDS), withheld)
    print(f"Lab {lab.name}: {lab.title}\n"
          f"  read    {args.folder / 'README.md'}\n"
          f"  edit    {' '.join(lab.task_files)}\n"
          f"  check   cd {shlex.quote(str(args.folder))} && make test")
    if solved := withholding.solved_in(args.folder, lab):
        numbers = ",".join(other.name.partition("-")[0] for other in [*withheld, *solved])
        print(f"The tree holds the solutions of {', '.join(other.name for other in solved)}.\n"
              f"If you will set those labs too, start again with --withhold {numbers}")
    return 0


def grade_class(args: argparse.Namespace) -> int:
    if args.work or args.gradescope or not (args.lab and args.csv):
        raise PagelabError("--class needs --lab NAME and --csv FILE, and takes neither WORK nor "
                           "--gradescope")
    if args.column and not args.roster:
        raise PagelabError("--column needs a --roster")
    lab = manifest.find(args.lab)
    check_output_path(args.csv)
    roster = gradebook.read(args.roster) if args.roster else None
    if roster:
        number, _, word = lab.name.partition("-")
        roster.choose_column(args.column, [f"lab {number}", word or number])
    request = editions.Request(lab, args.submissions, args.only, args.seed, args.timeout,
                               args.edition_tree, jobs=1)
    feedback = args.feedback or Path(f"{args.csv.with_suffix('')}-feedback")
    return classroom.grade_class(request, args.edition, roster, args.csv, feedback, args.jobs)


def lab_named_by(folder: Path) -> str:
    marker = editions.read_marker(folder)
    names = {marker[0]} if marker else submission.stamped_labs(folder)
    if len(names) != 1:
        raise PagelabError("the work does not say which lab it is for; give --lab NAME")
    return names.pop()


def grade(args: argparse.Namespace) -> int:
    if args.submissions:
        return grade_class(args)
    if not args.work or any(getattr(args, name) for name in FOR_A_CLASS):
        raise PagelabError("name one student's WORK; or give --class SUBMISSIONS, which "
                           f"{', '.join('--' + name for name in FOR_A_CLASS)} are for")
    if args.gradescope:
        check_output_path(args.gradescope)
    with submission.opened(args.work) as folder:
        lab = manifest.find(args.lab or lab_named_by(folder))
        report = editions.Request(lab, folder, args.only, args.seed, args.timeout,
                                  args.edition_tree, args.jobs).grade(args.edition)
    if args.gradescope:
        Path(args.gradescope).write_text(report.for_student().for_gradescope(args.visibility))
    print(report.as_text())
    return 0 if report.score == report.maximum else 1


def gradescope(args: argparse.Namespace) -> int:
    lab = manifest.find(args.name)
    student_tree.refuse_student_copy()
    check_output_path(args.zip)
    autograder.write(lab, args.zip, [f"--{name}={getattr(args, name)}" for name in
                                     ("timeout", "seed", "visibility") if getattr(args, name)])
    print(f"Wrote {args.zip}, the autograder of {lab.name}, edition {lab.edition}. It holds the "
          "solutions: it is for Gradescope, and not for students.")
    return 0


def validate(args: argparse.Namespace) -> int:
    student_tree.refuse_student_copy()
    trial, status = validation.Validation(manifest.find(args.name), args.timeout), 0
    for claim, problems in trial.stages():
        print(f"{'FAIL' if problems else 'ok':<5}{claim}", flush=True)
        for problem in problems:
            print(textwrap.indent(problem, " " * 8))
            status = 1
    if trial.untried:
        print(f"Not tried, for want of a file in solution/: {', '.join(trial.untried)}")
    return status


def run(args: argparse.Namespace) -> int:
    actions = {"list": list_labs, "start": start, "grade": grade, "gradescope": gradescope,
               "validate": validate}
    return actions[args.action](args)
