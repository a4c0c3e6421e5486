"""Chromium against a live server, with the embedded Celery workers running."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

import pytest
from django.db import connections
from django.test import Client

from portal.models import Job
from portal.operations import embedded
from tests.support.prerequisites import require

WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
PHONE = {"width": 375, "height": 800}
PATIENCE_MS = int(os.environ.get("BROWSER_PATIENCE", 60)) * 1000
# The headless shell is the same engine without the browser's own windows, and much lighter.
PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import expect, sync_playwright

    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else PROGRAMS
    program = next(filter(None, map(shutil.which, names)), None)
    require(program, "Chromium is not on PATH (or set CHROMIUM)")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()
        connections.close_all()


@pytest.fixture(scope="session")
def celery_workers():
    embedded.start_workers()


def assert_accessible(page):
    """No WCAG 2.2 AA violation that axe can find."""
    from axe_playwright_python.sync_playwright import Axe

    options = {"runOnly": {"type": "tag", "values": WCAG_22_AA}, "resultTypes": ["violations"]}
    violations = Axe().run(page, options=options).response["violations"]
    found = [(v["id"], [node["html"][:200] for node in v["nodes"][:3]]) for v in violations]
    assert not found, f"{page.url}: {found}"


def assert_fits_a_phone(page, name):
    """Only a table or a chart may scroll sideways."""
    wide = page.viewport_size
    page.set_viewport_size(PHONE)
    if name:
        screenshot(page, f"{name}-phone")
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size(wide)
    assert width <= PHONE["width"], page.url


def screenshot(page, name):
    """Saved only where SCREENSHOTS names a folder."""
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)


class Site:
    def __init__(self, browser, url, with_axe):
        self.browser, self.url, self.with_axe = browser, url, with_axe
        self.contexts, self.script_errors = [], []

    def open(self, user, path="/", **options):
        """A new browser, signed in as the user (or nobody), at the path."""
        options.setdefault("viewport", {"width": 1366, "height": 850})
        context = self.browser.new_context(base_url=self.url, **options)
        context.set_default_timeout(PATIENCE_MS)
        context.on("weberror", lambda error: self.script_errors.append(str(error.error)))
        context.on("console", self._note_policy_violation)
        context.on("response", self._note_missing_asset)
        self.contexts.append(context)
        if user is not None:
            client = Client()
            client.force_login(user)
            context.add_cookies(
                [{"name": n, "value": c.value, "url": self.url} for n, c in client.cookies.items()]
            )
        page = context.new_page()
        page.goto(path)
        return page

    def check(self, page, name=None):
        page.wait_for_load_state()
        if name:
            screenshot(page, name)
        if self.with_axe:
            assert_accessible(page)
            assert_fits_a_phone(page, name)

    def _note_policy_violation(self, message):
        if "Content Security Policy" in message.text:
            self.script_errors.append(message.text)

    def _note_missing_asset(self, response):
        if response.status == 404 and "/static/" in response.url:
            self.script_errors.append(f"{response.url} is missing")


@pytest.fixture
def site(chromium, live_server, transactional_db, celery_workers, settings, pytestconfig):
    """Fails the test on any script error, CSP violation or missing static file."""
    settings.JOBS_RING = True
    settings.BASE_URL = live_server.url
    site = Site(chromium, live_server.url, with_axe=not pytestconfig.getoption("no_axe"))
    yield site
    # Closing a context can wait for ever on a page that is reloading. The browser's close cannot.
    for page in [page for context in site.contexts for page in context.pages]:
        with suppress(Exception):
            page.goto("about:blank", timeout=10_000)
    # A worker must not outlive the test's rows.
    Job.objects.filter(state=Job.State.QUEUED).update(state=Job.State.CANCELLED)
    deadline = time.monotonic() + 60
    while Job.objects.filter(state=Job.State.RUNNING).exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not site.script_errors
