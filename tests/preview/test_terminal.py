import re
import signal
from contextlib import closing

import pytest

from lcxl_anim import Show
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.engine.view import EngineView
from lcxl_anim.preview.cells import device_cells
from lcxl_anim.preview.terminal import lines
from tests.support.helpers import until
from tests.support.terminal import Terminal


@pytest.mark.parametrize("id", MODELS)
@pytest.mark.parametrize("with_screen", [False, True])
def test_every_led_is_drawn_within_80_by_24(world, id, with_screen):
    snapshot = EngineView(Show(id, virtual=True)._engine).snapshot()
    view = snapshot.views[0] if with_screen else snapshot.views[0]._replace(screen=None)
    view.leds[:] = [(1, n / 255, 0) for n in range(len(view.leds))]
    cells = device_cells(view, snapshot, 78, 22)
    assert len(cells) <= 22 and max(map(len, cells)) <= 78
    assert {cell[1] for row in cells for cell in row} >= {(255, n, 0) for n in range(len(view.leds))}


def test_any_size_of_terminal(world):
    snapshot = EngineView(Show(list(MODELS)[:5], virtual=True)._engine).snapshot()
    for width, height in [(1, 1), (20, 5), (40, 14), (80, 24), (400, 100)]:
        assert len(lines(snapshot, width, height)) == height


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_in_a_real_terminal(ending, status):
    with closing(Terminal("run", "plasma", "--virtual")) as terminal:
        until(lambda: re.search(r"120.0 BPM +\d+\.3", terminal.text()), 60)
        assert sum("\u2800" < character <= "\u28ff" for character in terminal.text()) > 200
        assert len({cell.fg for row in terminal.screen.buffer.values() for cell in row.values()}) > 15
        terminal.child.kill(ending)
        assert terminal.end() == status
        assert "\x1b[2J" not in terminal.raw and "\n" not in terminal.raw  # nothing is cleared, and nothing scrolls
        assert "\x1b[?1049l" in terminal.raw[-40:] and "\x1b[?25h" in terminal.raw[-40:]


def test_warnings_and_errors_stay_on_their_line_and_are_written_out_at_the_end(tmp_path):
    (tmp_path / "noisy.py").write_text(
        "def main(f):\n    if f.t > 0.7:\n        f.x / 0\n    assert f.t < 2, '[b]late'\n"
    )
    with closing(Terminal("run", str(tmp_path / "noisy.py"), "--virtual")) as terminal:
        terminal.see("noisy: AssertionError: [b]late")
        assert "AssertionError" in terminal.screen.display[23] and "\n" not in terminal.raw
        terminal.child.sendintr()
        terminal.end()
        assert "divide by zero" in terminal.raw.partition("\x1b[?1049l")[2]


def test_a_hint_is_shown_under_its_error(world):
    show = Show(virtual=True)
    show.play(lambda f: f.evry(1))
    world.run(0.1)
    *_, error, hint = shown = lines(EngineView(show._engine).snapshot(), 80, 24)
    assert "AttributeError" in error.plain and hint.plain == "Did you mean 'every'?" and len(shown) == 24
