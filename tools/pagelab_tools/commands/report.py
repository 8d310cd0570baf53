"""Draw a run or a trace as one HTML file that works offline.

The page has page against time, resident and working sets, fault rates, disk traffic, and a player
that steps through the frames. It shows a program, which is run as by `pagelab run`; a log from
`pagelab run --events`; or a trace, which is simulated under --policy in --frames (default: a
quarter of its pages, and at least 3).
"""

import argparse
import dataclasses
import os

from ..base import batch
from ..base.errors import PagelabError, note
from ..base.host import check_output_path
from ..machine import machine
from ..machine.events import log
from ..machine.link import descriptor_sink
from ..machine.options import RunOptions
from ..machine.summary import print_summary
from ..sim import planning, simulator, subject, variations
from ..views.narration import watch
from ..views.report.document import Report, render
from ..views.report.of_run import report_on_run
from ..views.report.of_trace import report_on_trace

EXAMPLE = """
pagelab report --frames 256 -- thrash --processes 3 --pages 100 --touches 5000
pagelab report --policy clock --frames 3 --refs '7 0 1 2w 0 3 0 4' -o clock.html
pagelab run --events demo.events --mem 8M -- demo && pagelab report demo.events
"""

FILE_OR_PROGRAM = True
TRACE_OPTIONS = ("policy", "frames", "prefetch", "settings")
DEFAULT_MAX_EVENTS = 4_000_000
MOST_MESSAGE_BYTES = 8192  # of the kernel's, on the page


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [OPTIONS] (-- PROGRAM [ARG...] | LOG | TRACE | --refs STRING)"
    parser.add_argument("-o", "--output", default="report.html", metavar="FILE",
                        help="where the report goes (default: %(default)s)")
    parser.add_argument("--max-events", type=batch.parse_count, default=DEFAULT_MAX_EVENTS,
                        metavar="N", help="later ones are dropped (default: %(default)s)")
    parser.add_argument("--window", type=batch.parse_count, metavar="N", help="references in a "
                        "trace's working-set window (default: --set tau, or 4 times the frames)")
    parser.add_argument("--frames", type=batch.parse_count, metavar="N", help="frames for pages")
    subject.add_arguments(parser, omit=("frames",))
    variations.add_arguments(parser)


def from_program(options: RunOptions, args: argparse.Namespace) -> tuple[Report | None, int]:
    if options.frames is not None:
        subject.check_frames([options.frames])
    events = log.EventLog(args.max_events, options.command, log.option_words(options))
    watch.turn_on(options, log.MASK)
    messages = bytearray()

    def pass_on(message: bytes) -> None:
        descriptor_sink(2)(message)
        messages.extend(message[:MOST_MESSAGE_BYTES - len(messages)])

    result = machine.run(options, machine.Hooks(
        stdin=0, stdout=descriptor_sink(1), stderr=descriptor_sink(2), log=pass_on,
        events=events.receive))
    print_summary(options, result)
    if result.status in subject.NEVER_RAN and not result.counters.get("faults"):
        return None, result.status
    report = report_on_run(events)
    report.warnings += messages.decode(errors="replace").splitlines()
    if result.status != 0:
        report.notices.append(f"The run ended with status {result.status}"
                              + (f": {result.failure}." if result.failure else "."))
    return report, result.status


def from_trace(options: RunOptions, args: argparse.Namespace) -> Report:
    subject.refuse_options(options, "a trace", TRACE_OPTIONS)
    varied = variations.from_args(args)
    if varied.start and not options.frames:
        options.frames = varied.start.frames_needed()
    plan = simulator.plan([options.chosen_policy()], [options.frames or 1],
                          options.prefetch or "none", options.settings, varied)
    if len(plan.policies) != 1:
        raise PagelabError("a report shows one policy; `pagelab compare` takes several")
    with planning.read_trace(plan, args) as string:
        options.frames = options.frames or max(string.pages // 4, 3)
        plan = dataclasses.replace(plan, frames=[options.frames])
        planning.announce(plan, string)
        tau = options.settings.get("tau", "")
        window = args.window or (tau.isdecimal() and int(tau)) or 4 * options.frames
        title = args.refs or os.path.basename(string.name)
        return report_on_trace(title, " ".join(log.option_words(options)), plan, string, window,
                               args.max_events)


def refuse_variations(args: argparse.Namespace, what: str) -> None:
    if variations.from_args(args) != variations.Variations():
        raise PagelabError(f"--start, --hand, --arrival-r and --ties apply to a trace, not {what}")


def run(args: argparse.Namespace) -> int:
    options = RunOptions.from_args(args)
    check_output_path(args.output)
    if args.trace and os.path.realpath(args.trace) == os.path.realpath(args.output):
        raise PagelabError(f"the report would overwrite its input, {args.trace}")
    status = 0
    if subject.is_program(args):
        refuse_variations(args, "a program")
        report, status = from_program(options, args)
    elif args.trace and log.is_log(args.trace):
        subject.refuse_options(options, "an event log")
        refuse_variations(args, "an event log")
        report = report_on_run(log.read(args.trace, args.max_events))
    else:
        report = from_trace(options, args)
    if report is not None:
        page = render(report)
        with open(args.output, "w", encoding="utf-8") as file:
            file.write(page)
        for line in [*report.notices, f"wrote {args.output}"]:
            note(line)
    return status
