"""List the labs, make a student's tree for one, or grade it.

`grade` exits with 0 for full marks, and 1 for less. It gives no mark, and exits with 2, if the
edition that the work was done on is not at hand, and with 125 if the set-up is broken.
docs/instructors.md has the details.
"""

import argparse
import secrets
import shlex
from pathlib import Path

from ..base.batch import parse_count
from ..base.host import check_output_path
from ..course.labs import editions, manifest, student_tree
from ..machine.options import parse_seconds

EXAMPLE = """
pagelab lab list
pagelab lab start 2-clock ~/lab2
pagelab lab start 8 ~/lab8 --withhold 3,4
pagelab lab grade ~/lab2 --gradescope results.json
pagelab lab grade upload --lab 3 --edition 1 --edition-tree ~/pagelab-1.0.0
"""

SEEDS = 999_999


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("list", help="show the labs")

    start = actions.add_parser("start", help="make a tree with the lab's solution cut out")
    start.add_argument("name", metavar="NAME", help="as in the list; or its number, or its word")
    start.add_argument("folder", metavar="DIR", type=Path, help="new, or empty")
    start.add_argument("--seed", type=parse_count, metavar="N",
                       help="of lab 1's session (default: random)")
    start.add_argument("--withhold", action="append", default=[], metavar="LABS",
                       help="other labs, such as 3,4, whose solutions the tree is to have only as "
                       "compiled objects")

    grade = actions.add_parser("grade", help="run the lab's checks on the task files in DIR")
    grade.add_argument("folder", metavar="DIR", type=Path,
                       help="a student's tree, or any folder with the task files")
    grade.add_argument("--lab", metavar="NAME", help="which lab (default: the one DIR is for)")
    grade.add_argument("--edition", type=parse_count, metavar="N",
                       help="which edition of the lab; 1 is release 1.0's (default: the one that "
                       "the work shows)")
    grade.add_argument("--edition-tree", type=Path, action="append", default=[], metavar="DIR",
                       help="a full pagelab that has an earlier edition, repeatable (default: "
                       "git history)")
    grade.add_argument("--gradescope", metavar="FILE", help="also write Gradescope's results.json")
    grade.add_argument("--only", action="append", default=[], metavar="CHECK",
                       help="run just this check, repeatable")
    grade.add_argument("--seed", type=parse_count, metavar="N",
                       help="of lab 1's session (default: the student's), or of lab 7's workloads "
                       "(default: 1)")
    grade.add_argument("--timeout", type=parse_seconds, default=60, metavar="SECONDS",
                       help="for each check (default: 60)")


def start(args: argparse.Namespace) -> int:
    lab = manifest.find(args.name)
    withheld = [manifest.find(name.strip()) for names in args.withhold for name in names.split(",")]
    student_tree.start(lab, args.folder, args.seed or 1 + secrets.randbelow(SEEDS), withheld)
    print(f"Lab {lab.name}: {lab.title}\n"
          f"  read    {args.folder / 'README.md'}\n"
          f"  edit    {' '.join(lab.task_files)}\n"
          f"  check   cd {shlex.quote(str(args.folder))} && make test")
    return 0


def grade(args: argparse.Namespace) -> int:
    lab = manifest.find(args.lab or editions.lab_of(args.folder))
    if args.gradescope:
        check_output_path(args.gradescope)
    report = editions.Request(lab, args.folder, args.only, args.seed, args.timeout,
                              args.edition_tree).grade(args.edition)
    if args.gradescope:
        Path(args.gradescope).write_text(report.for_gradescope())
    print(report.as_text())
    return 0 if report.score == report.maximum else 1


def run(args: argparse.Namespace) -> int:
    if args.action != "list":
        return start(args) if args.action == "start" else grade(args)
    for lab in manifest.all_labs():
        hours = f"about {lab.hours} h" if lab.hours else ""
        print(f"{lab.name:<15}{lab.level:<8}{hours:<12}{lab.title}")
    return 0
