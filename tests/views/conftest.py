"""A test that takes `driver` runs in Chromium, and as a slow test in Firefox too."""

import pytest

from tests.support import browser


@pytest.fixture(scope="session", params=["chromium",
                                         pytest.param("firefox", marks=pytest.mark.slow)])
def driver(request):
    """Selenium's driver. Tests share it, so one that resizes it puts browser.VIEWPORT back."""
    if browser.missing_tools(request.param):
        pytest.skip(browser.missing_tools(request.param))
    with browser.started(request.param) as started:
        yield started
