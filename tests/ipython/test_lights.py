"""The lights under the prompt, in a real terminal."""

import re
import sys
from contextlib import closing, contextmanager

import pytest

from tests.support.helpers import wait_until
from tests.support.terminal import Terminal

F4 = "\x1bOS"
STATUS = "F4 hides this"


@contextmanager
def open_live(folder, *flags, size=(80, 24)):
    arguments = "live", "--virtual", "--device", "launchpad-x", *flags
    with closing(Terminal(*arguments, size=size, IPYTHONDIR=str(folder))) as terminal:
        terminal.see("In [1]:")
        yield terminal


def find_rows(terminal, color):
    """Return the rows of the screen that have a light of some colour."""
    terminal.text()
    rows = terminal.screen.buffer
    return [y for y in range(terminal.screen.lines) if any(color in (cell.fg, cell.bg) for cell in rows[y].values())]


@pytest.mark.parametrize(("size", "light_rows"), [((80, 24), 9), ((160, 50), 18)])
def test_a_set_is_built_and_changed_with_its_lights_in_view(tmp_path, size, light_rows):
    with open_live(tmp_path, size=size) as terminal:
        terminal.enter("def verse(f): f.leds = 'red'\n", "def drop(f): f.leds = 0, 0, 1\n")
        terminal.enter("show.play(scenes(verse, drop));")
        wait_until(lambda: len(find_rows(terminal, "ff0000")) == light_rows)
        assert terminal.screen.cursor.y < find_rows(terminal, "ff0000")[0]
        assert re.search(r"120.0 BPM +\d+\.\d .*▸verse", terminal.text().splitlines()[-1])

        terminal.child.send("show.sna\t")
        terminal.see("In [4]: show.snapshot")
        terminal.child.send("\x15")  # Ctrl-U clears the line.
        terminal.enter("show.scene('drop')")
        terminal.see("▸drop")
        terminal.enter("def drop(f): f.leds = 1, 0, 1\n")
        terminal.see("Replaced drop.")
        wait_until(lambda: len(find_rows(terminal, "ff00ff")) == light_rows)

        # A long input pushes the lights away, and leaves no trace of them among its lines.
        terminal.child.send("\x1b[200~" + "".join(f"n{line} = {line}\n" for line in range(size[1] - 4)) + "\x1b[201~")
        terminal.see(f"n{size[1] - 5} =")
        wait_until(lambda: not find_rows(terminal, "ff00ff") and STATUS in terminal.text())
        terminal.child.send("\r")
        wait_until(lambda: len(find_rows(terminal, "ff00ff")) == light_rows)

        terminal.child.send(F4)
        wait_until(lambda: not find_rows(terminal, "ff00ff") and STATUS not in terminal.text())
        terminal.child.send(F4)
        terminal.see(STATUS)
        terminal.child.sendeof()
        assert terminal.end() == 0
        scrolled_away = "".join(cell.data for row in terminal.screen.history.top for cell in row.values())
        assert "In [1]: def verse" in scrolled_away
        assert not re.search("BPM|[▆▀]|Error", scrolled_away + terminal.text())


def test_a_small_window_gets_only_the_status_and_a_larger_one_gets_the_lights_back(tmp_path):
    with open_live(tmp_path, size=(60, 12)) as terminal:
        terminal.enter("show.play(lambda f: 'red');")
        terminal.see("120.0 BPM")
        assert not find_rows(terminal, "ff0000")
        terminal.resize(80, 30)
        wait_until(lambda: len(find_rows(terminal, "ff0000")) == 9)


def test_preview_none_keeps_redefining_and_draws_nothing(tmp_path):
    with open_live(tmp_path, "--preview", "none") as terminal:
        terminal.enter("def verse(f): f.leds = 1\n", "show.play(verse);", "def verse(f): f.leds = hsv(0)\n")
        terminal.see("Replaced verse.")
        terminal.enter("show.wait(0.6); show.snapshot()")
        wait_until(lambda: len(find_rows(terminal, "ff0000")) == 8)  # These are the snapshot's blocks.
        terminal.child.sendeof()
        assert terminal.end() == 0 and "BPM" not in terminal.raw and "Error" not in terminal.raw


def test_any_ipython_gets_them_from_the_extension(tmp_path):
    with closing(Terminal(command=[sys.executable, "-m", "IPython"], IPYTHONDIR=str(tmp_path))) as terminal:
        terminal.see("In [1]:")
        terminal.enter("%load_ext lcxl_anim", "from lcxl_anim import Show", "Show(virtual=True).play(lambda f: 'red');")
        wait_until(lambda: find_rows(terminal, "ff0000"))
        terminal.enter("%unload_ext lcxl_anim")
        wait_until(lambda: not find_rows(terminal, "ff0000"))
