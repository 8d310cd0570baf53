"""The web page: its size, the time from opening it to a prompt, and the speed of its clock."""

import statistics
import tempfile
import time
from pathlib import Path

from pagelab_tools.machine.options import RunOptions
from pagelab_tools.views.web import document, npm
from tests.support import browser
from tests.support.driver import Visitor
from .session import Session, print_table

MAX_MEGABYTES, MAX_SECONDS, MAX_CLOCK_ERROR = 12, 5, 0.1
CLOCK_SECONDS = 10


def measure(session: Session, page: Path) -> list[list[str]]:
    times = []
    for number in range(session.rounds):
        with browser.started() as driver:  # a new one, which has compiled nothing yet
            start = time.monotonic()
            visitor = Visitor(driver, page)
            times.append(time.monotonic() - start)
            if number == 0:
                speed = visitor.clock_speed(CLOCK_SECONDS)
    size, seconds = page.stat().st_size / 1e6, statistics.median(times)
    return [
        ["file", f"{size:.1f} MB",
         session.judge(f"the web page is at most {MAX_MEGABYTES} MB", size <= MAX_MEGABYTES)],
        ["from opening to a prompt", f"{seconds:.1f} s",
         session.judge(f"the web page has a prompt in {MAX_SECONDS} s", seconds <= MAX_SECONDS)],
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
            page.write_bytes(document.render(RunOptions(), document.USUAL_POLICIES))
        except npm.NotFetched as error:
            print(f"\nThe web page is not measured: {error}")
            return
        print_table("The web page, in headless Chromium",
                    [["", "measured", "target"], *measure(session, page)])
