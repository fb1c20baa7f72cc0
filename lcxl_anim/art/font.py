"""Text as one-bit pictures: Pillow's own font, and a five-row one for where that is too tall."""

import unicodedata
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import read_only

Bits = NDArray[np.bool_]
SMALLEST_OUTLINE = 8  # below this height of capitals, Pillow's font falls apart in one bit
MOST_CHARACTERS = 2000

# Each glyph is its columns from the left, as base-32 digits. The highest bit is the top row.
_CHARACTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"
_COLUMNS = """
    fkf vla ehh vhe vlh vkg ehn v4v hvh 21u v4r v11 v848v v84v ehe vk8 ehid vkb 9li gvg v1v s3s v242v r4r o7o jlp
    vhv 9v1 nlt hlv s4v tln vln gjs vlv tlv 00 t o0o avava 9lvli j4p alb1 o eh he a4a 4e4 12 444 1 34o a 1a 4ah aaa
    ha4 gl8 ehld vh o43 hv 8g8 111 g8 4rh v hr4 4842
"""
_TINY = dict(zip(_CHARACTERS, _COLUMNS.split(), strict=True))
_TINY_BOX = "vhhv"
_LOOKALIKES = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014\u00d7\u00f8\u00d8\u266f\u266d\t", "''\"\"--xoO#b ")


def line_height(size: int) -> int:
    """Rows from the top of the capitals to the foot of the descenders."""
    return 5 if size < SMALLEST_OUTLINE else size + (size + 2) // 3


def cap_height(size: int) -> int:
    return 5 if size < SMALLEST_OUTLINE else size


@lru_cache(maxsize=64)
def lettering(text: str, size: int) -> Bits:
    """One line of text whose capitals are `size` rows tall and start at row 0."""
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"the text has {len(text)} characters, and the limit is {MOST_CHARACTERS}")
    # Accents come off, and whatever else the font lacks becomes a box.
    letters = unicodedata.normalize("NFKD", text.translate(_LOOKALIKES).replace("ß", "ss"))
    gap = np.zeros((line_height(size), 1 + size // 11), bool)
    pieces = [piece for c in letters if not unicodedata.combining(c) for piece in (gap, glyph(c, size))]
    return read_only(np.hstack(pieces[1:] or [gap[:, :0]]))


@lru_cache(maxsize=1024)
def glyph(character: str, size: int) -> Bits:
    if size < SMALLEST_OUTLINE:
        columns = [int(digit, 32) for digit in _TINY.get(character.upper(), _TINY_BOX)]
        return np.array([[column >> bit & 1 for column in columns] for bit in range(4, -1, -1)], bool)
    if not "!" <= character <= "~":
        box = np.zeros((line_height(size), size // 3 if character == " " else size * 2 // 3), bool)
        box[:size] = character != " "
        box[1 : size - 1, 1:-1] = False
        return box
    ink = _ink(character, size)
    # Digits share a width, so that a changing number stands still.
    spare = max(_ink("0", size).shape[1] - ink.shape[1], 0) if character.isdigit() else 0
    return np.pad(ink, ((0, 0), (spare // 2, spare - spare // 2)))


def _ink(character: str, size: int) -> Bits:
    from PIL import Image, ImageDraw

    image = Image.new("1", (3 * size, line_height(size)))
    ImageDraw.Draw(image).text((size // 2, size), character, fill=1, font=_font(size), anchor="ls")
    left, _, right, _ = image.getbbox() or (0, 0, 1, 0)
    return np.array(image, bool)[:, left:right]


@lru_cache(maxsize=32)
def _font(size: int) -> Any:
    from PIL import ImageFont

    fonts = (ImageFont.load_default(points) for points in range(size * 3 // 2 + 1, size - 1, -1))
    return next(font for font in fonts if -font.getbbox("H", mode="1", anchor="ls")[1] <= size)
