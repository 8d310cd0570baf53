"""Write one HTML file in which the real kernel boots, with live views of its memory.

The file works offline, from disk or from any static host. Making it needs npm and gdb, and the
network the first time. With a program, the page opens ready to run that.
"""

import argparse

from ..base.errors import PagelabError, note
from ..base.host import check_output_path
from ..machine import build
from ..machine.options import ARGUMENTS, RunOptions, parse_frames
from ..sim import simulator
from ..views.web.document import MAX_FRAMES, USUAL_FRAMES, USUAL_POLICIES, render

EXAMPLE = """
pagelab web -o pagelab.html
pagelab web -o lecture7.html --policy mine.c,clock --frames 24 -- workload looping --pages 32
"""

OMITTED = tuple(name for name in ARGUMENTS if name not in ("add", "settings", "env"))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTIONS] [-- PROGRAM [ARG...]]"
    parser.add_argument("-o", "--output", default="pagelab.html", metavar="FILE",
                        help="where the page goes (default: %(default)s)")
    parser.add_argument("--policy", dest="policies", type=simulator.split_policies, action="extend",
                        metavar="A,B|all", help="the visitor's choices, starting with the first: "
                        f"names, or files ending in .c (default: {','.join(USUAL_POLICIES)})")
    parser.add_argument("--frames", type=parse_frames, default=USUAL_FRAMES, metavar="N",
                        help="frames for user pages, at first (default: %(default)s)")
    RunOptions.add_arguments(parser, OMITTED)


def run(args: argparse.Namespace) -> int:
    options = RunOptions.from_args(args)
    if args.frames > MAX_FRAMES:
        raise PagelabError(f"the page shows at most {MAX_FRAMES:,} frames")
    if "frames" in options.settings:
        raise PagelabError("give --frames rather than --set frames, so a visitor can change it")
    check_output_path(args.output)
    policies = [name for word in args.policies or USUAL_POLICIES
                for name in (build.policy_names() if word == "all" else [word])]
    page = render(options, policies)
    with open(args.output, "wb") as file:
        file.write(page)
    note(f"wrote {args.output} ({len(page) / 1e6:.1f} MB)")
    return 0
