"""Text: its glyphs, sizes, accents, fitting, wrapping and font files."""

import string
import unicodedata
from pathlib import Path

import fontpkg
import numpy as np
import pytest

from lcxl_anim import draw
from tests.support.helpers import require

ALPHABETS = [
    string.ascii_letters.replace("I", "") + "123456789",  # Without serifs, I and l look the same.
    "".join(map(chr, range(0x410, 0x450))),
    "".join(chr(code) for code in (*range(0x391, 0x3AA), *range(0x3B1, 0x3CA)) if code != 0x3A2),
    "aäåcçeéèłLŁnñoöøóOÖzźß°☐■♭♥",
]


def draw_text(text, *arguments, shape=(64, 128), **options):
    canvas = np.zeros(shape, np.float32)
    draw.text(canvas, text, *arguments, **options)
    return canvas > 0


def get_bounds(lit):
    """Return the first and last lit row, and the first and last lit column."""
    rows, cols = np.nonzero(lit)
    return rows.min(), rows.max(), cols.min(), cols.max()


@pytest.mark.parametrize("size", [7, 8, 9, 11, 16, 30])
@pytest.mark.parametrize("alphabet", ALPHABETS, ids=["Latin", "Cyrillic", "Greek", "accents"])
def test_every_letter_is_distinct_and_is_whole_at_the_top_edge(size, alphabet):
    pictures = {letter: draw_text(letter, 0, 20, size=size) for letter in alphabet + "中"}
    assert len({picture.tobytes() for picture in pictures.values()}) == len(pictures)
    assert all(draw_text(letter, 0, 0, size=size).sum() == picture.sum() for letter, picture in pictures.items())


@pytest.mark.parametrize("size", [5, 7, 8, 9, 11, 13, 22, 30])
def test_size_is_the_height_of_a_capital_and_letters_share_a_baseline(size):
    assert get_bounds(draw_text("H", 0, 20, size=size))[:2] == (20, 19 + size)
    assert {get_bounds(draw_text(letter, 0, 20, size=size))[1] for letter in "xźzпÉ"} == {19 + size}


def test_accents_look_the_same_however_they_are_typed_and_fit_on_a_grid():
    assert np.array_equal(draw_text("Łódź"), draw_text(unicodedata.normalize("NFD", "Łódź")))
    assert draw_text("Ç", shape=(8, 8)).sum() == draw_text("Ç", size=5).sum()
    rows = draw_text("Ö", shape=(8, 8)).any(axis=1).astype(int)
    assert (np.diff(rows, prepend=0) == 1).sum() == 2


@pytest.mark.parametrize("options", [{"fit": True}, {"wrap": True}, {"fit": True, "wrap": True, "size": 40}])
def test_a_long_title_stays_on_the_screen(options):
    title = "The Great Gig in the Sky"
    on_wide_canvas = draw_text(title, shape=(64, 400), width=128, **options)
    assert draw_text(title, **options).sum() == on_wide_canvas.sum() > 150
    assert get_bounds(on_wide_canvas)[3] - get_bounds(on_wide_canvas)[2] < 128
    assert get_bounds(draw_text(title, 20, width=100, **options))[3] < 120


def test_a_word_that_is_too_long_is_broken():
    assert draw_text("W" * 20, wrap=True).sum() == 20 * draw_text("W").sum()


def test_a_font_file_is_used_and_a_bad_one_is_refused(tmp_path):
    italic = fontpkg.path("inter", style="italic")
    assert get_bounds(draw_text("H", 0, 9, size=20, font=italic))[:2] == (9, 28)
    assert not np.array_equal(draw_text("Hi", font=italic), draw_text("Hi"))
    (tmp_path / "bad.ttf").write_text("no font")
    with pytest.raises(ValueError, match=r"bad\.ttf is not a font"):
        draw_text("Hi", font=tmp_path / "bad.ttf")
    with pytest.raises(FileNotFoundError):
        draw_text("Hi", font=tmp_path / "gone.ttf")


@pytest.mark.parametrize("text", ["", " ", "\n", "\u200b", "\u0301"])
def test_blank_text_draws_nothing(text):
    canvas = np.zeros((8, 8, 3), np.float32)
    draw.scroll(canvas, text, 3)
    assert not draw_text(text, fit=True, wrap=True).any()
    assert not canvas.any()


def test_fitting_keeps_the_case():
    mixed_case = draw_text("Hello there", size=60, fit=True)
    upper_case = draw_text("HELLO THERE", size=60, fit=True)
    assert not np.array_equal(mixed_case, upper_case)


def test_two_digits_fit_on_seven_rows_of_pads():
    assert draw_text("88", shape=(7, 8)).sum() == draw_text("88", size=5).sum()


def test_a_font_file_is_read_again_after_it_changes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pictures = []
    for style in ("normal", "italic"):
        (tmp_path / "font.ttf").write_bytes(fontpkg.path("inter", style=style).read_bytes())
        pictures.append(draw_text("Hi", font="font.ttf"))
    assert not np.array_equal(*pictures)


def test_an_emoji_font_is_shrunk_to_the_size_asked_for():
    font = Path("/usr/share/fonts/truetype/noto/NotoColorEmoji.ttf")
    require(font.exists(), "the font Noto Color Emoji")
    screen = np.zeros((64, 128), np.float32)
    draw.text(screen, "🔥", size=32, font=font)
    assert 28 <= screen.any(axis=1).sum() <= 32 and 300 < screen.sum() < 32 * 32


def test_right_to_left_text_gives_a_warning_where_pillow_cannot_lay_it_out(monkeypatch):
    monkeypatch.setattr("PIL.features.check_feature", lambda feature: False)
    with pytest.warns(UserWarning, match="drawn backwards.*FriBiDi"):
        draw.text(np.zeros((20, 40), np.float32), "לב", size=11, font=fontpkg.path("inter"))


@pytest.mark.parametrize(
    ("align", "x", "expected"), [("left", 40, 40), ("center", 40, 40), ("right", 40, 40), ("right", None, 128)]
)
def test_align_puts_each_lines_left_middle_or_right_at_x(align, x, expected):
    screen = np.zeros((64, 128))
    draw.text(screen, "HH\nHHHH", x, 0, align=align)
    for line in (screen[:11], screen[12:]):
        cols = np.flatnonzero(line.any(axis=0))
        edges = {"left": cols[0], "center": (cols[0] + cols[-1] + 1) / 2, "right": cols[-1] + 1}
        assert edges[align] == pytest.approx(expected, abs=1)
    with pytest.raises(ValueError, match="did you mean 'center'"):
        draw.text(screen, "H", align="centre")
