"""Text, still or scrolling."""

from __future__ import annotations

import math

from .. import checks
from . import font
from .arrays import Floats
from .canvas import overlap, paint, size_of
from .colors import Color

_SCREEN_TEXT = 11  # the height that reads well on the XL 3 at arm's length


def text(
    canvas: Floats,
    text: object,
    x: float | None = None,
    y: float | None = None,
    color: Color = 1,
    *,
    size: int | None = None,
) -> None:
    """Text, centred unless `x` or `y` places its top left corner. `size` is the height of a capital."""
    height, width = size_of(canvas)
    lines = str(text).splitlines()
    size = _text_size(height, size)
    pitch = font.line_height(size) + 1
    top = (height - font.cap_height(size) - pitch * (len(lines) - 1)) // 2 if y is None else y
    for number, words in enumerate(lines[:100]):
        bits = _lettering(words, size, height)
        _stamp(canvas, bits, (width - bits.shape[1]) // 2 if x is None else x, top + number * pitch, color)


def scroll(
    canvas: Floats, text: object, offset: float, y: float | None = None, color: Color = 1, *, size: int | None = None
) -> None:
    """One line of text, moved `offset` pixels to the left, that comes round again."""
    height, width = size_of(canvas)
    size = _text_size(height, size)
    bits = _lettering(" ".join(str(text).splitlines()), size, height)
    lap = bits.shape[1] + width
    left = -(math.floor(checks.number("offset", offset)) % lap)
    for start in (left, left + lap):
        _stamp(canvas, bits, start, (height - font.cap_height(size)) // 2 if y is None else y, color)


def _stamp(canvas: Floats, bits: font.Bits, x: float, y: float, color: Color) -> None:
    target, source = overlap(canvas, bits.shape, x, y)
    paint(canvas, bits[source], color, target)


def _text_size(height: int, size: int | None) -> int:
    return min(height, _SCREEN_TEXT) if size is None else round(checks.number("size", size, 1, 256))


def _lettering(words: str, size: int, height: int) -> font.Bits:
    return font.lettering(words.upper() if height < font.line_height(size) else words, size)  # no room for descenders
