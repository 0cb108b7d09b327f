from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from routestream.web import streams
from tests.web.chromium import chromium, find_chromium
from tests.web.map.looking import DESK
from tests.web.serving import DEADLINE_S

expect.set_options(timeout=1000 * DEADLINE_S)


# Not for the session: Playwright keeps an event loop running, which asyncio tests cannot share.
@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        pytest.skip("no browser: install chromium, or name one in ROUTESTREAM_TEST_CHROMIUM")
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_page(browser):
    """Opens a URL. Any script error, or breach of the page's policy, fails the test."""
    faults = []

    def open_(url, **options):
        options = {"viewport": DESK, "timezone_id": "UTC", "locale": "en"} | options
        page = contexts.enter_context(browser.new_context(**options)).new_page()
        page.set_default_timeout(1000 * DEADLINE_S)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.goto(url)
        return page

    with ExitStack() as contexts:
        yield open_
    assert faults == []


@pytest.fixture
def open_map(serve, open_page, monkeypatch):
    """Opens a service's map. The page is closed before the service stops."""
    monkeypatch.setattr(streams, "_PLAN_EVERY_S", 0.05)
    return lambda service, fragment="": open_page(f"{service.url}/{fragment}")
