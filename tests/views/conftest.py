"""A test that takes `driver` runs in Chromium, and as a slow test in Firefox too."""

from pathlib import Path

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.views.web import npm
from tests.support import browser
from tests.support.driver import Visitor, make_page
from tests.views.report_page import Page


@pytest.fixture(scope="session", params=["chromium",
                                         pytest.param("firefox", marks=pytest.mark.slow)])
def driver(request):
    """Selenium's driver. Tests share it, so one that resizes it puts browser.VIEWPORT back."""
    if browser.missing_tools(request.param):
        pytest.skip(browser.missing_tools(request.param))
    with browser.started(request.param, [browser.UNOPTIMISED]) as started:
        yield started


@pytest.fixture
def report(driver, pagelab, tmp_path):
    """report(ARG...) opens what `pagelab report ARG...` writes. Console errors fail the test."""
    def open_page(*arguments, status=0):
        pagelab("report", "-o", tmp_path / "report.html", *arguments, status=status)
        return Page(driver, tmp_path / "report.html")
    yield open_page
    assert browser.errors(driver) == []


@pytest.fixture(scope="session")
def npm_packages():
    try:
        npm.installed(Path(npm.__file__).parent)
    except npm.NotFetched as error:
        pytest.skip(f"the page needs v86 and xterm.js, and {str(error).partition(';')[0]}")


@pytest.fixture(scope="session")
def lecture(npm_packages, tmp_path_factory):
    """A web page with Clock, FIFO, and tests/programs/one_fault.c as its program."""
    return make_page(tmp_path_factory.mktemp("web") / "page.html", "--policy", "clock", "--frames",
                     600, "--", SOURCE_ROOT / "tests/programs/one_fault.c", "zero")


@pytest.fixture
def visit(driver, npm_packages):
    """visit(PAGE, STORY, FRAMES) gives a Visitor. An error in the console fails the test."""
    yield lambda *arguments: Visitor(driver, *arguments)
    driver.get("about:blank")
    browser.resize(driver, browser.VIEWPORT)
    assert browser.errors(driver) == []
