"""The options and sections of `pagelab bench`."""

import argparse
import json
from typing import Callable, Collection

from pagelab_tools import VERSION
from pagelab_tools.base import batch
from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import check_output_path
from pagelab_tools.machine.options import ARGUMENTS, RunOptions
from . import against_linux, limits, loops, simulator, switches, web
from .jobs import REFERENCE_FRAMES, TARGETS
from .session import Session

SECTIONS: dict[str, Callable[[Session], None]] = {
    "linux": against_linux.run,
    "loops": loops.run,
    "scaling": limits.scaling,
    "small": limits.small_memory,
    "crowd": limits.crowd,
    "sweep": limits.sweep,
    "simulator": simulator.run,
    "report": simulator.report,
    "web": web.run,
    "switches": switches.run,
}
USUAL_SECTIONS = [name for name in SECTIONS if name != "switches"]  # that one takes very long
OMITTED = ("command", *(name for name in ARGUMENTS if name not in ("policy", "settings")))
MIN_FRAMES = 256
FORMAT_VERSION = 1


def names_from(choices: Collection[str]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        names = list(choices if text == "all" else dict.fromkeys(text.split(",")))
        for name in names:
            if name not in choices:
                raise argparse.ArgumentTypeError(f"no '{name}'; choose from: {', '.join(choices)}")
        return names
    return parse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sections", type=names_from(SECTIONS), default=USUAL_SECTIONS,
                        metavar="A,B", help=f"all, or some of: {', '.join(SECTIONS)} "
                        "(default: all but switches)")
    parser.add_argument("--workloads", type=names_from(TARGETS), default=list(TARGETS),
                        metavar="A,B", help=f"some of: {', '.join(TARGETS)} (default: all)")
    for name, default, text in (("rounds", 3, "runs of each, for the median"),
                                ("frames", REFERENCE_FRAMES, "the workloads are scaled to match"),
                                ("seed", 1, "for the workloads"),
                                ("limit", 60, "seconds for crowd, and 3 times that for others")):
        parser.add_argument(f"--{name}", type=batch.parse_count, default=default, metavar="N",
                            help=f"{text} (default: {default})")
    RunOptions.add_arguments(parser, OMITTED)
    parser.add_argument("--output", metavar="FILE", help="write every run's figures as JSON")


def print_verdicts(session: Session) -> None:
    missed = [claim for claim, met in session.verdicts if not met]
    if session.verdicts:
        print(f"\n{len(session.verdicts) - len(missed)} targets met, {len(missed)} missed")
    for claim in missed:
        print(f"  MISSED: {claim}")


def run(args: argparse.Namespace) -> int:
    if args.frames < MIN_FRAMES:
        raise PagelabError(f"--frames must be at least {MIN_FRAMES}, for Linux to start a program")
    if args.output is not None:
        check_output_path(args.output)
    tuned = RunOptions(tuned=True, policy=args.policy, settings=dict(args.settings or []))
    session = Session(args.workloads, args.rounds, args.frames, args.seed, args.limit, tuned)
    chosen = switches.switches_of(tuned)
    print(f"{args.frames:,} frames, seed {args.seed}, median of {args.rounds}; --tuned is",
          *(f"{key}={value}" for key, value in chosen.items()), flush=True)
    for name in args.sections:
        SECTIONS[name](session)
    print_verdicts(session)
    if args.output is not None:
        with open(args.output, "w") as file:
            json.dump({"version": FORMAT_VERSION, "release": VERSION, "frames": args.frames,
                       "seed": args.seed, "tuned": chosen, "runs": session.runs}, file, indent=2)
    return 0
