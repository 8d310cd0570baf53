"""Checks that try the student's core in every schedule, so that a race cannot pass by luck."""

from typing import Sequence

from ...base.errors import PagelabError
from ...machine import build
from ..explore import engine, scenario
from .manifest import Check
from .workbench import Failure, Workbench, WrongResult, run_limited

# The search is cut short by a count, so that the mark does not depend on the host's speed. The
# explorer finds endless loops by itself, and the limit on time is only for code that defeats it.
STATES, SECONDS = 200_000, 900


def explore(bench: Workbench, check: Check) -> float:
    def run_confined(command: Sequence[str]) -> tuple[int, str, str]:
        return run_limited(command, bench.folder, SECONDS)

    bench.borrow_objects("explore", f"{build.BUILD}/{engine.TARGET}")
    explorer = engine.Engine(bench.make(engine.TARGET), run_confined)
    for each in [scenario.load(name, scenario.BUILT_IN) for name in check.words("scenarios")]:
        try:
            result = explorer.search(each, STATES)
        except PagelabError as error:
            raise Failure(f"{error}.") from None
        if result.failure:
            raise WrongResult(f"In the scenario {each.name}:\n{result.failure_text()}")
    return 1
