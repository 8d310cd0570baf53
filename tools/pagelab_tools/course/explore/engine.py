"""Runs tools/explore/ on a scenario: to search it, or to tell the story of one schedule."""

import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Sequence

from ...base.errors import FAILED, PagelabError
from ...machine import build
from . import story
from .scenario import Scenario

TARGET = "explore/explore"
ACTORS, DIGITS = "1234abcdefghijkl", "0123456789abcdef"  # processes, then the disk's transfers

Runner = Callable[[Sequence[str]], tuple[int, str, str]]  # gives the status and both outputs


@dataclass
class Result:
    scenario: Scenario
    states: int
    complete: bool
    schedule: str = ""
    failure: story.Story | None = None

    def failure_text(self) -> str:
        assert self.failure
        command = ["tools/pagelab", "explore", self.scenario.name, "--schedule", self.schedule]
        return f"{self.failure.as_text()}\nTo repeat: {shlex.join(command)}"


def schedule_text(moves: Sequence[int]) -> str:
    """Each step is who acts, and then the answers to its choices unless they are 0."""
    digits = (f"{move:x}"[::-1] for move in moves)
    return "-".join(ACTORS[int(each[0], 16)] + each[1:] for each in digits)


def schedule_moves(text: str) -> list[str]:
    steps = text.split("-")
    for step in steps:
        if not re.fullmatch(f"[{ACTORS}][{DIGITS}]{{0,7}}", step):
            raise PagelabError(f"'{step}' is not a step of a schedule, such as 1-12-a-2")
    return [str(int((DIGITS[ACTORS.index(step[0])] + step[1:])[::-1], 16)) for step in steps]


def run_directly(command: Sequence[str]) -> tuple[int, str, str]:
    done = subprocess.run(["setpriv", "--pdeathsig", "KILL", *command], stdin=subprocess.DEVNULL,
                          capture_output=True, errors="replace")
    return done.returncode, done.stdout, done.stderr


@dataclass(frozen=True)
class Engine:
    program: Path
    runner: Runner = run_directly

    @staticmethod
    def built(debug: bool = False) -> "Engine":
        """From this tree's core."""
        build.make(f"{build.BUILD}/{'debug/' * debug}{TARGET}",
                   flavor="debug" if debug else "release")
        return Engine(build.build_folder(debug) / TARGET)

    def command(self, scenario: Scenario, *words: str) -> list[str]:
        return [str(self.program), *scenario.for_engine(), *words]

    def output(self, scenario: Scenario, *words: str) -> str:
        status, output, errors = self.runner(self.command(scenario, *words))
        if status != 0:
            raise PagelabError(f"the explorer stopped in {scenario.name}: " + (
                errors.strip() or "the code under test has overwritten its memory"), FAILED)
        return output

    def tell(self, scenario: Scenario, schedule: str) -> story.Story:
        output = self.output(scenario, "tell", *schedule_moves(schedule))
        told = story.read(output, self.program, scenario)
        if output.endswith("misfit\n"):
            raise PagelabError(f"the schedule does not fit {scenario.name} and the code as it is "
                               f"now: it cannot be followed beyond step {len(told.steps)}")
        return told

    def search(self, scenario: Scenario, limit: int) -> Result:
        output = self.output(scenario, "search", str(limit))
        lines = {words[0]: words[1:] for words in map(str.split, output.splitlines()) if words}
        result = Result(scenario, int(lines["states"][0]), lines["states"][1] == "1")
        if moves := lines.get("failure") or lines.get("circle"):
            result.schedule = schedule_text([int(move) for move in moves])
            result.failure = self.tell(scenario, result.schedule)
            result.failure.failure = result.failure.failure or (
                story.CIRCLE if "circle" in lines else "The failure did not come again: does the "
                "code use a variable that it has not set?")
        return result
