"""Set a problem that fits on paper, solve one of your own, or set and mark one for a class.

  translate    pages, base and bounds, or segments     string       replacement, from empty memory
  walk         page tables in a dump of memory         belady       the anomaly
  table-size   linear, in levels, and inverted         table        replacement, from a full memory
  tlb          hits, reach and access time             working-set  W(t, tau), and policies like it
  fits         first, best, worst and next fit         allocation   equal and proportional
  buddy        splitting and merging

The same seed and options always give the same problem, so hand it out without --solution and keep
the answer.
"""

import argparse
import functools
import io
import json
import random
import sys
from pathlib import Path
from typing import Callable

from ..base import markup
from ..base.batch import parse_count
from ..base.errors import PagelabError, note
from ..base.host import check_output_path
from ..course import gradebook
from ..course.exercises import class_set, kinds, marking, replacement, replacement_sheet
from ..course.exercises.kinds.givens import OPTIONS, number_from, require
from ..course.exercises.worksheet import Worksheet, counted
from ..machine.options import parse_setting
from ..sim import planning, variations

EXAMPLE = """
pagelab exercise --policy lru,clock --seed 7
pagelab exercise --policy lru,clock --seed 7 --solution --latex > sheet.tex
pagelab exercise --kind walk --seed 2 --exam
pagelab exercise --kind buddy --memory 256K --requests 'A=21K B=60K free A' --solution
pagelab exercise --kind tlb --roster class.csv --secret WORD --out week3
pagelab exercise --mark week3/answers.csv --roster class.csv --out week3 --csv marks.csv
"""

DEFAULT_KIND, DEFAULT_FOLDER = "string", Path("sheets")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [--kind KIND] [--seed N] [--solution] [OPTIONS]"
    parser.add_argument("--kind", choices=[*replacement.KINDS, *kinds.KINDS], metavar="KIND",
                        help=f"one of those above (default: {DEFAULT_KIND})")
    parser.add_argument("--form", help="; ".join(
        f"of {kind}: {', '.join(forms)}" for kind, forms in kinds.KINDS.items() if len(forms) > 1))
    parser.add_argument("--seed", type=number_from(0, 2 ** 64 - 1), metavar="N",
                        help="which problem (default: any; standard error says which)")
    parser.add_argument("--solution", action="store_true", help="add the worked answer")
    parser.add_argument("--exam", action="store_true",
                        help="leave out the definitions, and add blank grids")
    formats = parser.add_argument_group("output").add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON")
    markup.add_arguments(formats)

    group = parser.add_argument_group("a class")
    group.add_argument("--roster", type=Path, metavar="FILE",
                       help="Canvas's gradebook, Moodle's worksheet, or a CSV of names and ids")
    group.add_argument("--secret", metavar="WORD", help="chooses each student's problem")
    group.add_argument("--out", type=Path, metavar="FOLDER",
                       help=f"for the sheets and their key (default: {DEFAULT_FOLDER})")
    group.add_argument("--mark", type=Path, metavar="ANSWERS", help="mark this CSV by that key")
    group.add_argument("--csv", type=Path, metavar="FILE",
                       help="with --mark: write the roster there, with the marks filled in")
    group.add_argument("--column", metavar="TITLE", help="the assignment, in Canvas's gradebook")

    group = parser.add_argument_group("replacement: string, belady, table and working-set")
    group.add_argument("--policy", type=planning.split_policies, action="extend", metavar="A,B",
                       help=f"up to {replacement.MOST_POLICIES} names or files ending in .c "
                       "(default: fifo,lru,opt, or what suits the kind)")
    group.add_argument("--frames", type=parse_count, metavar="N",
                       help="(default: 3, or 4 with a table); also those of an allocation")
    group.add_argument("--length", type=number_from(4, 40), metavar="N",
                       help="references (default: about 14, or 8 after a table)")
    group.add_argument("--set", dest="settings", type=parse_setting, action="append", default=[],
                       metavar="KEY=VALUE", help="a parameter such as tau; repeatable")
    variations.add_rule_arguments(group)

    group = parser.add_argument_group("stating a problem of another kind")
    for name, (parse, shape, meaning) in OPTIONS.items():
        group.add_argument(kinds.flags([name]), type=parse, metavar=shape,
                           help=f"{', '.join(kinds.taking(name))}: {meaning}")


def setter(args: argparse.Namespace) -> tuple[Callable[[int], Worksheet], bool]:
    """What makes the problem of a seed, and whether the seed matters."""
    given = {name: value for name in OPTIONS if (value := getattr(args, name)) is not None}
    varied = variations.Variations(arrival_r=args.arrival_r, ties=args.ties)
    if args.kind in replacement.KINDS:
        for name in [*given, *["form"] * bool(args.form)]:
            raise PagelabError(f"{kinds.flags([name])} is not for --kind {args.kind}"
                               + "; `pagelab sim --why` solves your own string" * (name == "refs"))
        plan = replacement.plan_for(args.kind, args.policy, args.frames, dict(args.settings),
                                    varied)
        return lambda seed: replacement_sheet.worksheet(
            replacement.draw(args.kind, plan, args.length, seed)), True
    others = {"frames": args.frames, "policy": args.policy, "length": args.length,
              "set": args.settings, "ties": args.ties != "loaded", "arrival_r": not args.arrival_r}
    given |= {name: value for name, value in others.items() if value}
    form = kinds.choose_form(args.kind, args.form, given)
    return functools.partial(kinds.worksheet, form, given), not kinds.is_stated(form, given)


def set_for_class(args: argparse.Namespace) -> None:
    require(args.roster and args.secret, "sheets for a class need both --roster and --secret")
    require(args.seed is None, "with a roster, --secret takes the place of --seed")
    roster, folder = gradebook.read(args.roster), args.out or DEFAULT_FOLDER
    make, seeded = setter(args)
    require(seeded, "these options state the problem, so every student would get the same")
    dealt = class_set.deal(roster.students, args.secret, make)
    class_set.write(folder, dealt, class_set.key_record(dealt, args.kind, args.secret),
                    None if args.json else markup.from_args(args), args.exam)
    note(f"wrote {counted(len(dealt), 'sheet')} to {folder / 'students'}; keep the key, which is "
         "beside that folder, to yourself")


def mark(args: argparse.Namespace) -> None:
    require(args.roster, "--mark needs the --roster")
    roster, folder = gradebook.read(args.roster), args.out or DEFAULT_FOLDER
    key = class_set.read_key(folder)
    require(args.kind in (None, key.kind) and (
        args.secret is None or class_set.digest(args.secret, "") == key.secret_check),
        f"the sheets in {folder} are of another kind or secret; name their folder with --out")
    if args.csv:
        check_output_path(str(args.csv))
        require(not args.csv.exists() or not any(map(args.csv.samefile, (args.roster, args.mark))),
                "--csv must not replace the roster or the answers")
        roster.choose_column(args.column, [key.kind])
    results = marking.mark(args.mark, roster, key)
    if args.csv:
        args.csv.write_bytes(roster.filled(results, marking.FULL_MARKS))
    sys.stdout.write(gradebook.table(results).decode())
    unmarked = sum(result.score is None for result in results)
    note(f"{len(results) - unmarked} graded, and {unmarked} for a person to check")


def set_one(args: argparse.Namespace) -> None:
    make, seeded = setter(args)
    require(seeded or args.seed is None, "these options state the problem, so it has no --seed")
    seed = random.randrange(100_000) if args.seed is None else args.seed
    sheet, style = make(seed), markup.from_args(args)
    if args.json:
        print(json.dumps(sheet.as_json(args.kind, args.solution, seed=seed if seeded else None),
                         indent=2))
        return
    solution = sheet.solution("Solution" + f", for seed {seed}" * seeded, style)
    print(*sheet.problem("Exercise", style, args.exam), *(solution if args.solution else ()),
          sep="\n\n")
    if seeded and args.seed is None:
        note(f"--seed {seed} gives this problem again")
    elif not seeded and not args.solution:
        note("--solution adds the answer")


def run(args: argparse.Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # for names, × and µ, whatever the locale
    if args.mark:
        mark(args)
        return 0
    require(not args.csv and not args.column, "--csv and --column go with --mark")
    args.kind = args.kind or DEFAULT_KIND
    if args.roster or args.secret is not None or args.out:
        set_for_class(args)
    else:
        set_one(args)
    return 0
