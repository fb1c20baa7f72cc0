"""Text as one-bit pictures, in Inter or in a font file of the user's."""

import io
import re
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util.files import PathLike, find_file, get_stamp, read_bytes
from .arrays import make_read_only

Bits = NDArray[np.bool_]
MIN_SIZE, MIN_OUTLINE_SIZE = 5, 7  # rows to a capital. Under the second, there are only capitals of five
MAX_FILE_BYTES = 64 << 20

# At five rows, as on an XL's pads, no outline font's digits can be told apart or fit two to a grid. So ASCII has
# its own there: each glyph is its columns from the left, as base-32 digits whose highest bit is the top row.
_TINY_CHARACTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"
_TINY_COLUMNS = """
    fkf vla ehh vhe vlh vkg ehn v4v hvh 21u v4r v11 v848v v84v ehe vk8 ehid vkb 9li gvg v1v s3s v242v r4r o7o jlp
    vhv 9v1 nlt hlv s4v tln vln gjs vlv tlv t o0o avava 9lvli j4p alb1 o eh he a4a 4e4 12 444 1 34o a 1a 4ah aaa
    ha4 gl8 ehld vh o43 hv 8g8 111 g8 4rh v hr4 4842
"""
_TINY_GLYPHS = dict(zip(_TINY_CHARACTERS, _TINY_COLUMNS.split(), strict=True))
_FLAT_SIGN, _MISSING_BOX = "v56", "vhhv"  # Inter has no flat sign; and the box is for all else that it lacks
_LOOKALIKES = str.maketrans("\t☐♯", " □#")
_CLUSTER = re.compile(".[\u0300-\u036f]*", re.S)  # a letter with its accents


class TextBitmap(NamedTuple):
    bits: Bits  # its width is the text's, and its height that of the capitals or more
    rows_above: int  # rows over the capitals


class FontFile(NamedTuple):
    path: Path
    stamp: object  # so that no cache outlives a save


def find_font(path: PathLike | None) -> FontFile | None:
    return None if path is None else FontFile(file := find_file(path), get_stamp(file))


def get_line_height(size: int) -> int:
    """Rows from the top of the capitals to the foot of the descenders."""
    return size if size <= MIN_SIZE else size + (size + 2) // 3


@lru_cache(maxsize=256)
def lettering(text: str, size: int, font: FontFile | None = None) -> TextBitmap:
    """One line, whose capitals are `size` rows tall."""
    text = unicodedata.normalize("NFC", text.translate(_LOOKALIKES))
    if font is not None:  # whole, as its script may join letters
        return _trim(_rasterize(text, size, font), size)
    glyphs = [_render_glyph(cluster, size) for cluster in _CLUSTER.findall(text.upper() if size == MIN_SIZE else text)]
    gap = np.zeros((3 * size, 1 + size // 11), bool)
    return _trim(np.hstack([piece for each in glyphs for piece in (gap, each)][1:] or [gap[:, :0]]), size)


@lru_cache(maxsize=4096)
def _render_glyph(letter: str, size: int) -> Bits:
    """Three sizes tall, with the capitals in the middle. Each is cut out by itself, so that no two touch."""
    if size == MIN_SIZE and letter in _TINY_GLYPHS:
        return _render_tiny_glyph(_TINY_GLYPHS[letter], size)
    if letter.isspace() or unicodedata.category(letter[0]) in ("Cf", "Mn"):
        return np.zeros((3 * size, max(size // 3, 2) * letter.isspace()), bool)
    if np.array_equal(ink := _rasterize(letter, size, None), _render_missing_glyph(size)):
        return _render_tiny_glyph(_FLAT_SIGN if letter == "♭" else _MISSING_BOX, size)
    spare = _get_digit_width(size) - ink.shape[1] if letter.isdigit() else 0
    ink = np.pad(ink, ((0, 0), (max(spare, 0) // 2, max(spare - spare // 2, 0))))
    return _shorten_ascender(ink, size) if letter.isascii() else ink


@lru_cache(maxsize=64)
def _render_missing_glyph(size: int) -> Bits:
    """What Inter draws for a letter that it lacks."""
    return _rasterize("\uffff", size, None)


@lru_cache(maxsize=64)
def _get_digit_width(size: int) -> int:
    """Digits share one, so that a changing number stands still."""
    return max(int(_rasterize(digit, size, None).shape[1]) for digit in "048")


def _render_tiny_glyph(digits: str, size: int) -> Bits:
    """Enlarged by repeating its inner rows and columns, so that its strokes stay thin."""
    bits = np.array([[int(digit, 32) >> bit & 1 for digit in digits] for bit in range(4, -1, -1)], bool)
    rows = np.repeat(range(5), [1, 1 + (size - 5) // 2, 1, 1 + (size - 4) // 2, 1])
    cols = np.sort([*range(len(digits)), *[1] * ((size - 5) // 2)])
    return np.pad(bits[rows][:, cols], ((size, size), (0, 0)))


def get_usable_size(size: int) -> int:
    return MIN_SIZE if size < MIN_OUTLINE_SIZE else size


def _shorten_ascender(ink: Bits, size: int) -> Bits:
    """An f is taller than an F. It gives up rows that only repeat another, so that text at the top is whole."""
    while ink[:size].any():
        repeats = (ink[size : 2 * size - 1] == ink[size + 1 : 2 * size]).all(axis=1) & ink[size + 1 : 2 * size].any(
            axis=1
        )
        row = size + (np.flatnonzero(repeats)[-1] if repeats.any() else size // 2)
        ink = np.vstack([np.zeros_like(ink[:1]), np.delete(ink, row, axis=0)])
    return ink


def _trim(ink: Bits, size: int) -> TextBitmap:
    rows = [size, 2 * size - 1, *np.flatnonzero(ink.any(axis=1)).tolist()]
    return TextBitmap(make_read_only(ink[min(rows) : max(rows) + 1]), size - min(rows))


def _rasterize(text: str, size: int, font: FontFile | None) -> Bits:
    """In one bit, Pillow may draw a text a row too high. So it is drawn after an H, whose foot shows where."""
    from PIL import Image, ImageDraw

    face, lead = _load_face(font, size), "H    "
    image = Image.new("1", (int(face.getlength(lead + text)) + 2 * size, 5 * size))
    ImageDraw.Draw(image).text((size, 3 * size), lead + text, fill=1, font=face, anchor="ls")
    marker, ink = np.hsplit(np.array(image, bool), [size + int(face.getlength("H  "))])
    foot, columns = max(np.flatnonzero(marker.any(axis=1)) + 1, default=3 * size), np.flatnonzero(ink.any(axis=0))
    return ink[foot - 2 * size : foot + size, min(columns, default=0) : max(columns, default=-1) + 1]


@lru_cache(maxsize=64)
def _load_face(font: FontFile | None, size: int) -> Any:
    """The largest whose capitals are no taller than `size`. A bitmap font has only some sizes."""
    from PIL import ImageFont

    data, face = _read_font(font), None
    for points in (*range(2 * size, 0, -1), *range(2 * size + 1, 2 * size + 33)):
        try:
            face = ImageFont.truetype(io.BytesIO(data), points)
        except OSError:
            continue
        if -face.getbbox("H", mode="1", anchor="ls")[1] <= size or points > 2 * size:
            break
    if face is None:
        raise ValueError(
            f"{font and font.path} is not a font that can be read; the kinds are TTF, OTF, TTC, WOFF, BDF and PCF"
        )
    return face


@lru_cache(maxsize=4)
def _read_font(font: FontFile | None) -> bytes:
    import fontpkg

    return read_bytes(font.path if font else fontpkg.path("inter"), MAX_FILE_BYTES)
