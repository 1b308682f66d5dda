import pytest
from playwright.sync_api import sync_playwright

from r3graph.report.page import write_report
from tests.cli.conftest import cli, name, plan
from tests.programs import need_program

__all__ = ["cli", "name", "plan"]

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


# Playwright holds an event loop while it lives, which other packages' tests must not meet.
@pytest.fixture(scope="module")
def browser():
    path = need_program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def report(browser, tmp_path):
    """Write a plan's report and open it offline. An error, a dialog or any request fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1400, "height": 1000})
    path, faults = tmp_path / "report.html", []

    def show(plan, **options):
        write_report(plan, path, **{"max_failures": 1} | options)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body.ready")
        return page

    yield show
    context.close()
    assert not faults
