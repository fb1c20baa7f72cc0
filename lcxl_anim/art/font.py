"""Rendering a line of text as a one-bit picture, in Inter or in the user's font file.

A size is the height of a capital, in rows. A glyph is drawn three sizes tall, with the capitals in the middle third,
which leaves space for accents and descenders.
"""

import io
import re
import unicodedata
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util.files import PathLike, find_file, get_stamp, read_bytes
from .arrays import make_read_only

Bits = NDArray[np.bool_]

MIN_SIZE = 5  # The size of the tiny font below, which has only capitals.
MIN_OUTLINE_SIZE = 7  # Any smaller size becomes `MIN_SIZE`.
MAX_FILE_BYTES = 64 << 20
MAX_BITMAP_POINTS = 160  # Emoji fonts have pictures of one large size, such as 109 points. None is larger than this.
NO_RIGHT_TO_LEFT = (
    "Hebrew and Arabic are drawn backwards, because Pillow has not found the library FriBiDi. Install libfribidi0 on "
    "Linux, fribidi from Homebrew on macOS, or fribidi.dll on Windows"
)

# At five rows, as on an XL's pads, an outline font's digits cannot be told apart, and two do not fit on the grid.
# So ASCII has a tiny font for that size. Each glyph lists its columns from the left, as base-32 digits whose highest
# bit is the top row.
_TINY_CHARACTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"
_TINY_COLUMNS = """
    fkf vla ehh vhe vlh vkg ehn v4v hvh 21u v4r v11 v848v v84v ehe vk8 ehid vkb 9li gvg v1v s3s v242v r4r o7o jlp
    vhv 9v1 nlt hlv s4v tln vln gjs vlv tlv t o0o avava 9lvli j4p alb1 o eh he a4a 4e4 12 444 1 34o a 1a 4ah aaa
    ha4 gl8 ehld vh o43 hv 8g8 111 g8 4rh v hr4 4842
"""
_TINY_GLYPHS = dict(zip(_TINY_CHARACTERS, _TINY_COLUMNS.split(), strict=True))
_FLAT_SIGN = "v56"  # Inter has none.
_MISSING_BOX = "vhhv"  # This stands for every other character that Inter lacks.
_LOOKALIKES = str.maketrans("\t☐♯", " □#")
_CLUSTER = re.compile(".[\u0300-\u036f]*", re.S)  # A letter with its accents.
_INVISIBLE_CATEGORIES = ("Cf", "Mn")  # Unicode's format characters, and accents that have no letter.


class TextBitmap(NamedTuple):
    """One rendered line of text."""

    bits: Bits  # As wide as the text, and at least as tall as the capitals.
    rows_above: int  # How many of its rows lie above the capitals.


class FontFile(NamedTuple):
    """A user's font file, as a key for the caches."""

    path: Path
    stamp: object  # It changes when the file is saved, so that nothing stale is taken from a cache.


def find_font(path: PathLike | None) -> FontFile | None:
    """Find the user's font file. None stands for Inter, here and throughout this module."""
    if path is None:
        return None
    file = find_file(path)
    return FontFile(file, get_stamp(file))


def get_usable_size(size: int) -> int:
    return MIN_SIZE if size < MIN_OUTLINE_SIZE else size


def get_line_height(size: int) -> int:
    """Return the rows from the top of the capitals to the bottom of the descenders."""
    return size if size <= MIN_SIZE else size + (size + 2) // 3


@lru_cache(maxsize=256)
def render_line(text: str, size: int, font: FontFile | None = None) -> TextBitmap:
    """Render one line of text, with capitals that are `size` rows tall."""
    text = unicodedata.normalize("NFC", text.translate(_LOOKALIKES))
    if font is not None:  # Draw the line in one piece, since the font's script may join its letters.
        _warn_if_direction_is_lost(text)
        return _trim(_rasterize(text, size, font), size)
    if size == MIN_SIZE:
        text = text.upper()
    glyphs = [_render_glyph(cluster, size) for cluster in _CLUSTER.findall(text)]
    if not glyphs:
        return _trim(np.zeros((3 * size, 0), bool), size)
    gap = np.zeros((3 * size, 1 + size // 11), bool)
    pieces = [piece for glyph in glyphs for piece in (gap, glyph)]
    return _trim(np.hstack(pieces[1:]), size)


@lru_cache(maxsize=4096)
def _render_glyph(letter: str, size: int) -> Bits:
    """Render one letter with its accents. Letters are drawn one at a time, so that no two touch."""
    if size == MIN_SIZE and letter in _TINY_GLYPHS:
        return _render_tiny_glyph(_TINY_GLYPHS[letter], size)
    if letter.isspace():
        return np.zeros((3 * size, max(size // 3, 2)), bool)
    if unicodedata.category(letter[0]) in _INVISIBLE_CATEGORIES:
        return np.zeros((3 * size, 0), bool)
    bits = _rasterize(letter, size, None)
    if np.array_equal(bits, _render_missing_glyph(size)):
        return _render_tiny_glyph(_FLAT_SIGN if letter == "♭" else _MISSING_BOX, size)
    if letter.isdigit():
        padding = max(_get_digit_width(size) - bits.shape[1], 0)
        bits = np.pad(bits, ((0, 0), (padding // 2, padding - padding // 2)))
    return _shorten_ascender(bits, size) if letter.isascii() else bits


@lru_cache(maxsize=64)
def _render_missing_glyph(size: int) -> Bits:
    """Return what Inter draws for a character that it lacks."""
    return _rasterize("\uffff", size, None)


@lru_cache(maxsize=64)
def _get_digit_width(size: int) -> int:
    """Return the width that all digits share, so that a changing number stands still."""
    return max(int(_rasterize(digit, size, None).shape[1]) for digit in "048")


def _render_tiny_glyph(columns: str, size: int) -> Bits:
    """Decode a glyph of the tiny font. It is enlarged by repeating inner rows and columns, so strokes stay thin."""
    bits = np.array([[(int(column, 32) >> bit) & 1 for column in columns] for bit in range(4, -1, -1)], bool)
    upper_repeats = (size - 5) // 2
    lower_repeats = (size - 4) // 2
    rows = np.repeat(range(5), [1, 1 + upper_repeats, 1, 1 + lower_repeats, 1])
    cols = np.sort(list(range(len(columns))) + [1] * upper_repeats)
    return np.pad(bits[rows][:, cols], ((size, size), (0, 0)))


def _shorten_ascender(bits: Bits, size: int) -> Bits:
    """Shorten a letter that is taller than the capitals, such as f, so that it is whole at the top of a canvas.

    Where it can, it drops a row that only repeats the next one.
    """
    while bits[:size].any():
        rows = bits[size : 2 * size - 1]
        next_rows = bits[size + 1 : 2 * size]
        is_repeated = (rows == next_rows).all(axis=1) & next_rows.any(axis=1)
        dropped = np.flatnonzero(is_repeated)[-1] if is_repeated.any() else size // 2
        bits = np.vstack([np.zeros_like(bits[:1]), np.delete(bits, size + dropped, axis=0)])
    return bits


def _trim(bits: Bits, size: int) -> TextBitmap:
    """Cut off the blank rows above and below the capitals."""
    kept_rows = [size, 2 * size - 1, *np.flatnonzero(bits.any(axis=1)).tolist()]
    top = min(kept_rows)
    return TextBitmap(make_read_only(bits[top : max(kept_rows) + 1]), size - top)


def _rasterize(text: str, size: int, font: FontFile | None) -> Bits:
    """Draw text with Pillow, and cut off the blank columns at its sides.

    In one-bit mode, Pillow may draw text a row too high. So it is drawn after an H, which shows where the baseline is.
    """
    from PIL import Image, ImageDraw

    face = _load_face(font, size)
    if face.size > _get_max_points(size):
        return _rasterize_and_shrink(text, size, face)
    marked_text = "H    " + text
    image = Image.new("1", (int(face.getlength(marked_text)) + 2 * size, 5 * size))
    ImageDraw.Draw(image).text((size, 3 * size), marked_text, fill=1, font=face, anchor="ls")
    marker, bits = np.hsplit(np.array(image, bool), [size + int(face.getlength("H  "))])
    baseline = max(np.flatnonzero(marker.any(axis=1)) + 1, default=3 * size)
    lit_columns = np.flatnonzero(bits.any(axis=0))
    left = min(lit_columns, default=0)
    right = max(lit_columns, default=-1) + 1
    return bits[baseline - 2 * size : baseline + size, left:right]


def _rasterize_and_shrink(text: str, size: int, face: Any) -> Bits:
    """Draw text in a font that has only a far larger size, and shrink it to the height of the capitals.

    A pixel is lit where the picture is opaque and not dark, which keeps the eyes and the mouth of a face.
    """
    from PIL import Image, ImageDraw

    _, _, right, bottom = face.getbbox(text)
    image = Image.new("RGBA", (max(right, 1), max(bottom, 1)))
    ImageDraw.Draw(image).text((0, 0), text, font=face, embedded_color=True)
    image = image.crop(image.getbbox())
    width = max(round(image.width * size / image.height), 1)
    pixels = np.asarray(image.resize((width, size), Image.Resampling.BOX))
    is_lit = (pixels[..., 3] >= 128) & (pixels[..., :3].max(axis=2) >= 160)
    bits: Bits = np.pad(is_lit, ((size, size), (0, 0)))
    return bits


def _get_max_points(size: int) -> int:
    """Return the largest point size at which a bitmap font is drawn as it is."""
    return 2 * size + 32


def _warn_if_direction_is_lost(text: str) -> None:
    from PIL import features

    is_right_to_left = any(unicodedata.bidirectional(character) in ("R", "AL") for character in text)
    if is_right_to_left and not features.check_feature("raqm"):
        warnings.warn(NO_RIGHT_TO_LEFT, stacklevel=1)


@lru_cache(maxsize=64)
def _load_face(font: FontFile | None, size: int) -> Any:
    """Load a font at the largest point size whose capitals are no taller than `size`.

    A bitmap font loads only at some point sizes. If none of them is small enough, a larger one is used.
    """
    from PIL import ImageFont

    data = _read_font(font)
    face = None
    smaller = range(2 * size, 0, -1)
    larger = range(2 * size + 1, max(_get_max_points(size), MAX_BITMAP_POINTS) + 1)
    for points in (*smaller, *larger):
        try:
            face = ImageFont.truetype(io.BytesIO(data), points)
        except OSError:
            continue
        capital_height = -face.getbbox("H", mode="1", anchor="ls")[1]
        if capital_height <= size or points in larger:
            break
    if face is None:
        raise ValueError(
            f"{font and font.path} is not a font that can be read; the kinds are TTF, OTF, TTC, WOFF, BDF and PCF"
        )
    return face


@lru_cache(maxsize=4)
def _read_font(font: FontFile | None) -> bytes:
    import fontpkg_inter  # Asking `fontpkg` for it would search every installed package, and delay the first frame.

    return read_bytes(font.path if font else fontpkg_inter.ROOT / "files" / "Inter[opsz,wght].ttf", MAX_FILE_BYTES)
