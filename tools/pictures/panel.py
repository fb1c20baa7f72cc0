"""A screenshot of the panel, in a real browser."""

from lcxl_anim import Show
from tests.support.browser import open_page

from . import PICTURES


def draw() -> None:
    with Show("lcxl3", virtual=True) as show, open_page(viewport={"width": 1000, "height": 640}) as page:
        show.play("gig")
        page.goto(show.preview(open=False))
        page.get_by_label("tempo").wait_for()
        show.wait(2)
        page.screenshot(path=PICTURES / "panel.png")
