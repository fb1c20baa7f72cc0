"""Common mistakes in a sketch are reported, with a hint only where one fits."""

import numpy as np
import pytest

import lcxl_anim
from lcxl_anim import Show, hsv, render, stack, steps
from tests.support.helpers import GREEN, RED, all_are, fill, get_shown_leds


@pytest.fixture
def play(world):
    show = Show(virtual=True)
    show.play(fill(GREEN), name="mine")
    world.run(0.1)

    def play_code(code):
        names = {name: getattr(lcxl_anim, name) for name in ("draw", "hsv", "stack", "color")} | {"np": np, "glow": 1}
        if "def " not in code:
            code = f"def mine(f):\n    {code}"
        exec(compile(code, "mine.py", "exec"), names)
        show.play(names["mine"], quantize=0)
        world.run(1)
        return show

    return play_code


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("f.leds = 1; yield", "with 'yield'"),
        ("async def mine(f): f.leds = 1", "with 'async'"),
        ("return stack(print)", "returned another sketch"),
        ("return np.ones((7, 7))", "f.grid is (5, 8, 3)"),
        ("input('name?')", "cannot wait for input()"),
        ("breakpoint()", "cannot wait for breakpoint()"),
    ],
)
def test_what_cannot_draw_is_an_error_and_the_last_version_plays(play, code, words):
    show = play(code)
    (error,) = show.errors
    assert words in error.text
    assert all_are(get_shown_leds(show), GREEN)


def test_a_rhythm_is_rejected_as_a_sketch():
    with pytest.raises(ValueError, match="draws nothing"):
        stack(steps("x."))


@pytest.mark.parametrize(
    ("sketch", "leds", "pixels"),
    [
        (lambda f: hsv(f.x * 0), 48, 0),
        (lambda f: f.x * 0 + 1, 48, 0),
        (lambda f: hsv(np.zeros((f.rows, f.cols))), 40, 0),
        (lambda f: np.ones((64, 128)), 0, 8192),
        (lambda f: hsv(0), 48, 0),
        (lambda f: RED, 48, 0),
        (lambda f: "red", 48, 0),
        (lambda f: f.leds[0].fill(1) or hsv(f.x), 1, 0),  # It has drawn, so what it returns is ignored.
        (lambda f: f.grid[0], 0, 0),
        (lambda f: "a label", 0, 0),
    ],
)
def test_what_is_returned_is_drawn_if_nothing_else_is(sketch, leds, pixels):
    recording = render(sketch, beats=0.1)
    assert (recording.leds[-1, :, 0].sum(), recording.screen[-1].sum()) == (leds, pixels)


@pytest.mark.parametrize(
    ("color", "shown", "notice_count"),
    [("255, 128, 0", (1, 1, 0), 1), ("hsv(200, 100, 100)", RED, 1), ("4, 0, 0", RED, 0)],
)
def test_colors_on_another_scale_get_one_notice(play, capsys, color, shown, notice_count):
    show = play(f"f.leds[:] = {color}")
    assert all_are(get_shown_leds(show), shown)
    assert not show.errors
    assert capsys.readouterr().err.count("from 0 to 1") == notice_count


@pytest.mark.parametrize(
    ("code", "hint"),
    [
        ("f.leds[:] = f.x", "values[..., None]"),
        ("f.leds[:] = hsv(f.x) * f.y", "one value each"),
        ("f.leds[:] = color('red') * f.y", "one value each"),
        ("f.grid[:] = hsv(f.x)", "to f.leds, not to f.grid"),
        ("f.grid[2, 3] = 'white'", "color('white')"),
        ("f.grid[2, f.beat % 8] = 1", "int(...)"),
        ("f.grid[:, : f.beat] = 1", "int(...)"),
        ("f.grid = f.x", "to f.leds, not to f.grid"),
        ("f.leds[:] = f.grid", "to f.grid, not to f.leds"),
        ("f.screen[:] = np.ones((128, 64))", "Rows come first"),
        ("f.grid[:] = np.ones((8, 5, 3))", "Rows come first"),
        ("f.screen[:] = hsv(0)", "no colours"),
        ("f.leds[:] = 1, 0, 0, 1", "no alpha"),
        ("f.leds = np.ones((48, 4))", "no alpha"),
        ("f.leds[:] = 'red'", "color('red')"),
        ("f.led = 1", "Did you mean 'leds'?"),
        ("f.beats", "Did you mean 'beat'?"),
        ("f.evry(1)", "Did you mean 'every'?"),
        ("draw.txt(f.screen, 1)", "Did you mean 'text'?"),
        ("hvs(1)", "Did you mean 'hsv'?"),
        ("gloww", "Did you mean 'glow'?"),
        ("pulse(1)", "from lcxl_anim import pulse"),
        ("from lcxl_anim import gradiant", "Did you mean 'gradient'?"),
        ("import lcxl_anim; lcxl_anim.nosie", "Did you mean 'noise'?"),
        ("draw.text(f.screen, 1, colour=1)", "Did you mean 'color'?"),
        ("f.param('a', defualt=1)", "Did you mean 'default'?"),
        ("f.state.count = 1; f.state.cuont", "did you mean 'count'?"),
        ("f.state.items()", "vars(f.state).items("),
    ],
)
def test_a_known_mistake_gets_its_hint(play, code, hint):
    assert hint in play(code).errors[0].text


@pytest.mark.parametrize(
    "code", ["np.ones(5) + np.ones(7)", "f.leds[:] = np.ones((7, 3))", "float('1,5')", "f.zzz", "zzz"]
)
def test_other_mistakes_get_no_hint(play, code):
    assert play(code).errors[0].text.splitlines()[-1].startswith("  mine.py, line 2")


def test_the_state_works_as_a_dict_too():
    def counter(f):
        assert ("n" in f.state) == (f.t > 0)
        assert not hasattr(f.state, "keys")
        f.state["n"] = f.state.get("n", 0) + 1
        f.leds = (f.state.n + f.state["n"]) / 20

    assert render(counter).leds[:3, 0, 0] == pytest.approx([0.1, 0.2, 0.3])


def test_a_sketch_that_draws_may_return_anything_even_on_its_dark_frames():
    def blink(f):
        f.leds = f.beat == 0
        return np.ones(7)

    assert render(blink).leds.any(axis=(1, 2)).sum() == 1
