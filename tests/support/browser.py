"""Headless Chromium with the network off, for the benchmarks, tests and screenshots of pages."""

import contextlib
import importlib.util
import os
import shutil
from typing import Any, Iterator

VIEWPORT = (1366, 650)  # what a browser's own bars leave of a 1366 x 768 screen
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage"]
PATIENCE = 120  # seconds to wait for an element or a script


def find_browser() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser")


def missing_tools() -> str:
    """Why started() cannot work, or ""."""
    if find_browser() and shutil.which("chromedriver") and importlib.util.find_spec("selenium"):
        return ""
    return "chromium, chromium-driver and python3-selenium are not all installed"


@contextlib.contextmanager
def started() -> Iterator[Any]:
    """Selenium's driver. get_log("browser") has the console's errors."""
    webdriver = importlib.import_module("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = find_browser()
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(options=options, service=service) as driver:
        driver.implicitly_wait(PATIENCE)
        driver.set_script_timeout(PATIENCE)
        driver.set_network_conditions(offline=True, latency=0, throughput=0)
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": VIEWPORT[0], "height": VIEWPORT[1], "deviceScaleFactor": 1, "mobile": False})
        yield driver
