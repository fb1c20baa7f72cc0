"""Text, still or scrolling."""

from __future__ import annotations

import bisect
import math
from functools import lru_cache
from typing import NamedTuple

from ..util import validate
from ..util.files import PathLike
from .arrays import Floats
from .canvas import find_overlap, get_size, paint
from .colors import Color
from .font import MIN_SIZE, FontFile, TextBitmap, find_font, get_line_height, get_usable_size, lettering

MAX_DEFAULT_SIZE = 11  # the height that reads well on the XL 3 at arm's length
FULL_GRID_ROWS = 8  # rows. On fewer, the smallest letters are used, of which two fit across
MAX_CHARACTERS = 2000  # to a line
MAX_LINES = 100


class TextBlock(NamedTuple):
    """Lines of text. Rows are counted from the top of the first line's capitals."""

    lines: list[tuple[int, TextBitmap]]  # each with the row of its capitals
    baseline: int  # the rows down to the last line's foot
    top: int  # of the ink
    bottom: int
    width: int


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
) -> None:
    """Text, centred unless `x` or `y` places its top left corner. `size` is the height of a capital.

    `fit` makes it as much smaller as it must be, and `wrap` breaks its lines, to stay on the canvas or within `width`.
    `font` is a font file.
    """
    rows, cols = get_size(canvas)
    across = cols - validate.number("x", x or 0) if width is None else validate.positive("width", width)
    down = rows - validate.number("y", y or 0) if fit else rows
    block = _lay_out(
        str(text), _check_size(size), find_font(font), down, across if fit else None, across if wrap else None
    )
    top = _find_top(block, rows, y)
    for row, line in block.lines:
        _paint_line(canvas, line, (cols - line.bits.shape[1]) // 2 if x is None else x, top + row, color)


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
    """One line of text, moved `offset` pixels to the left, that comes round again."""
    rows, cols = get_size(canvas)
    block = _lay_out(" ".join(str(text).splitlines()) or " ", _check_size(size), find_font(font), rows, None, None)
    left = -(math.floor(validate.number("offset", offset)) % (block.width + cols))
    for start in (left, left + block.width + cols):
        _paint_line(canvas, block.lines[0][1], start, _find_top(block, rows, y), color)


def _check_size(size: int | None) -> int | None:
    return None if size is None else round(validate.number("size", size, 1, 256))


def _find_top(block: TextBlock, rows: int, y: float | None) -> float:
    """Text at the top edge moves down by its accents, and centred text moves up by its descenders if it must."""
    top = min((rows - block.baseline) // 2, rows - block.bottom) if y is None else validate.number("y", y)
    if y is None and block.bottom - block.top > rows:
        return (rows - block.baseline) // 2
    return max(top, -block.top) if top >= 0 else top


def _paint_line(canvas: Floats, line: TextBitmap, x: float, y: float, color: Color) -> None:
    target, source = find_overlap(canvas, line.bits.shape, x, y - line.rows_above)
    paint(canvas, line.bits[source], color, target)


@lru_cache(maxsize=64)
def _lay_out(
    text: str, size: int | None, font: FontFile | None, rows: float, fit: float | None, wrap: float | None
) -> TextBlock:
    """The last two are widths, if they are asked for."""
    paragraphs = text.splitlines()[:MAX_LINES]
    if (longest := max(map(len, paragraphs), default=0)) > MAX_CHARACTERS:
        raise ValueError(f"the text has {longest} characters, and the limit is {MAX_CHARACTERS}")
    largest = get_usable_size(size or (min(int(rows), MAX_DEFAULT_SIZE) if rows >= FULL_GRID_ROWS else MIN_SIZE))

    def at(size: int) -> TextBlock:
        has_room_for_descenders = rows >= get_line_height(size)
        return _stack_lines(
            paragraphs if has_room_for_descenders else [line.upper() for line in paragraphs], size, font, wrap
        )

    def is_too_large(size: int) -> bool:
        block = at(get_usable_size(size))
        if fit is None:  # it may still shrink for its accents, on a grid
            return not text.isascii() and any(len(line.bits) > rows for _, line in block.lines)
        return block.width > fit or block.bottom - block.top > rows

    if (size is None or fit is not None) and is_too_large(largest):
        largest = get_usable_size(MIN_SIZE + bisect.bisect_left(range(MIN_SIZE + 1, largest), True, key=is_too_large))
    return at(largest)


def _stack_lines(paragraphs: list[str], size: int, font: FontFile | None, wrap: float | None) -> TextBlock:
    texts = paragraphs if wrap is None else [line for each in paragraphs for line in _wrap_line(each, size, font, wrap)]
    lines, row, bottom = [], -get_line_height(size) - 1, -math.inf
    for line in (lettering(each, size, font) for each in texts[:MAX_LINES]):
        row = int(max(row + get_line_height(size) + 1, bottom + 1 + line.rows_above))
        lines.append((row, line))
        bottom = row - line.rows_above + len(line.bits)
    if not lines:
        return TextBlock([], 0, 0, 0, 0)
    return TextBlock(
        lines, row + size, -lines[0][1].rows_above, int(bottom), max(line.bits.shape[1] for _, line in lines)
    )


def _wrap_line(text: str, size: int, font: FontFile | None, width: float) -> list[str]:
    """At spaces; or, in a word that is too long by itself, anywhere."""
    lines: list[str] = []
    while len(lines) < MAX_LINES:
        ends = range(1, min(len(text), int(width)) + 1)
        count = max(bisect.bisect(ends, width, key=lambda end: lettering(text[:end], size, font).bits.shape[1]), 1)
        if count >= len(text):
            return [*lines, text]
        count = space if (space := text.rfind(" ", 0, count + 1)) > 0 else count
        lines.append(text[:count].rstrip())
        text = text[count:].lstrip()
    return lines
