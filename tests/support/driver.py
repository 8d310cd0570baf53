"""Works the web page as a visitor would, for its tests, its benchmark and its screenshot."""

import re
import subprocess
import time
from pathlib import Path
from typing import Any, Callable

from pagelab_tools.base.errors import FAILED, PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from tests.support.browser import PATIENCE

IN_SESSION = """return import("web/main.js").then(async (main) => {
    const {session} = main, byId = (id) => document.getElementById(id);
    const until = async (test) => { while (!test()) await new Promise((go) => setTimeout(go, 5)); };
    %s
})"""

# The kernel's reading is as old as its last timer interrupt, and a busy host can make that long
# ago. So this watches ten changes, and takes the one that was seen soonest.
BOTH_CLOCKS = """return import('web/main.js').then(async ({session: {stepper: {memory}}}) => {
    const readings = [];
    while (readings.length < 10) {
        await new Promise((resolve) => setTimeout(resolve, 1));
        memory.kernel.refresh();
        const reading = {guest: memory.uptime, host: performance.now()};
        if (reading.guest !== readings.at(-1)?.guest) readings.push(reading);
    }
    return readings.sort((a, b) => (a.host - a.guest) - (b.host - b.guest))[0];
})"""


def make_page(path: Path, *arguments: object,
              pagelab: Path = SOURCE_ROOT / "tools/pagelab") -> Path:
    subprocess.run([pagelab, "web", "-o", path, *map(str, arguments)], check=True)
    return path


class Visitor:
    def __init__(self, driver: Any, page: Path, story: str = "", frames: int | None = None) -> None:
        """Opens the page, and waits for the shell's first prompt."""
        self.driver = driver
        driver.get("about:blank")
        driver.get(f"{page.as_uri()}#{story}")
        if frames:
            self.find("body[data-state]")
            self.set_frames(frames)
            self.click("restart")
            self.run("await until(() => main.session?.frames === arguments[0])", frames)
        self.find("body[data-state=ready]")

    def find(self, selector: str) -> Any:
        return self.driver.find_element("css selector", selector)

    def text(self, name: str) -> str:
        return str(self.find(f"#{name}").text)

    def click(self, name: str) -> None:
        self.find(f"#{name}").click()

    def type(self, text: str) -> None:
        self.find("#terminal textarea").send_keys(text)

    def run(self, script: str, *arguments: object) -> Any:
        """Runs JavaScript that may use `main`, `session`, `byId` and `await until(test)`."""
        return self.driver.execute_script(IN_SESSION % script, *arguments)

    def choose(self, name: str, value: str) -> None:
        self.find(f"#{name} [value='{value}']").click()

    def set_frames(self, frames: int) -> None:
        self.find("#frame-limit").clear()
        self.find("#frame-limit").send_keys(str(frames))

    def output(self) -> str:
        """The last few thousand characters that the terminal got."""
        return str(self.run("return session.page.console.tail")).replace("\r", "")

    def wait_for(self, pattern: str, read: Callable[[], str] | None = None) -> "re.Match[str]":
        """Waits for the pattern in the terminal, or in what `read` gives."""
        deadline = time.monotonic() + PATIENCE
        while not (match := re.search(pattern, text := (read or self.output)())):
            if time.monotonic() > deadline:
                raise PagelabError(f"the page never showed {pattern!r}, only:\n{text}", FAILED)
            time.sleep(0.05)
        return match

    def next_step(self) -> str:
        """Goes on to the next step of a fault, and returns its title."""
        self.click("next")
        self.wait_for("Stopped in a fault", lambda: self.text("state"))
        return self.text("step-title")

    def clock_speed(self, seconds: int) -> float:
        """The guest's seconds in one of the browser's, over at least that long."""
        first = self.driver.execute_script(BOTH_CLOCKS)
        time.sleep(seconds)
        last = self.driver.execute_script(BOTH_CLOCKS)
        return float((last["guest"] - first["guest"]) / (last["host"] - first["host"]))
