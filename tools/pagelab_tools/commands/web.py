"""Write one HTML file in which the real kernel boots, with live views of its memory.

The file works offline, from disk or from any static host. Making it needs npm and gdb, and the
network the first time. With a program, the page opens ready to run that.

A visitor can edit and run a program or a policy of their own. With --lab, the page is that lab
instead: its handout, an editor for its task files, and its checks. See docs/web-editor.md.
"""

import argparse

from ..base.errors import PagelabError, note
from ..base.host import check_output_path
from ..course.lab_page import document as lab_page
from ..course.labs import manifest
from ..machine import build
from ..machine.options import ARGUMENTS, RunOptions, parse_frames
from ..sim import simulator
from ..views.editor import desks, toolchain
from ..views.web.document import MAX_FRAMES, USUAL_FRAMES, USUAL_POLICIES, render

EXAMPLE = """
pagelab web -o pagelab.html
pagelab web -o lecture7.html --policy mine.c,clock --frames 24 -- workload looping --pages 32
pagelab web -o lab3.html --lab 3 --withhold 2,4
"""

OMITTED = tuple(name for name in ARGUMENTS if name not in ("add", "settings", "env"))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTIONS] [-- PROGRAM [ARG...]]"
    parser.add_argument("-o", "--output", default="pagelab.html", metavar="FILE",
                        help="where the page goes (default: %(default)s)")
    parser.add_argument("--policy", dest="policies", type=simulator.split_policies, action="extend",
                        metavar="A,B|all", help="the visitor's choices, starting with the first: "
                        f"names, or files ending in .c (default: {','.join(USUAL_POLICIES)})")
    parser.add_argument("--frames", type=parse_frames, metavar="N",
                        help=f"frames for user pages, at first (default: {USUAL_FRAMES})")
    parser.add_argument("--no-editor", action="store_true", help="leave out My program and My "
                        "policy, and with them the compiler and the policies' sources")
    parser.add_argument("--lab", metavar="NAME", help="make the page of a lab")
    parser.add_argument("--withhold", action="append", default=[], metavar="LABS",
                        help="with --lab: as for `pagelab lab start`")
    RunOptions.add_arguments(parser, OMITTED)


def page_of_lab(args: argparse.Namespace, options: RunOptions) -> bytes:
    if options != RunOptions() or args.policies or args.no_editor:
        raise PagelabError("a lab's page takes everything from its lab.ini, so --lab goes only "
                           "with -o and --withhold")
    withheld = [manifest.find(name.strip()) for names in args.withhold for name in names.split(",")]
    return lab_page.render(manifest.find(args.lab), withheld)


def page_of_stories(args: argparse.Namespace, options: RunOptions) -> bytes:
    if args.withhold:
        raise PagelabError("--withhold needs --lab")
    if (options.frames or 0) > MAX_FRAMES:
        raise PagelabError(f"the page shows at most {MAX_FRAMES:,} frames")
    if "frames" in options.settings:
        raise PagelabError("give --frames rather than --set frames, so a visitor can change it")
    policies = [name for word in args.policies or USUAL_POLICIES
                for name in (build.policy_names() if word == "all" else [word])]
    if not args.no_editor:
        try:
            with desks.addition() as editor:
                return render(options, policies, editor)
        except toolchain.NoCompiler as error:
            note(f"going on without the editor: {error}")
    return render(options, policies)


def run(args: argparse.Namespace) -> int:
    options = RunOptions.from_args(args)
    check_output_path(args.output)
    page = page_of_lab(args, options) if args.lab is not None else page_of_stories(args, options)
    with open(args.output, "wb") as file:
        file.write(page)
    note(f"wrote {args.output} ({len(page) / 1e6:.1f} MB)")
    return 0
