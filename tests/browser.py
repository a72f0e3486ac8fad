"""Real Chromium with no network. A test module uses it with `from tests.browser import browser, tab`."""

import shutil
from urllib.parse import urlsplit

import pytest

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# One SVG element for each point, line, area or cell that a chart draws.
MARKS = ".role-mark > path"


class Tab:
    """A page, with its console errors and every attempt to leave this machine gathered in `problems`."""

    def __init__(self, page):
        self.page, self.problems = page, []
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.set_default_timeout(60_000)
        page.route(_is_remote, self._refuse)

    def open(self, path):
        """Load a file, and wait until each of its charts is drawn."""
        self.page.goto(path.absolute().as_uri())
        self.page.wait_for_function(
            "() => [...document.querySelectorAll('.chart')].every(each => each.querySelector('svg.marks'))"
        )
        return self.page

    def _refuse(self, route):
        self.problems.append(f"tried to fetch {route.request.url}")
        route.abort()


def _is_remote(url):
    parts = urlsplit(url)
    return parts.scheme in ("http", "https") and parts.hostname != "127.0.0.1"


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("Chromium is not on PATH, so the tests that need a browser are skipped.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def tab(browser):
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        yield Tab(context.new_page())
