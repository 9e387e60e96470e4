import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import User, find_browser, launch, serving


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


@pytest.fixture
def visit(browser, server):
    """Opens a page in a new window, and checks afterwards that it asked no other host."""
    users = []

    def open_page(path="", url=server.url, **options):
        users.append(User(browser, url, **options))
        return users[-1].open(path)

    yield open_page
    for user in users:
        user.context.close()
        own = (user.url, user.url.replace("http", "ws", 1), "data:", "blob:")
        assert [url for url in user.requests if not url.startswith(own)] == []
