"""Pixel coordinates, warping, blurring, feedback and `chance`."""

import numpy as np
import pytest

from lcxl_anim import blur, chance, draw, places, polar, render, stack, warp

SHAPES = [(8, 8, 3), (5, 8, 3), (64, 128), (20, 7)]


def make_noise(shape):
    return np.random.default_rng(0).random(shape, np.float32)


def test_places_on_a_grid_match_the_positions_of_its_leds():
    def check(f):
        x, y = places(f.grid)
        assert np.allclose(x.ravel(), f.x[: x.size])
        assert np.allclose(y.ravel(), f.y[: y.size])

    render(check)


def test_polar_coordinates_are_circular_and_go_clockwise_from_the_top():
    radius, angle = polar(np.zeros((65, 129)))
    assert radius[32, 64] == 0
    assert radius[0, 64] == radius[32, 96] == pytest.approx(1, abs=0.02)
    assert [angle[0, 64], angle[32, 128], angle[64, 64], angle[32, 0]] == pytest.approx([0, 0.25, 0.5, 0.75])


@pytest.mark.parametrize("shape", SHAPES)
def test_warp_moves_turns_and_is_black_beyond_the_edge(shape):
    picture = make_noise(shape)
    x, _ = places(picture)
    _, angle = polar(picture)
    assert np.allclose(warp(picture), picture, atol=1e-4)
    assert np.allclose(warp(picture, angle=angle + 1e6 + 0.5), picture[::-1, ::-1], atol=1e-3)
    moved = warp(picture, x - 1.5 / shape[1])
    assert np.allclose(moved[:, 2:], (picture[:, :-2] + picture[:, 1:-1]) / 2, atol=1e-4)
    assert not moved[:, 0].any()
    assert not warp(picture, x * np.nan).any()
    assert not warp(picture, radius=1e9).any()
    with pytest.raises(ValueError, match="not some of each"):
        warp(picture, x, angle=angle)


@pytest.mark.parametrize("shape", [(9, 9, 3), (64, 128)])
def test_blur_spreads_evenly_and_keeps_the_light(shape):
    dot = np.zeros(shape, np.float32)
    dot[4, 4] = 1
    soft = blur(dot)
    assert soft.sum() == pytest.approx(dot.sum(), rel=0.01)
    assert np.allclose(soft[3, 4], soft[4, 5])
    assert soft.max() < 0.2
    assert np.array_equal(blur(dot, 0), dot)


def test_fill_paints_the_pads_and_the_screen_alike():
    def sketch(f):
        for canvas in (f.grid, f.screen):
            draw.fill(canvas, "red", places(canvas)[0] > 0.5)

    recording = render(sketch)
    assert recording.grid[0, 0, :, 0].tolist() == [0] * 4 + [1] * 4
    assert recording.screen[0].mean() == 0.5


@pytest.mark.parametrize(
    "get_canvas", [lambda f: f.grid, lambda f: f.screen, lambda f: f.screen[50:9:-2, 3:], lambda f: f.leds]
)
def test_previous_is_the_last_picture_of_any_canvas(get_canvas):
    seen = []

    def sketch(f):
        seen.append(f.previous(get_canvas(f)))
        get_canvas(f)[:] = make_noise(get_canvas(f).shape) * (1 + f.t) / 2

    render(sketch, fps=1)
    assert not seen[0].any()
    assert np.array_equal(seen[1], make_noise(seen[1].shape) / 2)
    with pytest.raises(ValueError, match="not a copy"):
        render(lambda f: f.previous(get_canvas(f) * 2))


@pytest.mark.parametrize("fps", [10, 30, 60])
def test_decay_and_smooth_do_not_depend_on_the_frame_rate(fps):
    def sketch(f):
        f.leds[0] = f.last[0] * f.decay(0.5) if f.t else 1
        f.leds[1:3, 0] = f.smooth("level", [f.t > 0, f.t == 0], 0.25)

    assert render(sketch, fps=fps).leds[fps, :3, 0] == pytest.approx([1 / 4, 15 / 16, 1 / 16], abs=1e-4)


def test_chance_holds_for_a_step_and_is_uniform():
    assert chance(3) == chance(3.99) == chance(np.arange(5))[3] != chance(4) != chance(4, seed=1)
    assert np.histogram(chance(np.arange(-5000, 5000)), 10, (0, 1))[0].min() > 900
    assert {chance(n, ["red", (0, 0, 1), len]) for n in range(30)} == {"red", (0, 0, 1), len}
    assert chance(np.zeros((2, 4)), [(1, 0, 0), (0, 1, 0)]).shape == (2, 4, 3)


def test_a_trail_that_has_faded_lets_the_layer_below_through():
    def trail(f):
        f.leds = f.last * f.decay(0.1) if f.t else "blue"

    assert np.array_equal(render(stack(lambda f: "red", trail)).leds[-1, 0], (1, 0, 0))
