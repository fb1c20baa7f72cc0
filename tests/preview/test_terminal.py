import io
import re
import signal
from contextlib import closing

import pyte
import pytest
from rich.console import Console

from lcxl_anim import Show
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.engine.view import EngineView
from lcxl_anim.preview.terminal.display import Display
from lcxl_anim.preview.terminal.keys import KeyHandler
from lcxl_anim.runtime.keyboard import parse_keys
from tests.support.helpers import GREEN, RED, all_are, events, fill, get_shown_leds, spy, wait_until
from tests.support.terminal import Terminal


class FakeTerminal:
    """A terminal that is handed snapshots."""

    def __init__(self, width=80, height=24, colors="truecolor"):
        self.screen = pyte.Screen(width, height)
        console = Console(file=io.StringIO(), force_terminal=True, color_system=colors, no_color=False)
        self._display, self._stream = Display(console), pyte.Stream(self.screen)

    def watch(self, state, selected=0):
        self._stream.feed(codes := self._display.changes(state, selected, self.screen.columns, self.screen.lines))
        return codes

    @property
    def cells(self):
        return [self.screen.buffer[y][x] for y in range(self.screen.lines) for x in range(self.screen.columns)]


def get_state(show):
    return EngineView(show._engine).get_state()


def get_lit_state(show):
    """Every LED has a colour of its own, and every screen is lit."""
    state, colors = get_state(show), set()
    for place, view in enumerate(state.views):
        view.leds[:] = [(1, n / 255, place / 255) for n in range(len(view.leds))]
        colors |= {f"ff{n:02x}{place:02x}" for n in range(len(view.leds))}
        state.views[place] = view._replace(screen=None if view.screen is None else view.screen | True)
    return state, colors


@pytest.mark.parametrize("id", [*MODELS, "launchpad-pro@90", "launchpad-pro-mk3@270"])
@pytest.mark.parametrize("size", [(40, 16), (80, 24), (120, 40), (250, 70)])
def test_every_led_is_drawn_and_the_lights_get_their_share(world, id, size):
    watcher, (state, colors) = FakeTerminal(*size), get_lit_state(Show(id, virtual=True))
    watcher.watch(state)
    assert {cell.fg for cell in watcher.cells} >= colors
    lights = sum(bool({cell.fg, cell.bg} & colors) for cell in watcher.cells)
    screen = sum(cell.fg == "d7ebff" for cell in watcher.cells)
    assert (
        lights > len(watcher.cells) / (10 if len(colors) > 30 else 30)
        and lights > screen / 2
        and bool(screen) == (id in ("lcxl3", "lc3"))
    )


def test_a_wall_is_laid_out_as_it_stands(world):
    watcher, (state, colors) = FakeTerminal(), get_lit_state(Show(["launchpad-x"] * 3, wall=2, virtual=True))
    watcher.watch(state)
    drawn = [cell.fg for cell in watcher.cells]
    first, second, third = (divmod(drawn.index(f"ff000{place}"), 80) for place in range(3))
    assert set(drawn) >= colors and first[0] == second[0] < third[0] and first[1] == third[1] < second[1]


def test_any_size_of_terminal(world):
    state, _ = get_lit_state(Show(list(MODELS)[:5], virtual=True))
    for width, height in [(1, 1), (2, 2), (20, 5), (40, 14), (80, 24), (400, 100)]:
        codes = FakeTerminal(width, height).watch(state)
        places = [tuple(map(int, place)) for place in re.findall(r"\[(\d+);(\d+)H", codes)]
        assert "\n" not in codes and all(row <= height and col <= width for row, col in places)


def test_only_changes_are_written_and_in_the_colours_that_there_are(world):
    watcher, (state, _) = FakeTerminal(colors="256"), get_lit_state(Show(virtual=True))
    assert ";2;" not in re.sub(r"\[\d+;\d+H|;5;2\b", "", watcher.watch(state)) and not watcher.watch(state)
    state.views[0].leds[0] = 0, 0, 1
    assert 0 < len(watcher.watch(state)) < 100 and "0000ff" in {cell.bg for cell in watcher.cells}


def test_the_keys_work_the_desk(world):
    show = Show(virtual=True, bpm=100.4)
    keys = KeyHandler(EngineView(show._engine))

    def strike(*struck):
        for key in struck:
            keys.handle(key, world.time)
            world.run(0.4)

    strike(*"++-[[[]B?")
    assert (show.bpm, show.brightness, show.blackout) == (101, 0.8, True)
    strike(*"ttt ")
    assert show.bpm == pytest.approx(150) and not show.transport.running and show.beat > 5
    strike("up", "right", "s")
    assert show.transport.running and show.beat < 1


def test_a_digit_holds_a_pad_for_as_long_as_it_repeats(world):
    show = Show(["launchpad-x", "launchpad-x", "launchpad-x@90"], wall=2, virtual=True)
    keys, frames = KeyHandler(EngineView(show._engine)), spy(show)
    for step in range(20):
        if step < 10:
            keys.handle("3", world.time)
        keys.release_buttons(world.time)
        world.run(0.05)
    assert [(e.kind, e.row, e.col) for e in events(frames)] == [("press", 15, 2), ("release", 15, 2)]


def test_the_arrows_hide_layers_and_move_parameters(world):
    show, watcher = Show("launchpad-x", virtual=True), FakeTerminal(60)
    show.play(fill(RED, "low"))
    show.play(lambda f: [f.param(f"p{n}") for n in range(9)] and f.leds.__iadd__(GREEN), name="top", quantize=0)
    show.play(lambda f: (f.param("last", choices=["a", "b", "c"]), None)[1], name="more", quantize=0)
    keys = KeyHandler(EngineView(show._engine))
    for struck, color in [([], GREEN), (["down", "left"], RED), (["right", "up", "up", "right"], GREEN)]:
        for key in struck:
            keys.handle(key, world.time)
        world.run(0.2)
        assert all_are(get_shown_leds(show), color)
    watcher.watch(get_state(show), keys.selected)
    assert "".join(cell.data for cell in watcher.cells if cell.reverse) == " last b (middle knob 2) "


def test_what_a_followed_clock_refuses_is_told(world):
    show = Show(virtual=True, clock="virtual")
    KeyHandler(EngineView(show._engine)).handle("+", world.time)
    assert "Not done: this show follows MIDI clock" in show._engine.notices.latest


def test_other_escape_sequences_are_no_keys():
    assert parse_keys("1\x1b[A\x1bOD\x1b[15~\x1b[1;5C\x1bb\x1b[<0;1;2Mt\x1b") == ["1", "up", "left", "right", "t"]


def test_keys_in_a_real_terminal():
    with closing(Terminal("run", "gig", "--virtual")) as terminal:
        terminal.see("b blackout")
        terminal.child.send("+b")
        terminal.see("121.0 BPM")
        terminal.see("BLACKOUT")
        assert not terminal.child.getecho()
        terminal.child.sendintr()
        assert terminal.end() == 130 and terminal.child.getecho()


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_in_a_real_terminal(ending, status):
    with closing(Terminal("run", "plasma", "--virtual")) as terminal:
        wait_until(lambda: re.search(r"120.0 BPM +\d+\.3", terminal.text()), 60)
        assert sum("\u2800" < character <= "\u28ff" for character in terminal.text()) > 100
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
    (watcher := FakeTerminal()).watch(get_state(show))
    *_, error, hint = watcher.screen.display
    assert "AttributeError" in error and hint.strip() == "Did you mean 'every'?"
