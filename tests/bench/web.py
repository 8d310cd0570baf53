"""The web page: its size, the time to a prompt from opening it and from pressing Run on an edited
policy, and the speed of its clock."""

import statistics
import tempfile
import time
from pathlib import Path

from pagelab_tools.machine.options import RunOptions
from pagelab_tools.views.editor import desks, toolchain
from pagelab_tools.views.web import document, npm
from tests.support import browser
from tests.support.driver import Visitor
from tests.support.student import at_desk
from .session import Session, print_table

MAX_MEGABYTES, MAX_SECONDS, MAX_CLOCK_ERROR, MAX_BOOTS_FOR_RUN = 14, 5, 0.1, 3
CLOCK_SECONDS = 10


def time_to_run_a_policy(visitor: Visitor) -> float:
    """The first Run of a visit, which also simulates the policy's rivals."""
    student = at_desk(visitor, "policy")
    student.editor(student.editor()["text"].replace("list_push_back", "list_push_front"))
    start = time.monotonic()
    student.press("Run")
    visitor.find("body[data-state=ready] #own-notice:not([hidden])")
    return time.monotonic() - start


def measure(session: Session, page: Path) -> list[list[str]]:
    times, ratios = [], []
    for number in range(session.rounds):
        with browser.started() as driver:  # a new one, which has compiled nothing yet
            start = time.monotonic()
            visitor = Visitor(driver, page)
            times.append(time.monotonic() - start)
            if number == 0:
                speed = visitor.clock_speed(CLOCK_SECONDS)
            ratios.append(time_to_run_a_policy(visitor) / times[-1])
    boots = statistics.median(ratios)
    size, seconds = page.stat().st_size / 1e6, statistics.median(times)
    return [
        ["file", f"{size:.1f} MB",
         session.judge(f"the web page is at most {MAX_MEGABYTES} MB", size <= MAX_MEGABYTES)],
        ["from opening to a prompt", f"{seconds:.1f} s",
         session.judge(f"the web page has a prompt in {MAX_SECONDS} s", seconds <= MAX_SECONDS)],
        ["from Run to a prompt, against that", f"{boots:.1f}×",
         session.judge(f"an edited policy boots in {MAX_BOOTS_FOR_RUN} times the page's own boot",
                       boots <= MAX_BOOTS_FOR_RUN)],
        ["guest's clock in a second", f"{speed:.3f} s",
         session.judge("the web page's clock is right within a tenth",
                       abs(speed - 1) <= MAX_CLOCK_ERROR)]]


def run(session: Session) -> None:
    if browser.missing_tools():
        print(f"\nThe web page is not measured: {browser.missing_tools()}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "pagelab.html")
        try:
            with desks.addition() as editor:
                page.write_bytes(document.render(RunOptions(), document.USUAL_POLICIES, editor))
        except (npm.NotFetched, toolchain.NoCompiler) as error:
            print(f"\nThe web page is not measured: {error}")
            return
        print_table("The web page, in headless Chromium",
                    [["", "measured", "target"], *measure(session, page)])
