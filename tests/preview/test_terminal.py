"""The preview in the terminal: its layout, its status lines and its keys."""

import io
import re
import shlex
import signal
import sys
from contextlib import closing

import pyte
import pytest
from rich.console import Console

from lcxl_anim import Show, scenes, stack
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.engine.view import EngineView
from lcxl_anim.preview.keys import KeyHandler
from lcxl_anim.preview.terminal.display import Display
from lcxl_anim.runtime.keyboard import keyboard, parse_keys
from tests.support.helpers import COMMAND, GREEN, RED, all_are, events, fill, get_shown_leds, spy, wait_until
from tests.support.terminal import Terminal


class FakeTerminal:
    """An emulated terminal, with a `Display` that draws on it."""

    def __init__(self, width=80, height=24, colors="truecolor"):
        self.screen = pyte.Screen(width, height)
        console = Console(file=io.StringIO(), force_terminal=True, color_system=colors, no_color=False)
        self._display = Display(console)
        self._stream = pyte.Stream(self.screen)

    def draw(self, state, selected=0):
        codes = self._display.render_changes(state, selected, self.screen.columns, self.screen.lines)
        self._stream.feed(codes)
        return codes

    @property
    def cells(self):
        return [self.screen.buffer[y][x] for y in range(self.screen.lines) for x in range(self.screen.columns)]


def get_state(show):
    return EngineView(show._engine).get_state()


def get_lit_state(show):
    """Return a state in which every screen is lit and every LED has its own colour, and the set of those colours."""
    state = get_state(show)
    colors = set()
    for device_index, view in enumerate(state.devices):
        view.leds[:] = [(1, n / 255, device_index / 255) for n in range(len(view.leds))]
        colors |= {f"ff{n:02x}{device_index:02x}" for n in range(len(view.leds))}
        state.devices[device_index] = view._replace(screen=None if view.screen is None else view.screen | True)
    return state, colors


@pytest.mark.parametrize("model_id", [*MODELS, "launchpad-pro@90", "launchpad-pro-mk3@270"])
@pytest.mark.parametrize("size", [(40, 16), (80, 24), (120, 40), (250, 70)])
def test_every_led_is_drawn_and_the_lights_get_enough_space(world, model_id, size):
    terminal = FakeTerminal(*size)
    state, colors = get_lit_state(Show(model_id, virtual=True))
    terminal.draw(state)
    assert {cell.fg for cell in terminal.cells} >= colors
    lights = sum(bool({cell.fg, cell.bg} & colors) for cell in terminal.cells)
    screen = sum(cell.fg == "d7ebff" for cell in terminal.cells)
    assert lights > len(terminal.cells) / (10 if len(colors) > 30 else 30)
    assert lights > screen / 2
    assert bool(screen) == (model_id in ("lcxl3", "lc3"))


def test_a_wall_keeps_its_rows_and_columns(world):
    terminal = FakeTerminal()
    state, colors = get_lit_state(Show(["launchpad-x"] * 3, wall=2, virtual=True))
    terminal.draw(state)
    drawn = [cell.fg for cell in terminal.cells]
    first, second, third = (divmod(drawn.index(f"ff000{device_index}"), 80) for device_index in range(3))
    assert set(drawn) >= colors
    assert first[0] == second[0] < third[0]  # These are rows.
    assert first[1] == third[1] < second[1]  # These are columns.


def test_nothing_is_drawn_outside_a_terminal_of_any_size(world):
    state, _ = get_lit_state(Show(list(MODELS)[:5], virtual=True))
    for width, height in [(1, 1), (2, 2), (20, 5), (40, 14), (80, 24), (400, 100)]:
        codes = FakeTerminal(width, height).draw(state)
        positions = [(int(row), int(col)) for row, col in re.findall(r"\[(\d+);(\d+)H", codes)]
        assert "\n" not in codes
        assert all(row <= height and col <= width for row, col in positions)


def test_only_changes_are_written_and_only_in_colors_that_the_terminal_has(world):
    terminal = FakeTerminal(colors="256")
    state, _ = get_lit_state(Show(virtual=True))
    # The code for a true colour contains ";2;", but so may a cursor movement, or colour 2 of the 256.
    assert ";2;" not in re.sub(r"\[\d+;\d+H|;5;2\b", "", terminal.draw(state))
    assert not terminal.draw(state)
    state.devices[0].leds[0] = 0, 0, 1
    assert 0 < len(terminal.draw(state)) < 100
    assert "0000ff" in {cell.bg for cell in terminal.cells}


def test_keys_control_tempo_brightness_and_transport(world):
    show = Show(virtual=True, bpm=100.4)
    keys = KeyHandler(EngineView(show._engine))

    def press(*pressed):
        for key in pressed:
            keys.handle(key, world.time)
            world.run(0.4)

    press(*"++-[[[]B?")
    assert (show.bpm, show.brightness, show.blackout) == (101, 0.8, True)
    press(*"ttt ")
    assert show.bpm == pytest.approx(150) and not show.transport.running and show.beat > 5
    press("up", "right", "s")
    assert show.transport.running and show.beat < 1


def test_a_digit_holds_a_pad_for_as_long_as_it_repeats(world):
    show = Show(["launchpad-x", "launchpad-x", "launchpad-x@90"], wall=2, virtual=True)
    keys = KeyHandler(EngineView(show._engine))
    frames = spy(show)
    for step in range(20):
        if step < 10:
            keys.handle("3", world.time)
        keys.release_buttons(world.time)
        world.run(0.05)
    assert [(e.kind, e.row, e.col) for e in events(frames)] == [("press", 15, 2), ("release", 15, 2)]


def test_the_arrows_hide_layers_and_move_parameters(world):
    def green_with_params(f):
        for n in range(9):
            f.param(f"p{n}")
        f.leds += GREEN

    def only_a_param(f):
        f.param("last", choices=["a", "b", "c"])

    show = Show("launchpad-x", virtual=True)
    terminal = FakeTerminal(60)
    show.play(fill(RED, "low"))
    show.play(green_with_params, name="top", quantize=0)
    show.play(only_a_param, name="more", quantize=0)
    keys = KeyHandler(EngineView(show._engine))
    for pressed, color in [([], GREEN), (["down", "left"], RED), (["right", "up", "up", "right"], GREEN)]:
        for key in pressed:
            keys.handle(key, world.time)
        world.run(0.2)
        assert all_are(get_shown_leds(show), color)
    terminal.draw(get_state(show), keys.selected)
    assert "".join(cell.data for cell in terminal.cells if cell.reverse) == " last b (middle knob 2) "


def test_a_tempo_key_gives_a_notice_while_following_midi_clock(world):
    show = Show(virtual=True, clock="virtual")
    KeyHandler(EngineView(show._engine)).handle("+", world.time)
    assert "Not done: this show follows MIDI clock" in show._engine.notices.latest


def test_other_escape_sequences_are_not_taken_for_keys():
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


@pytest.mark.parametrize(("signal_number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_real_terminal_is_drawn_on_and_is_restored_after_a_signal(signal_number, status):
    with closing(Terminal("run", "plasma", "--virtual")) as terminal:
        wait_until(lambda: re.search(r"120.0 BPM +\d+\.3", terminal.text()), 60)
        braille = [character for character in terminal.text() if "\u2800" < character <= "\u28ff"]
        assert len(braille) > 100
        assert len({cell.fg for row in terminal.screen.buffer.values() for cell in row.values()}) > 15
        terminal.child.kill(signal_number)
        assert terminal.end() == status
        assert "\x1b[2J" not in terminal.raw and "\n" not in terminal.raw  # Nothing is cleared, and nothing scrolls.
        # It ends by leaving the alternate screen and showing the cursor.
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
    terminal = FakeTerminal()
    terminal.draw(get_state(show))
    *above, hint = terminal.screen.display
    assert "AttributeError" in "".join(above[-2:]) and hint.strip() == "Did you mean 'every'?"


def test_the_number_row_of_a_french_keyboard_presses_the_pads(world):
    show = Show(virtual=True)
    frames = spy(show)
    world.run(0.1)
    keys = KeyHandler(EngineView(show._engine))
    for key in "&é\"'(è_":
        keys.handle(key, world.time)
    world.run(0.1)
    assert [event.col for event in events(frames)] == [0, 1, 2, 3, 4, 6, 7] and show.bpm == 120


def test_no_stray_control_key_freezes_the_preview_and_the_terminal_is_restored():
    with closing(Terminal("run", "gig", "--virtual")) as terminal:
        import termios

        terminal.see("b blackout")
        terminal.child.send("".join(chr(code) for code in range(32) if chr(code) not in "\x03\x11\x1b") + "b")
        terminal.see("BLACKOUT")
        terminal.child.kill(signal.SIGSTOP)
        terminal.child.setecho(True)  # A shell does this when a job stops.
        terminal.child.kill(signal.SIGCONT)
        wait_until(lambda: terminal.text() and not terminal.child.getecho())
        terminal.child.sendintr()
        assert terminal.end() == 130 and terminal.child.getecho()
        assert termios.tcgetattr(terminal.child.child_fd)[0] & termios.IXON


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no job control")
def test_ctrl_z_does_not_suspend_a_show_that_a_shell_has_started():
    import pexpect

    with closing(pexpect.spawn("sh", ["-im"], encoding="utf-8", timeout=60)) as shell:
        shell.sendline(
            f"BROWSER=true {shlex.join(COMMAND)} run plasma --virtual --preview browser --seconds 1; echo status=$?"
        )
        shell.expect("The panel is at")
        shell.sendcontrol("z")
        shell.expect(r"status=(\d+)")
        assert shell.match[1] == "0"


@pytest.mark.skipif(sys.platform != "win32", reason="needs the C runtime of Windows")
def test_a_grave_is_not_taken_for_the_start_of_an_arrow_key(monkeypatch):
    import msvcrt

    real_getwch = msvcrt.getwch
    first_characters = []
    monkeypatch.setattr(msvcrt, "kbhit", lambda: True)
    monkeypatch.setattr(msvcrt, "getwch", lambda: first_characters.pop() if first_characters else real_getwch())
    with keyboard() as read:
        first_characters.append("à")
        assert read(0) == ["à"]
        first_characters.append("\xe0")
        msvcrt.ungetwch("H")  # The C runtime keeps an arrow's second character in this same place.
        assert read(0) == ["up"]


def test_a_long_error_and_its_hint_are_whole_at_80x24_and_the_scene_pads_stay_in_view(world):
    def broken(f):
        f.grid[2, f.beat % 8] = 1

    show = Show("launchpad-x", virtual=True)
    show.play(stack(scenes(fill(RED, "verse"), fill(RED, "drop"), quantize=8), broken))
    world.run(0.1)
    show.scene("drop")
    world.run(0.1)
    terminal = FakeTerminal()
    terminal.draw(get_state(show))
    text = " ".join(" ".join(terminal.screen.display).split())
    assert str(show.errors[0].exception) in text and "write int(...) around it." in text
    assert "▸verse →drop" in text and "00ff00" in {cell.fg for cell in terminal.cells}


def test_the_newest_error_shows_even_while_an_older_one_keeps_failing(world, tmp_path):
    (tmp_path / "set.py").write_text("def main(f): typo")
    show = Show(virtual=True)
    show.play(tmp_path / "set.py")
    world.run(0.1)
    (tmp_path / "set.py").write_text("def main(f) typo and more")
    wait_until(lambda: "SyntaxError" in get_state(show).error)
    world.run(2)
    assert "SyntaxError" in get_state(show).error


def test_a_notice_goes_when_it_is_resolved_or_after_a_while(world):
    show = Show(virtual=True, fps=5)
    view = EngineView(show._engine)
    for bpm, is_refused in [(0.5, True), (140, False)]:
        with view.use_show_controls() as controls:
            controls.bpm = bpm
        assert bool(get_state(show).notice) == is_refused
    show.play(lambda f: print("hello"))
    world.run(5)
    assert get_state(show).notice == "hello"
    world.run(6)
    assert get_state(show).notice == ""


@pytest.mark.parametrize("size", [(1, 1), (20, 5), (80, 24), (250, 70)])
def test_strips_are_drawn_beside_a_controller_and_never_outside_the_terminal(world, size):
    show = Show(["launchpad-x", "ddp://a/128x128", "ddp://b/300", "ddp://c/1x4"], virtual=True, fps=10)
    for index, color in enumerate(["red", "green", "blue", "white"]):
        show.play(fill(color, color), device=index, quantize=0)
    world.run(0.3)
    terminal = FakeTerminal(*size)
    codes = terminal.draw(get_state(show))
    assert all(int(row) <= size[1] and int(col) <= size[0] for row, col in re.findall(r"\[(\d+);(\d+)H", codes))
    assert size[0] < 80 or {"ff0000", "00ff00", "0000ff", "ffffff"} <= {cell.fg for cell in terminal.cells}
    assert not terminal.draw(get_state(show))
