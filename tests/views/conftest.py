"""A test that takes `driver` runs in Chromium, and as a slow test in Firefox too."""

import pytest

from tests.support import browser
from tests.views.report_page import Page


@pytest.fixture(scope="session", params=["chromium",
                                         pytest.param("firefox", marks=pytest.mark.slow)])
def driver(request):
    """Selenium's driver. Tests share it, so one that resizes it puts browser.VIEWPORT back."""
    if browser.missing_tools(request.param):
        pytest.skip(browser.missing_tools(request.param))
    with browser.started(request.param) as started:
        yield started


@pytest.fixture
def report(driver, pagelab, tmp_path):
    """report(ARG...) opens what `pagelab report ARG...` writes. Console errors fail the test."""
    def open_page(*arguments, status=0):
        pagelab("report", "-o", tmp_path / "report.html", *arguments, status=status)
        return Page(driver, tmp_path / "report.html")
    yield open_page
    assert browser.errors(driver) == []
