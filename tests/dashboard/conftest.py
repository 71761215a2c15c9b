import pytest
from playwright.sync_api import expect

from tests.browsers import chromium, chromium_path
from tests.servers import PATIENCE_S, server_thread, sqlite_url

expect.set_options(timeout=1000 * PATIENCE_S)


@pytest.fixture(scope="module")  # while Playwright runs, no other test could start an event loop
def browser():
    if not chromium_path():
        pytest.skip("Chromium is not installed")
    with chromium() as running:
        yield running


@pytest.fixture
def client(tmp_path):
    with server_thread(sqlite_url(tmp_path)) as running:
        yield running


@pytest.fixture
def excused():
    """Parts of the messages that this test may leave in the console."""
    return []


@pytest.fixture
def page(browser, excused):
    """The test fails if anything else gets there, such as an error or a breach of the policy."""
    messages = []
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        page = context.new_page()
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("console", lambda message: messages.append(message.text))
        page.on("pageerror", lambda error: messages.append(str(error)))
        yield page
        assert [each for each in messages if not any(part in each for part in excused)] == []
