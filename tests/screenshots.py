"""`make screenshots` runs this, to take the manual's pictures of the report and the web page."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from pagelab_tools.base.host import SOURCE_ROOT
from tests.support import browser
from tests.support.driver import Visitor
from tests.support.student import at_desk

IMAGES = SOURCE_ROOT / "docs/images"
RUN = "--frames 40 --set disk_seek=8000 -- workload looping --pages 96 --rounds 5"
STEPS_INTO_THE_FAULT = 8


def pagelab(command: str, page: Path, *arguments: str) -> None:
    subprocess.run([str(SOURCE_ROOT / "tools/pagelab"), command, "-o", str(page), *arguments],
                   stdin=subprocess.DEVNULL, check=True)


def of_report(driver: Any, page: Path) -> None:
    pagelab("report", page, *RUN.split())
    driver.get(page.as_uri())
    driver.find_element("css selector", "body[data-ready] #page-map").click()
    driver.save_screenshot(str(IMAGES / "report.png"))


def of_web_page(driver: Any, page: Path) -> None:
    pagelab("web", page)
    visitor = Visitor(driver, page, "swap-in")
    visitor.wait_for("Stopped in a fault", lambda: visitor.text("state"))
    for _ in range(STEPS_INTO_THE_FAULT):
        visitor.next_step()
    driver.save_screenshot(str(IMAGES / "web.png"))
    student = at_desk(visitor, "policy")
    student.choose("lru.c")
    student.press("Compare")
    driver.save_screenshot(str(IMAGES / "web-editor.png"))


if __name__ == "__main__":
    if browser.missing_tools():
        sys.exit(browser.missing_tools())
    with tempfile.TemporaryDirectory() as folder, browser.started() as chromium:
        of_report(chromium, Path(folder, "report.html"))
        of_web_page(chromium, Path(folder, "web.html"))
