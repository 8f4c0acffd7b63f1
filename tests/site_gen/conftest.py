import pytest
from playwright.sync_api import sync_playwright

from tests.site_gen.chromium import CHROMIUM, launch_chromium
from tests.site_gen.contest import publish


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The fictional contest's site, which tests must not change."""
    return publish(tmp_path_factory.mktemp("итоги кубка"), base_url="https://example.org/cup")


@pytest.fixture(scope="session")
def judges(tmp_path_factory):
    return publish(tmp_path_factory.mktemp("для судей"), for_judges=True)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("the browser tests need chromium on PATH")
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture
def open_page(browser):
    """Opens a file or an address in a new profile. A console error or a request to another host fails the test."""
    contexts, faults = [], []

    def keep_at_home(route):
        faults.append(f"a request to {route.request.url}")
        route.abort()

    def open_page(address, **options):
        context = browser.new_context(**options)
        contexts.append(context)
        context.route(lambda url: not url.startswith(("file:", "blob:", "http://127.0.0.1:")), keep_at_home)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(address if isinstance(address, str) else address.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
