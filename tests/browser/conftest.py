import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import User, find_browser, launch, serving

# On busy cores, several runs of a page take longer than the usual five seconds.
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    if not find_browser():
        reason = "BROWSER TESTS NOT RUN: no Chromium, Chrome or Edge is installed"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(browser):
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def warm_tab(browser, server):
    """Stays open, so that its profile keeps the page's scripts. That halves the time of a visit."""
    tab = browser.new_context().new_page()
    tab.goto(f"{server.url}/_stcore/health")
    return tab


@pytest.fixture
def visit(browser, server, warm_tab):
    """Opens a page in a new window, and checks afterwards that it asked no other host."""
    users = []

    def open_page(path="", url=server.url, **options):
        if url == server.url and not (users or options):
            options = {"context": warm_tab.context}
        users.append(User(browser, url, **options))
        return users[-1].open(path)

    yield open_page
    for tab in warm_tab.context.pages[1:]:
        tab.close()
    warm_tab.context.clear_cookies()
    warm_tab.evaluate("localStorage.clear()")
    for context in {user.context for user in users} - {warm_tab.context}:
        context.close()
    for user in users:
        own = (user.url, user.url.replace("http", "ws", 1), "data:", "blob:")
        assert [url for url in user.requests if not url.startswith(own)] == []
