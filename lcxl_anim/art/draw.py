"""Shapes and text on `f.grid` or `f.screen` alike. Places are pixels from the top left; all clips at the edges."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from . import font
from .arrays import Floats, brightness, clipped
from .colors import Color, for_canvas

__all__ = ["bars", "circle", "line", "picture", "plot", "rect", "scroll", "text"]

_SCREEN_TEXT = 11  # the height that reads well on the XL 3 at arm's length


def line(canvas: Floats, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, color: Color = 1) -> None:
    """A line with both its ends. Arrays of ends draw many lines."""
    height, width = _size(canvas)
    ends = np.rint(np.array(np.broadcast_arrays(x0, y0, x1, y1), float).reshape(4, -1))
    ends = ends[:, np.isfinite(ends).all(axis=0), None]
    # Walk the canvas along each line's longer axis, so that a line of any length costs the same.
    steep = np.abs(ends[3] - ends[1]) > np.abs(ends[2] - ends[0])
    a0, b0, a1, b1 = np.where(steep, ends[[1, 0, 3, 2]], ends)
    along = np.arange(max(height, width))
    across = np.floor(b0 + (along - a0) * (b1 - b0) / np.where(a0 == a1, 1, a1 - a0) + 0.5)
    x, y = np.where(steep, across, along), np.where(steep, along, across)
    on = (
        (along >= np.minimum(a0, a1)) & (along <= np.maximum(a0, a1)) & (x >= 0) & (x < width) & (y >= 0) & (y < height)
    )
    mask = np.zeros((height, width), bool)
    mask[y[on].astype(int), x[on].astype(int)] = True
    _paint(canvas, mask, color)


def rect(
    canvas: Floats, x: float, y: float, width: float, height: float, color: Color = 1, *, fill: bool = True
) -> None:
    """A rectangle whose top left corner is (x, y)."""
    left, top, right, bottom = (
        math.floor(checks.number("an edge", edge) + 0.5) for edge in (x, y, x + width, y + height)
    )
    if fill:
        _paint(canvas, True, color, _overlap(canvas, (bottom - top, right - left), left, top)[0])
    elif right > left and bottom > top:
        for edge in (left, right - 1):
            rect(canvas, edge, top, 1, bottom - top, color)
        for edge in (top, bottom - 1):
            rect(canvas, left, edge, right - left, 1, color)


def circle(canvas: Floats, x: float, y: float, radius: float, color: Color = 1, *, fill: bool = False) -> None:
    """A ring, or a disc, about (x, y)."""
    reach = math.ceil(checks.number("radius", radius)) + 1
    area, _ = _overlap(canvas, (2 * reach + 1,) * 2, x - reach, y - reach)
    down, across = (np.arange(span.start, span.stop) - centre for span, centre in zip(area, (y, x), strict=True))
    squares = (down * down)[:, None] + across * across
    mask = squares < max(radius + 0.5, 0) ** 2
    _paint(canvas, mask if fill or radius < 0.5 else mask & (squares > (radius - 0.5) ** 2), color, area)


def bars(canvas: Floats, values: ArrayLike, color: Color = 1) -> None:
    """A bar meter across the canvas: one upright bar for each value in 0..1. Each may have its own colour."""
    height, width = _size(canvas)
    rows, cols = _pixels(canvas)
    levels = np.ravel(values)
    if levels.size:
        bar = cols * levels.size // width
        if np.ndim(colors := for_canvas(canvas, color)) == canvas.ndim - 1 and len(colors) == levels.size:
            color = colors[bar]
        is_gap = (bar != (cols + 1) * levels.size // width) & (width >= 3 * levels.size)
        _paint(canvas, height - rows <= np.where(is_gap, 0, levels[bar] * height + 0.5), color)


def plot(canvas: Floats, values: ArrayLike, color: Color = 1) -> None:
    """A graph across the canvas of values in 0..1, with 1 at the top."""
    height, width = _size(canvas)
    levels = np.ravel(values)
    if levels.size:
        across = np.interp(np.linspace(0, levels.size - 1, width), np.arange(levels.size), levels)
        y = np.rint((1 - across) * (height - 1))
        before = np.append(y[:1], y[:-1])
        joined = before + np.sign(y - before)  # reach back to the last column, to leave no holes
        rows, _ = _pixels(canvas)
        _paint(canvas, (rows >= np.fmin(y, joined)) & (rows <= np.fmax(y, joined)), color)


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
    height, width = _size(canvas)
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
    height, width = _size(canvas)
    size = _text_size(height, size)
    bits = _lettering(" ".join(str(text).splitlines()), size, height)
    lap = bits.shape[1] + width
    left = -(math.floor(checks.number("offset", offset)) % lap)
    for start in (left, left + lap):
        _stamp(canvas, bits, start, (height - font.cap_height(size)) // 2 if y is None else y, color)


def picture(
    canvas: Floats, image: Any, x: float = 0, y: float = 0, width: int | None = None, height: int | None = None
) -> None:
    """A Pillow image, or a grey, RGB or RGBA array (0..1, or uint8), scaled to the box: by default the whole canvas."""
    pixels = np.asarray(image.convert("RGBA") if hasattr(image, "convert") else image)
    if pixels.ndim == 2:
        pixels = pixels[..., None].repeat(3, axis=2)
    if pixels.ndim != 3 or pixels.shape[2] not in (3, 4) or not pixels.size:
        raise ValueError(
            f"a picture has the shape (rows, cols), (rows, cols, 3) or (rows, cols, 4), not {pixels.shape}"
        )
    box = (_size(canvas)[0] if height is None else round(height), _size(canvas)[1] if width is None else round(width))
    target, (rows, cols) = _overlap(canvas, box, x, y)
    rows_taken = (2 * np.arange(rows.start, rows.stop) + 1) * pixels.shape[0] // max(2 * box[0], 1)
    cols_taken = (2 * np.arange(cols.start, cols.stop) + 1) * pixels.shape[1] // max(2 * box[1], 1)
    # Work out the ink on whichever is smaller: the picture, or the part of it that shows.
    is_enlarged = pixels.shape[0] * pixels.shape[1] < len(rows_taken) * len(cols_taken)
    ink = _ink(canvas, pixels if is_enlarged else pixels[rows_taken][:, cols_taken])
    if is_enlarged:
        ink = [part[rows_taken].take(cols_taken, axis=1) for part in ink]
    canvas[target] = ink[0] if len(ink) == 1 else canvas[target] + (ink[0] - canvas[target]) * ink[1]


def _ink(canvas: Floats, pixels: Any) -> list[Any]:
    """A picture's colours in the canvas's own form, and its alpha if it has one."""
    values = clipped((pixels / 255 if pixels.dtype == np.uint8 else pixels).astype(np.float32))
    colors, alpha = values[..., :3], [values[..., 3:]] * (values.shape[2] == 4)
    if canvas.ndim == 3:
        return [colors, *alpha]
    # Halfway between the mean and the strongest channel: hues keep some contrast, and none is nearly black.
    grey = ((colors[..., 0] + colors[..., 1] + colors[..., 2]) / 3 + brightness(colors)) / 2
    return [grey, *(part[..., 0] for part in alpha)]


def _size(canvas: Floats) -> tuple[int, int]:
    shape: tuple[int, ...] = getattr(canvas, "shape", ())
    if not (len(shape) == 2 and shape[1] != 3) and shape[2:] != (3,):
        raise ValueError(f"draw on f.grid, f.screen or a slice of one, not on something of the shape {shape}")
    return shape[0], shape[1]


def _pixels(canvas: Floats) -> tuple[Any, Any]:
    height, width = _size(canvas)
    return np.arange(height)[:, None], np.arange(width)


def _paint(canvas: Floats, mask: Any, color: Color, area: tuple[slice, ...] = ()) -> None:
    """`mask` is for `area`, but an array of colours is for the whole canvas."""
    ink = for_canvas(canvas, color)
    if area and ink.ndim > canvas.ndim - 2:
        ink = np.broadcast_to(ink, canvas.shape)[area]
    np.copyto(canvas[area], ink, where=mask if canvas.ndim == 2 or mask is True else mask[..., None])


def _stamp(canvas: Floats, bits: font.Bits, x: float, y: float, color: Color) -> None:
    target, source = _overlap(canvas, bits.shape, x, y)
    _paint(canvas, bits[source], color, target)


def _overlap(canvas: Floats, box: tuple[int, ...], x: float, y: float) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """The part of the canvas that a box at (x, y) covers, and the same part of the box."""
    target, source = [], []
    for room, length, at in zip(_size(canvas), box, (checks.number("y", y), checks.number("x", x)), strict=False):
        start = min(max(math.floor(at + 0.5), -length), room)
        first = max(start, 0)
        end = max(min(start + length, room), first)
        target.append(slice(first, end))
        source.append(slice(first - start, end - start))
    return tuple(target), tuple(source)


def _text_size(height: int, size: int | None) -> int:
    return min(height, _SCREEN_TEXT) if size is None else round(checks.number("size", size, 1, 256))


def _lettering(words: str, size: int, height: int) -> font.Bits:
    return font.lettering(words.upper() if height < font.line_height(size) else words, size)  # no room for descenders
