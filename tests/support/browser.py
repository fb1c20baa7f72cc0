"""A headless Chromium that cannot reach the network."""

import os
import shutil
from contextlib import closing, contextmanager

# No name resolves, so the browser's own background traffic cannot leave the machine.
OFFLINE_FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]


def find_chromium():
    return os.environ.get("LCXL_ANIM_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")


@contextmanager
def open_page(**options):
    """Yield a blank page. The options are those of Playwright's `new_page`."""
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=find_chromium(), args=OFFLINE_FLAGS)) as browser,
    ):
        yield browser.new_page(**options)
