"""A screenshot of the panel, in a real browser."""

import os
import shutil

from playwright.sync_api import sync_playwright

from lcxl_anim import Show

from . import PICTURES


def draw() -> None:
    chromium = os.environ.get("LCXL_ANIM_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    # No name resolves, so the browser's own background traffic cannot leave the machine.
    offline = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
    with Show("lcxl3", virtual=True) as show, sync_playwright() as playwright:
        show.play("gig")
        browser = playwright.chromium.launch(executable_path=chromium, args=offline)
        page = browser.new_page(viewport={"width": 1000, "height": 640})
        page.goto(show.preview(open=False))
        page.get_by_label("tempo").wait_for()
        show.wait(2)
        page.screenshot(path=PICTURES / "panel.png")
        browser.close()
