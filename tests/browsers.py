"""A real Chromium, as the system has it. Playwright drives it, and downloads nothing."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright


def chromium_path():
    return next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )


@contextmanager
def chromium():
    # It resolves no name, so a page that needed the internet would fail.
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium_path(), args=flags) as browser,
    ):
        yield browser
