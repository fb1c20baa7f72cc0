import string
import unicodedata

import fontpkg
import numpy as np
import pytest

from lcxl_anim import draw

ALPHABETS = [
    string.ascii_letters.replace("I", "") + "123456789",  # an I is an l, in a font with no serifs
    "".join(map(chr, range(0x410, 0x450))),
    "".join(chr(code) for code in (*range(0x391, 0x3AA), *range(0x3B1, 0x3CA)) if code != 0x3A2),
    "aäåcçeéèłLŁnñoöøóOÖzźß°☐■♭♥",
]


def draw_text(text, *arguments, shape=(64, 128), **options):
    draw.text(canvas := np.zeros(shape, np.float32), text, *arguments, **options)
    return canvas > 0


def get_bounds(ink):
    """Its first and last row, and its first and last column."""
    return tuple(int(end) for places in np.nonzero(ink) for end in (places.min(), places.max()))


@pytest.mark.parametrize("size", [7, 8, 9, 11, 16, 30])
@pytest.mark.parametrize("alphabet", ALPHABETS, ids=["Latin", "Cyrillic", "Greek", "accents"])
def test_every_letter_is_its_own_and_is_whole_at_the_top_edge(size, alphabet):
    pictures = {letter: draw_text(letter, 0, 20, size=size) for letter in alphabet + "中"}
    assert len({picture.tobytes() for picture in pictures.values()}) == len(pictures)
    assert all(draw_text(letter, 0, 0, size=size).sum() == picture.sum() for letter, picture in pictures.items())


@pytest.mark.parametrize("size", [5, 7, 8, 9, 11, 13, 22, 30])
def test_the_size_is_a_capitals_and_letters_stand_on_one_line(size):
    assert get_bounds(draw_text("H", 0, 20, size=size))[:2] == (20, 19 + size)
    assert {get_bounds(draw_text(letter, 0, 20, size=size))[1] for letter in "xźzпÉ"} == {19 + size}


def test_accents_read_alike_however_they_are_typed_and_fit_on_a_grid():
    assert np.array_equal(draw_text("Łódź"), draw_text(unicodedata.normalize("NFD", "Łódź")))
    assert draw_text("Ç", shape=(8, 8)).sum() == draw_text("Ç", size=5).sum()
    rows = draw_text("Ö", shape=(8, 8)).any(axis=1).astype(int)
    assert (np.diff(rows, prepend=0) == 1).sum() == 2


@pytest.mark.parametrize("options", [{"fit": True}, {"wrap": True}, {"fit": True, "wrap": True, "size": 40}])
def test_a_long_title_stays_on_the_screen(options):
    title = "The Great Gig in the Sky"
    roomy = draw_text(title, shape=(64, 400), width=128, **options)
    assert draw_text(title, **options).sum() == roomy.sum() > 150 and get_bounds(roomy)[3] - get_bounds(roomy)[2] < 128
    assert get_bounds(draw_text(title, 20, width=100, **options))[3] < 120


def test_a_word_that_is_too_long_is_broken():
    assert draw_text("W" * 20, wrap=True).sum() == 20 * draw_text("W").sum()


def test_a_font_file(tmp_path):
    italic = fontpkg.path("inter", style="italic")
    assert get_bounds(draw_text("H", 0, 9, size=20, font=italic))[:2] == (9, 28)
    assert not np.array_equal(draw_text("Hi", font=italic), draw_text("Hi"))
    (tmp_path / "bad.ttf").write_text("no font")
    with pytest.raises(ValueError, match=r"bad\.ttf is not a font"):
        draw_text("Hi", font=tmp_path / "bad.ttf")
    with pytest.raises(FileNotFoundError):
        draw_text("Hi", font=tmp_path / "gone.ttf")


@pytest.mark.parametrize("text", ["", " ", "\n", "\u200b", "\u0301"])
def test_nothing_draws_nothing(text):
    draw.scroll(canvas := np.zeros((8, 8, 3), np.float32), text, 3)
    assert not draw_text(text, fit=True, wrap=True).any() and not canvas.any()


def test_fitting_keeps_the_case():
    assert not np.array_equal(*(draw_text(text, size=60, fit=True) for text in ("Hello there", "HELLO THERE")))


def test_two_digits_fit_on_seven_rows_of_pads():
    assert draw_text("88", shape=(7, 8)).sum() == draw_text("88", size=5).sum()


def test_a_font_is_known_by_its_file_and_not_by_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pictures = []
    for style in ("normal", "italic"):
        (tmp_path / "font.ttf").write_bytes(fontpkg.path("inter", style=style).read_bytes())
        pictures.append(draw_text("Hi", font="font.ttf"))
    assert not np.array_equal(*pictures)
