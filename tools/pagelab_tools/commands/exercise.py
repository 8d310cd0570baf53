"""Set a problem that fits on paper, and on which the policies differ.

The same seed and options always give the same problem, so hand it out without --solution and keep
the answer. Kinds: a plain `string`; `belady`, which shows the anomaly; `table`, which starts with
pages in memory; and `working-set`.
"""

import argparse
import dataclasses
import json
import random
from typing import Callable, Sequence

from ..base import markup
from ..base.errors import PagelabError
from ..course.exercises import sheet
from ..course.exercises.problems import KINDS, PAPER_SETTINGS, Problem, Run, Setter
from ..machine.options import parse_setting
from ..sim import planning, variations
from ..sim.engine import Record

EXAMPLE = """
pagelab exercise --policy lru,clock --seed 7
pagelab exercise --policy lru,clock --seed 7 --solution --latex > sheet.tex
pagelab exercise --kind belady --seed 2 --solution
pagelab exercise --kind table --policy nru,second-chance --seed 3
"""

MOST_POLICIES = 6
FORMAT_VERSION = 1


def number_from(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isascii() or not text.isdecimal() or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"'{text}' is not a number from {least} to {most:,}")
        return int(text)
    return parse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kind", choices=KINDS, default="string", help="(default: %(default)s)")
    parser.add_argument("--policy", type=planning.split_policies, action="extend", metavar="A,B",
                        help=f"up to {MOST_POLICIES} names or files ending in .c (default: "
                        f"{','.join(KINDS['string'].policies)}, or what suits the kind)")
    parser.add_argument("--seed", type=number_from(0, 2 ** 64 - 1), metavar="N",
                        help="which problem (default: any; the heading says which)")
    parser.add_argument("--solution", action="store_true", help="add the worked answer")
    parser.add_argument("--frames", type=number_from(2, 8), metavar="N",
                        help="(default: 3, or 4 with a table)")
    parser.add_argument("--length", type=number_from(4, 40), metavar="N",
                        help="references (default: about 14, or 8 after a table)")
    parser.add_argument("--set", dest="settings", type=parse_setting, action="append", default=[],
                        metavar="KEY=VALUE", help="a parameter such as tau; repeatable")
    variations.add_rule_arguments(parser.add_argument_group("the book's conventions"))
    formats = parser.add_argument_group("output").add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON")
    markup.add_arguments(formats)


def plan_from_args(args: argparse.Namespace) -> planning.Plan:
    kind = KINDS[args.kind]
    if args.kind == "working-set" and args.frames:
        raise PagelabError("the size of a working set comes from --set tau=N, not from --frames")
    sources = ["ws"] * (args.kind == "working-set") + list(args.policy or kind.policies)
    plan = planning.plan(sources, [args.frames or kind.frames], settings=dict(args.settings),
                         varied=variations.Variations(arrival_r=args.arrival_r, ties=args.ties))
    if len(plan.policies) > MOST_POLICIES:
        raise PagelabError(f"an exercise has at most {MOST_POLICIES} policies, to fit on paper")
    taken = planning.names_taken_by(plan.policies)
    defaults = {key: value for key, value in PAPER_SETTINGS.items() if key in taken}
    return dataclasses.replace(plan, settings=defaults | plan.settings)


def default_length(args: argparse.Namespace, plan: planning.Plan) -> int:
    """More frames take longer to fill, and more policies longer to tell apart."""
    kind = KINDS[args.kind]
    return (kind.length + 3 * max(plan.frames[0] - kind.frames, 0)
            + 2 * max(len(plan.policies) - 3, 0))


def as_json(problem: Problem, kind: str, seed: int, runs: Sequence[Run]) -> Record:
    record: Record = {
        "format": "pagelab-exercise", "version": FORMAT_VERSION, "kind": kind, "seed": seed,
        "policies": [policy.name for policy in problem.plan.policies],
        "frames": problem.plan.frames, "refs": problem.string(), "start": problem.table,
        "settings": problem.plan.settings, "times": problem.times, "arguments": problem.arguments()}
    if runs:
        record["solution"] = [run.row | {"victims": [page for _, page in run.victims()]}
                              for run in runs]
        record["working_sets"] = sheet.working_sets(problem, runs)
    return record


def run(args: argparse.Namespace) -> int:
    seed = random.randrange(100_000) if args.seed is None else args.seed
    plan = plan_from_args(args)
    problem = KINDS[args.kind].make(Setter(plan, seed, args.length or default_length(args, plan)))
    runs = problem.solve(why=True) if args.solution else []
    if args.json:
        print(json.dumps(as_json(problem, args.kind, seed, runs), indent=2))
        return 0
    style = markup.from_args(args)
    print(*sheet.statement(problem, seed, style),
          *(sheet.solution(problem, runs, style) if runs else ()), sep="\n\n")
    return 0
