"""The drawing functions, on a grid and on a screen."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lcxl_anim import draw

SYMBOLS = {0: ".", 1: "#"}


def draw_as_text(shape, *arguments, rows=5, cols=8, **options):
    """Check that a drawing is the same on a grid and on a screen, and return it with one word for each row."""
    grid = np.zeros((rows, cols, 3), np.float32)
    screen = np.zeros((rows, cols), np.float32)
    for canvas in (grid, screen):
        shape(canvas, *arguments, **options)
    assert np.array_equal(grid.max(axis=2), screen)
    return " ".join("".join(SYMBOLS[int(value)] for value in row) for row in screen)


def test_each_shape_lights_the_right_pixels():
    assert draw_as_text(draw.line, 0, 0, 7, 3, "red") == "##...... ..##.... ....##.. ......## ........"
    assert (
        draw_as_text(draw.line, [1, -1e9], [0, 4], [1, 1e9], [2, 4]) == ".#...... .#...... .#...... ........ ########"
    )
    assert draw_as_text(draw.rect, -1, 1, 5, 3, fill=False) == "........ ####.... ...#.... ####.... ........"
    assert draw_as_text(draw.circle, 6, 2, 2) == ".....### ....#... ....#... ....#... .....###"
    assert draw_as_text(draw.bars, [0, 0.4, 1, np.nan]) == "....##.. ....##.. ....##.. ..####.. ..####.."
    assert draw_as_text(draw.plot, [0, 0, 1, 1], cols=4) == "..## ..#. ..#. ..#. ##.."


def test_each_bar_may_have_its_own_color():
    grid = np.zeros((5, 8, 3), np.float32)
    draw.bars(grid, [1, 1], ["red", "blue"])
    assert grid[0, [0, 4]].tolist() == [[1, 0, 0], [0, 0, 1]]


def test_text_is_drawn_on_five_rows():
    assert draw_as_text(draw.text, "Hi", 0, 0) == "#.#.###. #.#..#.. ###..#.. #.#..#.. #.#.###."
    assert draw_as_text(draw.text, "é").count("#") > 9
    assert draw_as_text(draw.text, "中") == "..####.. ..#..#.. ..#..#.. ..#..#.. ..####.."


@pytest.mark.parametrize(("rows", "cols"), [(5, 8), (8, 8), (64, 128)])
def test_text_has_no_grays_and_every_letter_is_distinct(rows, cols):
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789?!中"
    assert len({draw_as_text(draw.text, letter, rows=rows, cols=cols) for letter in letters}) == len(letters)
    screen = np.zeros((64, 128), np.float32)
    draw.text(screen, "HELLO")
    assert set(screen.ravel()) == {0, 1}
    assert screen.any(axis=1).sum() == 11


def test_scrolling_text_repeats():
    assert (
        draw_as_text(draw.scroll, "Hi", 2)
        == draw_as_text(draw.text, "Hi", -2, 0)
        == draw_as_text(draw.scroll, "Hi", 2 + 15)
    )


def test_pictures_are_scaled_and_blended():
    assert draw_as_text(draw.picture, np.eye(2), 2, 1, 4, 4) == "........ ..##.... ..##.... ....##.. ....##.."
    grid = np.ones((2, 2, 3), np.float32)
    draw.picture(grid, np.array([[[255, 0, 0, 255], [255, 0, 0, 0]]], np.uint8))
    assert grid[1].tolist() == [[1, 0, 0], [1, 1, 1]]


@given(*[st.integers(-30, 30)] * 4)
def test_drawing_past_the_edge_equals_cropping_a_larger_canvas(x, y, a, b):
    for shape in (
        lambda canvas, shift: draw.line(canvas, x + shift, y + shift, a + shift, b + shift),
        lambda canvas, shift: draw.rect(canvas, x + shift, y + shift, a, b, fill=False),
        lambda canvas, shift: draw.circle(canvas, x + shift, y + shift, abs(a)),
        lambda canvas, shift: draw.text(canvas, "Clip", x + shift, y + shift, size=5),
        lambda canvas, shift: draw.picture(canvas, np.eye(3), x + shift, y + shift, a, b),
    ):
        small = np.zeros((5, 8), np.float32)
        large = np.zeros((100, 100), np.float32)
        shape(small, 0)
        shape(large, 40)
        assert np.array_equal(small, large[40:45, 40:48])


def test_the_list_of_leds_is_refused_as_a_canvas():
    with pytest.raises(ValueError, match=r"f\.grid, f\.screen"):
        draw.rect(np.zeros((48, 3)), 0, 0, 1, 1)
