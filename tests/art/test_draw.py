import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lcxl_anim import draw


def draw_as_text(shape, *arguments, rows=5, cols=8, **options):
    """The same drawing on a grid and on a screen, as text."""
    grid, screen = np.zeros((rows, cols, 3), np.float32), np.zeros((rows, cols), np.float32)
    for canvas in (grid, screen):
        shape(canvas, *arguments, **options)
    assert np.array_equal(grid.max(axis=2), screen)
    return " ".join("".join(".#"[int(value)] for value in row) for row in screen)


def test_shapes():
    assert draw_as_text(draw.line, 0, 0, 7, 3, "red") == "##...... ..##.... ....##.. ......## ........"
    assert (
        draw_as_text(draw.line, [1, -1e9], [0, 4], [1, 1e9], [2, 4]) == ".#...... .#...... .#...... ........ ########"
    )
    assert draw_as_text(draw.rect, -1, 1, 5, 3, fill=False) == "........ ####.... ...#.... ####.... ........"
    assert draw_as_text(draw.circle, 6, 2, 2) == ".....### ....#... ....#... ....#... .....###"
    assert draw_as_text(draw.bars, [0, 0.4, 1, np.nan]) == "....##.. ....##.. ....##.. ..####.. ..####.."
    assert draw_as_text(draw.plot, [0, 0, 1, 1], cols=4) == "..## ..#. ..#. ..#. ##.."


def test_each_bar_may_have_its_own_colour():
    grid = np.zeros((5, 8, 3), np.float32)
    draw.bars(grid, [1, 1], ["red", "blue"])
    assert grid[0, [0, 4]].tolist() == [[1, 0, 0], [0, 0, 1]]


def test_text_on_five_rows():
    assert draw_as_text(draw.text, "Hi", 0, 0) == "#.#.###. #.#..#.. ###..#.. #.#..#.. #.#.###."
    assert draw_as_text(draw.text, "é").count("#") > 9
    assert draw_as_text(draw.text, "中") == "..####.. ..#..#.. ..#..#.. ..#..#.. ..####.."


@pytest.mark.parametrize(("rows", "cols"), [(5, 8), (8, 8), (64, 128)])
def test_text_is_crisp_and_every_letter_is_its_own(rows, cols):
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789?!中"
    assert len({draw_as_text(draw.text, letter, rows=rows, cols=cols) for letter in letters}) == len(letters)
    screen = np.zeros((64, 128), np.float32)
    draw.text(screen, "HELLO")
    assert set(screen.ravel()) == {0, 1} and screen.any(axis=1).sum() == 11


def test_scrolling_comes_round():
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
def test_clipping_is_cropping(x, y, a, b):
    for shape in (
        lambda c, d: draw.line(c, x + d, y + d, a + d, b + d),
        lambda c, d: draw.rect(c, x + d, y + d, a, b, fill=False),
        lambda c, d: draw.circle(c, x + d, y + d, abs(a)),
        lambda c, d: draw.text(c, "Clip", x + d, y + d, size=5),
        lambda c, d: draw.picture(c, np.eye(3), x + d, y + d, a, b),
    ):
        small, large = np.zeros((5, 8), np.float32), np.zeros((100, 100), np.float32)
        shape(small, 0)
        shape(large, 40)
        assert np.array_equal(small, large[40:45, 40:48])


def test_the_list_of_leds_is_no_canvas():
    with pytest.raises(ValueError, match=r"f\.grid, f\.screen"):
        draw.rect(np.zeros((48, 3)), 0, 0, 1, 1)
