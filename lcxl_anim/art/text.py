"""Laying out and drawing text, still or scrolling."""

from __future__ import annotations

import bisect
import math
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util import validate
from ..util.files import PathLike
from .arrays import Floats
from .canvas import Area, find_overlap, get_size, paint
from .colors import Color
from .font import MIN_SIZE, FontFile, TextBitmap, find_font, get_line_height, get_usable_size, render_line

MAX_DEFAULT_SIZE = 11  # Rows. This reads well on the XL 3's screen at arm's length.
FULL_GRID_ROWS = 8  # On fewer rows the default is the smallest size, at which two letters fit across.
MAX_CHARACTERS = 2000  # In one line.
MAX_LINES = 100
ALIGNMENTS = {"left": 0, "center": 0.5, "right": 1}  # The share of a line that lies to the left of `x`.


class TextBlock(NamedTuple):
    """Lines of text that have been laid out. Rows are counted from the top of the first line's capitals."""

    lines: list[tuple[int, TextBitmap]]  # Each with the top row of its capitals.
    baseline: int  # That of the last line.
    top: int  # This includes accents.
    bottom: int  # This includes descenders.
    width: int


class _Style(NamedTuple):
    """The options of `text` that affect its layout."""

    size: int | None
    font: FontFile | None
    fit: bool
    wrap: bool
    width: float | None
    share_left: float  # A value of `ALIGNMENTS`.


def text(
    canvas: Floats,
    text: object,
    x: float | None = None,
    y: float | None = None,
    color: Color = 1,
    *,
    size: int | None = None,
    font: PathLike | None = None,
    fit: bool = False,
    wrap: bool = False,
    width: float | None = None,
    align: Literal["left", "center", "right"] | None = None,
) -> None:
    """Draw one or more lines of text.

        draw.text(f.screen, f"Bar {int(f.bar) + 1}", y=2)

    `x` and `y` are its top left corner, in pixels. If you leave one out, the text is centred in that direction.
    With `align="center"` or `"right"`, `x` is the middle or the right end of each line. With `align` and no `x`, the
    text is at that side of the canvas.

    `size` is the height of a capital, up to 256. By default it is 11, or the canvas's height if that is less.
    Any size under 7 gives capitals of five rows. `font` is the path of a font file, to use in place of Inter.
    `fit=True` shrinks the text, and `wrap=True` breaks its lines, so that it stays on the canvas or within `width`.
    """
    x = None if x is None else validate.number("x", x)
    y = None if y is None else validate.number("y", y)
    width = None if width is None else validate.positive("width", width)
    default_align = "center" if x is None else "left"
    share_left = ALIGNMENTS[validate.choice("align", align or default_align, ALIGNMENTS)]
    style = _Style(_check_size(size), find_font(font), bool(fit), bool(wrap), width, share_left)
    for area, mask in _place_text(get_size(canvas), str(text), x, y, style):
        paint(canvas, mask, color, area)


def scroll(
    canvas: Floats,
    text: object,
    offset: float,
    y: float | None = None,
    color: Color = 1,
    *,
    size: int | None = None,
    font: PathLike | None = None,
) -> None:
    """Draw one line of scrolling text. When it has left the canvas, it comes in again from the right.

        draw.scroll(f.grid, "Hello", f.beat * 4, color="orange")

    `offset` is how many pixels it has moved to the left. `y` is its top row, and without that it is centred.
    `size` is the height of a capital, and `font` is the path of a font file, as in `draw.text`.
    """
    rows, cols = get_size(canvas)
    single_line = " ".join(str(text).splitlines()) or " "
    block = _lay_out(single_line, _check_size(size), find_font(font), rows, None, None)
    period = block.width + cols
    left = -(math.floor(validate.number("offset", offset)) % period)
    top = _find_top(block, rows, y)
    _, line = block.lines[0]
    for x in (left, left + period):
        area, mask = _place_line((rows, cols), line, x, top)
        paint(canvas, mask, color, area)


def _check_size(size: int | None) -> int | None:
    return None if size is None else round(validate.number("size", size, 1, 256))


def _find_top(block: TextBlock, rows: int, y: float | None) -> float:
    """Return the canvas row at which the first line's capitals start."""
    top: float
    if y is None:
        centered = (rows - block.baseline) // 2
        if block.bottom - block.top > rows:
            return centered
        top = min(centered, rows - block.bottom)  # Move up if the descenders would be cut off.
    else:
        top = validate.number("y", y)
    if top < 0:
        return top
    return max(top, -block.top)  # Move down if the accents would be cut off.


@lru_cache(maxsize=64)
def _place_text(
    canvas_size: tuple[int, int], text: str, x: float | None, y: float | None, style: _Style
) -> list[tuple[Area, NDArray[np.bool_]]]:
    """Return the area of the canvas that each line covers, with the pixels to paint there."""
    rows, cols = canvas_size
    share_left = style.share_left
    x = cols * share_left if x is None else x
    room = {0: cols - x, 0.5: 2 * min(x, cols - x), 1: x}[share_left]
    max_width = style.width or room
    max_height = rows - (y or 0) if style.fit else rows
    fit_width = max_width if style.fit else None
    wrap_width = max_width if style.wrap else None
    block = _lay_out(text, style.size, style.font, max_height, fit_width, wrap_width)
    top = _find_top(block, rows, y)
    placed = []
    for row, line in block.lines:
        left = math.floor(x - share_left * line.bits.shape[1]) if share_left else x
        placed.append(_place_line(canvas_size, line, left, top + row))
    return placed


def _place_line(canvas_size: tuple[int, int], line: TextBitmap, x: float, y: float) -> tuple[Area, NDArray[np.bool_]]:
    canvas_area, line_area = find_overlap(canvas_size, line.bits.shape, x, y - line.rows_above)
    return canvas_area, line.bits[line_area]


@lru_cache(maxsize=64)
def _lay_out(
    text: str, size: int | None, font: FontFile | None, rows: float, fit_width: float | None, wrap_width: float | None
) -> TextBlock:
    """Choose a size, and lay the text out at it. A width is None unless the text should fit or wrap within it."""
    paragraphs = text.splitlines()[:MAX_LINES]
    longest = max(map(len, paragraphs), default=0)
    if longest > MAX_CHARACTERS:
        raise ValueError(f"the text has {longest} characters, and the limit is {MAX_CHARACTERS}")

    def lay_out_at(size: int) -> TextBlock:
        can_show_descenders = rows >= get_line_height(size)
        texts = paragraphs if can_show_descenders else [paragraph.upper() for paragraph in paragraphs]
        if wrap_width is not None:
            texts = [line for paragraph in texts for line in _wrap_line(paragraph, size, font, wrap_width)]
        return _stack_lines(texts[:MAX_LINES], size, font)

    def is_too_large(size: int) -> bool:
        block = lay_out_at(get_usable_size(size))
        if fit_width is None:  # Even without `fit`, text on a grid may shrink to show its accents.
            return not text.isascii() and any(len(line.bits) > rows for _, line in block.lines)
        return block.width > fit_width or block.bottom - block.top > rows

    can_shrink = size is None or fit_width is not None
    size = get_usable_size(size or _get_default_size(rows))
    if can_shrink and is_too_large(size):
        fitting_count = bisect.bisect_left(range(MIN_SIZE + 1, size), True, key=is_too_large)
        size = get_usable_size(MIN_SIZE + fitting_count)
    return lay_out_at(size)


def _get_default_size(rows: float) -> int:
    return min(int(rows), MAX_DEFAULT_SIZE) if rows >= FULL_GRID_ROWS else MIN_SIZE


def _stack_lines(texts: list[str], size: int, font: FontFile | None) -> TextBlock:
    """Render lines one below another, with at least one blank row between them."""
    if not texts:
        return TextBlock([], 0, 0, 0, 0)
    bitmaps = [render_line(text, size, font) for text in texts]
    lines: list[tuple[int, TextBitmap]] = []
    row = 0
    bottom = 0
    for bitmap in bitmaps:
        if lines:
            row = max(row + get_line_height(size), bottom + bitmap.rows_above) + 1
        lines.append((row, bitmap))
        bottom = row - bitmap.rows_above + len(bitmap.bits)
    width = max(bitmap.bits.shape[1] for bitmap in bitmaps)
    return TextBlock(lines, baseline=row + size, top=-bitmaps[0].rows_above, bottom=bottom, width=width)


def _wrap_line(text: str, size: int, font: FontFile | None, width: float) -> list[str]:
    """Break a line at its spaces. A word that is too long by itself is broken anywhere."""
    lines: list[str] = []
    while len(lines) < MAX_LINES:
        count = max(_count_fitting_characters(text, size, font, width), 1)
        if count >= len(text):
            return [*lines, text]
        last_space = text.rfind(" ", 0, count + 1)
        if last_space > 0:
            count = last_space
        lines.append(text[:count].rstrip())
        text = text[count:].lstrip()
    return lines


def _count_fitting_characters(text: str, size: int, font: FontFile | None, width: float) -> int:
    counts = range(1, min(len(text), int(width)) + 1)
    return bisect.bisect(counts, width, key=lambda count: render_line(text[:count], size, font).bits.shape[1])
