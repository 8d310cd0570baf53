"""Headless Chromium or Firefox with the network off, for the benchmarks, tests and screenshots of
pages. Both are driven through Selenium."""

import contextlib
import importlib.util
import os
import shutil
from typing import Any, Iterator, Sequence

from tests.support import marionette

# What a browser's own bars leave of each screen, in CSS pixels.
SIZES = {"phone": (390, 664), "tablet": (820, 1106), "laptop": (1366, 650),
         "projector": (1920, 970), "old projector": (1024, 650)}
VIEWPORT = SIZES["laptop"]
PROGRAMS = {"chromium": ("chromium", "chromium-browser"), "firefox": ("firefox-esr",)}
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage"]
# Each boot makes new WebAssembly. To optimise it takes longer than a test runs, and another core.
UNOPTIMISED = "--js-flags=--no-wasm-tier-up --no-wasm-dynamic-tiering"
PATIENCE = 120  # seconds to wait for an element or a script

# Firefox's window cannot be as narrow as a phone, but the page's box inside it can.
RESIZE_IN_FIREFOX = """const [width, height] = arguments, {style} = gBrowser.selectedBrowser;
    style.minWidth = style.maxWidth = `${width}px`;
    style.minHeight = style.maxHeight = `${height}px`;"""
AWAIT_SIZE = """return new Promise(function check(resolve) {
    const done = innerWidth === %d && innerHeight === %d;
    requestAnimationFrame(() => done ? setTimeout(resolve) : check(resolve));
})"""
ERRORS_IN_FIREFOX = """const messages = Services.console.getMessageArray();
    Services.console.reset();
    return messages.filter((each) => each instanceof Ci.nsIScriptError &&
                                     each.flags === each.errorFlag &&
                                     /^(content javascript|CSP)/.test(each.category))
                   .map((each) => each.errorMessage);"""


def find_browser(name: str) -> str | None:
    return next(filter(None, map(shutil.which, PROGRAMS[name])), None)


def missing_tools(name: str = "chromium") -> str:
    """Why started() cannot work, or ""."""
    found = {"python3-selenium": importlib.util.find_spec("selenium"),
             PROGRAMS[name][0]: find_browser(name),
             "chromium-driver": name != "chromium" or shutil.which("chromedriver")}
    missing = [package for package, place in found.items() if not place]
    return f"not installed: {', '.join(missing)}" if missing else ""


@contextlib.contextmanager
def chromium(webdriver: Any, flags: Sequence[str]) -> Iterator[Any]:
    options = webdriver.ChromeOptions()
    options.binary_location = find_browser("chromium")
    for flag in [*FLAGS, *flags] + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(options=options, service=service) as driver:
        driver.set_network_conditions(offline=True, latency=0, throughput=0)
        yield driver


@contextlib.contextmanager
def firefox(webdriver: Any) -> Iterator[Any]:
    with (marionette.started(str(find_browser("firefox")), PATIENCE) as executor,
          webdriver.Remote(executor, options=webdriver.FirefoxOptions()) as driver):
        driver._is_remote = False  # so that a file to choose is named, and not uploaded
        driver.set_window_rect(0, 0, *(max(side) + 200 for side in zip(*SIZES.values())))
        yield driver


@contextlib.contextmanager
def started(name: str = "chromium", chromium_flags: Sequence[str] = ()) -> Iterator[Any]:
    """Selenium's driver."""
    webdriver = importlib.import_module("selenium.webdriver")
    with firefox(webdriver) if name == "firefox" else chromium(webdriver, chromium_flags) as driver:
        driver.implicitly_wait(PATIENCE)
        driver.set_script_timeout(PATIENCE)
        driver.get("about:blank")
        resize(driver, VIEWPORT)
        yield driver


def resize(driver: Any, size: tuple[int, int]) -> None:
    """Returns when the page has been laid out afresh."""
    if driver.name == "firefox":
        driver.command_executor.run_in_browser(RESIZE_IN_FIREFOX, *size)
    else:
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})
    driver.execute_script(AWAIT_SIZE % size)


def errors(driver: Any) -> list[str]:
    """Uncaught exceptions since the last call. Chromium lists refused requests too."""
    if driver.name == "firefox":
        return list(driver.command_executor.run_in_browser(ERRORS_IN_FIREFOX))
    return [entry["message"] for entry in driver.get_log("browser")]
