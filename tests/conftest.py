"""Fixtures for every test: a browser that objects to errors, and real `serve` processes."""

import os
import shutil

import pytest
from django.db import connections

from tests import services
from tests.toneweb.serving.instance import Instance, SharedInstance

pytest_plugins = ["tests.cast"]

NO_CHROMIUM = "No Chromium could be started"
REPORT_VIOLATIONS = """
document.addEventListener("securitypolicyviolation", (event) =>
  console.error(`CSP: ${event.violatedDirective} blocked ${event.blockedURI}`));
"""


def pytest_collection_modifyitems(config, items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
        if {"toneweb", "installation"} & set(item.fixturenames):
            item.add_marker(pytest.mark.processes)
    if services.enabled():
        config.hook.pytest_deselected(items=[item for item in items if not _uses_services(item)])
        items[:] = filter(_uses_services, items)


def _uses_services(item):
    """Tests of the database or the files; of those in a browser, only the ones on real workers."""
    needs = set(item.fixturenames)
    if "installation" in needs or item.get_closest_marker("services"):
        return True
    database = needs & {"db", "transactional_db"} or item.get_closest_marker("django_db")
    return bool(database) and not needs & {"browser", "toneweb"}


def pytest_terminal_summary(terminalreporter):
    skipped = [
        r for r in terminalreporter.stats.get("skipped", []) if NO_CHROMIUM in str(r.longrepr)
    ]
    if skipped:
        message = f"{len(skipped)} BROWSER TESTS WERE SKIPPED: install Chromium"
        terminalreporter.write_sep("!", message, red=True, bold=True)


@pytest.fixture(scope="session")
def browser():
    """The Chromium on PATH, or else Playwright's own. Its microphone is a fake."""
    from playwright.sync_api import Error, sync_playwright

    # Playwright runs an event loop in this thread, so Django takes the tests for async code
    # and gives them other connections.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    connections.close_all()
    on_path = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    flags = [
        "--autoplay-policy=no-user-gesture-required",
        "--mute-audio",
        "--use-fake-device-for-media-stream",
        "--use-fake-ui-for-media-stream",
    ]
    with sync_playwright() as playwright:
        for path in [*on_path, None]:
            try:
                chromium = playwright.chromium.launch(executable_path=path, args=flags)
                break
            except Error as error:
                reason = f"{NO_CHROMIUM}: {error.message.splitlines()[0]}"
        else:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        yield chromium
        chromium.close()
        connections.close_all()


@pytest.fixture
def browser_errors():
    """Console errors, CSP violations and page errors. A test that expects some clears them."""
    errors = []
    yield errors
    assert not errors, f"The browser reported: {errors}"


@pytest.fixture
def new_page(browser, browser_errors, request):
    """Opens a page with cookies of its own. Takes the options of Playwright's `new_context`."""
    # Set up first, so that pages stop polling before the database is emptied.
    if "live_server" in request.fixturenames:
        request.getfixturevalue("transactional_db")
    contexts = []

    def on_console(message):
        if message.type == "error":
            browser_errors.append(f"{message.text} ({message.location.get('url')})")

    def open_page(**options):
        context = browser.new_context(**options)
        contexts.append(context)
        context.set_default_timeout(60_000)
        context.add_init_script(REPORT_VIOLATIONS)
        context.on("console", on_console)
        context.on("weberror", lambda error: browser_errors.append(str(error.error)))
        return context.new_page()

    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def toneweb(tmp_path):
    """An installation with a scratch data folder: `toneweb.serve()` starts a real server."""
    with Instance(tmp_path / "instance") as instance:
        yield instance


@pytest.fixture
def installation(tmp_path):
    """As `toneweb`, but with the services it is a server and two workers that share them."""
    with (SharedInstance if services.enabled() else Instance)(tmp_path / "instance") as instance:
        yield instance
