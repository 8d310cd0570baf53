"""Check the core of mm/ in every schedule of some small scenarios.

The core's own .c files run on a fake machine. Every choice is tried: who runs at each sleep, which
page is the victim, when a transfer ends and whether it fails. A failure is told as the shortest
schedule that leads to it. docs/explorer.md says how to write a scenario.

The exit status is 0 if all is well, 1 after a failure, and 125 if the core does not compile.
"""

import argparse
import dataclasses
import json
import shlex
import signal
import subprocess
from pathlib import Path

from ..base import batch, tables
from ..base.errors import PagelabError
from ..course.explore import scenario
from ..course.explore.engine import Engine, Result, schedule_moves
from ..views.debugger.session import find_gdb

EXAMPLE = """
pagelab explore
pagelab explore my-scenario.txt
pagelab explore relatives --schedule 1-1-1-a-1 --gdb
"""

FORMAT_VERSION = 1
STATES, DEEP_STATES = 1_000_000, 4_000_000  # at about 50 bytes each


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO",
                        help=f"a file, or one of: {', '.join(scenario.built_in())} (default: all)")
    parser.add_argument("--deep", action="store_true",
                        help="run the large scenarios too, which takes minutes")
    parser.add_argument("--states", type=batch.parse_count, metavar="N",
                        help=f"give a scenario up after this many (default: {STATES:,}, and "
                             f"{DEEP_STATES:,} with --deep)")
    parser.add_argument("--schedule", metavar="S", help="run only this one, and tell its story")
    parser.add_argument("--gdb", action="store_true",
                        help="with --schedule: stop in gdb where its last step begins")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def as_json(result: Result) -> dict[str, object]:
    return {"scenario": result.scenario.name, "states": result.states, "complete": result.complete,
            "schedule": result.schedule or None,
            **(dataclasses.asdict(result.failure) if result.failure else {"steps": []}),
            "failure": result.failure and result.failure.failure or None}


def print_results(results: list[Result]) -> None:
    print(tables.aligned([["scenario", "states", "search"], *(
        [each.scenario.name, f"{each.states:,}",
         "FAILED" if each.failure else "complete" if each.complete else "not complete"]
        for each in results)]))
    failed = [each for each in results if each.failure]
    if failed:
        first = min(failed, key=lambda each: each.schedule.count("-"))
        print(f"\nThe shortest failure, in {first.scenario.name}:\n{first.failure_text()}")
    else:
        print(f"No failure in {sum(each.states for each in results):,} states. "
              + ("Every schedule was tried." if all(each.complete for each in results)
                 else "Some schedules were not tried: --states raises the limit."))


def debug(chosen: scenario.Scenario, schedule: str) -> int:
    engine = Engine.built(debug=True)
    told = engine.tell(chosen, schedule)
    print(f"{told.as_text()}\n\ngdb will stop where the last step begins, and again at a failure.",
          flush=True)
    program, *words = engine.command(chosen, "tell", *schedule_moves(schedule))
    commands = ["break last_step_begins", "break fail", "break panic",
                f"run {shlex.join(words)} >/dev/null", "finish", "finish", "backtrace"]
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for gdb
    subprocess.run([find_gdb(), "--quiet", *(f"--eval-command={each}" for each in commands),
                    program])
    return int(bool(told.failure))


def run(args: argparse.Namespace) -> int:
    if args.gdb and not args.schedule:
        raise PagelabError("--gdb needs a --schedule to stop in")
    if args.schedule and len(args.scenarios) != 1:
        raise PagelabError("--schedule needs the one scenario that it belongs to")
    names = args.scenarios or [*scenario.built_in(deep=True) * args.deep, *scenario.built_in()]
    scenarios = [scenario.load(name, Path() if args.scenarios else scenario.BUILT_IN)
                 for name in names]
    if args.gdb:
        return debug(scenarios[0], args.schedule)

    engine = Engine.built()
    if args.schedule:
        told = engine.tell(scenarios[0], args.schedule)
        results = [Result(scenarios[0], len(told.steps) + 1, False, args.schedule, told)]
    else:
        limit = args.states or (DEEP_STATES if args.deep else STATES)
        jobs = min(batch.cores(), 2) if args.deep else batch.cores()  # to stay within 2 GB
        results = batch.run_all(lambda each: engine.search(each, limit), scenarios, jobs)
    if args.json:
        print(json.dumps({"version": FORMAT_VERSION, "results": [*map(as_json, results)]}))
    elif args.schedule:
        print(told.as_text())
    else:
        print_results(results)
    return int(any(each.failure and each.failure.failure for each in results))
