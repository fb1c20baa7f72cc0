"""Colours, gradients, waves, noise and rhythms."""

import colorsys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcxl_anim as la
from lcxl_anim import color, euclid, gradient, hsv, mix, noise, steps
from lcxl_anim.art.colors import GRADIENTS

UNIT = st.floats(0, 1)


@given(st.floats(-3, 3), UNIT, UNIT)
def test_hsv_agrees_with_colorsys(h, s, v):
    assert hsv(h, s, v) == pytest.approx(colorsys.hsv_to_rgb(h % 1, s, v), abs=1e-5)


def test_color_functions_broadcast():
    assert hsv(np.zeros((5, 1)), 1, np.ones(8)).shape == gradient("fire", np.zeros((5, 8))).shape == (5, 8, 3)
    assert mix("red", "blue", np.array([0, 0.5, 1])).tolist() == [[1, 0, 0], [0.5, 0, 0.5], [0, 0, 1]]
    assert mix(np.zeros((48, 3)), (1, 1, 1), np.ones(48)).shape == (48, 3)
    assert mix(np.zeros((64, 128)), 1, np.ones(128)).shape == (64, 128)
    assert mix(2, 4) == 3


def test_color_names_are_parsed_and_a_typo_gets_a_hint():
    expected = np.array([[0, 1, 0], [1, 105 / 255, 180 / 255], [0, 0, 1]])
    assert color(["green", "Hot Pink", "#00f"]) == pytest.approx(expected)
    with pytest.raises(ValueError, match="did you mean 'orange'"):
        color("ornage")


def test_gradients_interpolate_clip_and_have_presets():
    colors = gradient(["red", (0, 0, 1)], [-1, 0.25, 2, np.nan])
    assert colors.tolist() == [[1, 0, 0], [0.75, 0, 0.25], [0, 0, 1], [1, 0, 0]]
    assert gradient("novation", 5 / 127).tolist() == [1, 0, 0]
    assert all(gradient(name, 1).any() for name in GRADIENTS)
    with pytest.raises(ValueError, match="fire, ice"):
        gradient("lava", 0)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("saw", [0, 0.25, 0.5, 0.75, 0]),
        ("sine", [0.5, 1, 0.5, 0, 0.5]),
        ("triangle", [0, 0.5, 1, 0.5, 0]),
        ("square", [1, 1, 0, 0, 1]),
        ("pulse", [1, 0.5625, 0.25, 0.0625, 1]),
        ("ease_in", [0, 1 / 64, 1 / 8, 27 / 64, 1]),
        ("ease_out", [0, 37 / 64, 7 / 8, 63 / 64, 1]),
        ("ease_in_out", [0, 5 / 32, 0.5, 27 / 32, 1]),
    ],
)
def test_each_wave_has_its_shape_for_arrays_and_numbers(name, values):
    assert getattr(la, name)(np.linspace(0, 1, 5)) == pytest.approx(values)
    assert getattr(la, name)(0.25) == pytest.approx(values[1])


@pytest.mark.parametrize("axis", range(3))
def test_noise_is_smooth_seeded_and_varied_along_each_axis(axis):
    point = [0.3, 1.7, -2.2]
    point[axis] = np.linspace(-20, 20, 4000)
    values = noise(*point)
    assert values.min() >= 0
    assert values.max() <= 1
    assert values.std() > 0.1
    assert abs(np.diff(values)).max() < 0.02
    assert np.array_equal(values, noise(*point))
    assert not np.allclose(values, noise(*point, seed=1))
    assert isinstance(noise(1.5), float)


def test_text_patterns_give_values_and_envelopes():
    rhythm = steps("x..x | ..o.")
    assert rhythm(np.arange(-1, 9) / 4).tolist() == [0, 1, 0, 0, 1, 0, 0, 0.5, 0, 1]
    assert rhythm.envelope(np.array([0, 0.5, 0.75, 1.5]), decay=1).tolist() == [1, 0.25, 1, 0.5]
    assert steps(".x").envelope(0, 0.5) == 0.25
    assert steps("..").envelope(1) == 0
    with pytest.raises(ValueError, match=r"character 3 of the pattern is '\*'"):
        steps("x.*.")
    with pytest.raises(ValueError, match="number of steps"):
        steps("")


def test_list_patterns_swing_and_glide():
    assert steps([1, 2], 1, swing=0.5)(np.array([0, 1.49, 1.5, 2])).tolist() == [1, 1, 2, 1]
    assert steps([0, 4], 2, glide=True)(np.arange(5)).tolist() == [0, 2, 4, 2, 0]
    assert steps(["red", "blue"], 1, glide=True)(0.5).tolist() == [0.5, 0, 0.5]


@pytest.mark.parametrize(("hits", "pattern"), [(3, "x..x..x."), (4, "x.x.x.x."), (0, "........"), (8, "xxxxxxxx")])
def test_euclid_spreads_its_hits_evenly(hits, pattern):
    beats = np.arange(8) / 4
    expected = steps(pattern)(beats).tolist()
    assert euclid(hits, 8)(beats).tolist() == expected
    assert euclid(hits, 8, offset=1)(beats + 0.25).tolist() == expected


def test_noise_is_the_same_whether_z_is_a_number_or_an_array():
    x = np.linspace(-3, 3, 20)
    for z in (-1.5, 0, 0.25, 0.75, 7):
        np.testing.assert_allclose(noise(x, x[:, None], z), noise(x, x[:, None], np.array(z)), atol=1e-12)
    before = noise(x, 0, 0.5)
    x += 0.3  # The same array with other contents must not get the cached result.
    assert not np.allclose(noise(x, 0, 0.5), before)
