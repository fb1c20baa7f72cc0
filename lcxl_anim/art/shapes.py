"""Lines, boxes, circles and graphs."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..util import validate
from .arrays import Floats, clip_levels
from .canvas import find_overlap, get_pixel_indices, get_size, paint
from .colors import Color, fit_to_canvas


def fill(canvas: Floats, color: Color = 1, opacity: ArrayLike = 1) -> None:
    """Paint over the whole canvas. The colour and the opacity, 0..1, may be arrays with one for each pixel."""
    get_size(canvas)
    share = clip_levels(np.array(opacity, np.float32, ndmin=2))
    canvas += (fit_to_canvas(canvas, color) - canvas) * (share if canvas.ndim == 2 else share[..., None])


def line(canvas: Floats, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, color: Color = 1) -> None:
    """A line with both its ends. Arrays of ends draw many lines."""
    height, width = get_size(canvas)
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
    paint(canvas, mask, color)


def rect(
    canvas: Floats, x: float, y: float, width: float, height: float, color: Color = 1, *, fill: bool = True
) -> None:
    """A rectangle whose top left corner is (x, y)."""
    left, top, right, bottom = (
        math.floor(validate.number("an edge", edge) + 0.5) for edge in (x, y, x + width, y + height)
    )
    if fill:
        paint(canvas, True, color, find_overlap(canvas, (bottom - top, right - left), left, top)[0])
    elif right > left and bottom > top:
        for edge in (left, right - 1):
            rect(canvas, edge, top, 1, bottom - top, color)
        for edge in (top, bottom - 1):
            rect(canvas, left, edge, right - left, 1, color)


def circle(canvas: Floats, x: float, y: float, radius: float, color: Color = 1, *, fill: bool = False) -> None:
    """A ring, or a disc, about (x, y)."""
    reach = math.ceil(validate.number("radius", radius)) + 1
    area, _ = find_overlap(canvas, (2 * reach + 1,) * 2, x - reach, y - reach)
    down, across = (np.arange(span.start, span.stop) - centre for span, centre in zip(area, (y, x), strict=True))
    squares = (down * down)[:, None] + across * across
    mask = squares < max(radius + 0.5, 0) ** 2
    paint(canvas, mask if fill or radius < 0.5 else mask & (squares > (radius - 0.5) ** 2), color, area)


def bars(canvas: Floats, values: ArrayLike, color: Color = 1) -> None:
    """A bar meter across the canvas: one upright bar for each value in 0..1. Each may have its own colour."""
    height, width = get_size(canvas)
    rows, cols = get_pixel_indices(canvas)
    levels = np.ravel(values)
    if levels.size:
        bar = cols * levels.size // width
        if np.ndim(colors := fit_to_canvas(canvas, color)) == canvas.ndim - 1 and len(colors) == levels.size:
            color = colors[bar]
        is_gap = (bar != (cols + 1) * levels.size // width) & (width >= 3 * levels.size)
        paint(canvas, height - rows <= np.where(is_gap, 0, levels[bar] * height + 0.5), color)


def plot(canvas: Floats, values: ArrayLike, color: Color = 1) -> None:
    """A graph across the canvas of values in 0..1, with 1 at the top."""
    height, width = get_size(canvas)
    levels = np.ravel(values)
    if levels.size:
        across = np.interp(np.linspace(0, levels.size - 1, width), np.arange(levels.size), levels)
        y = np.rint((1 - across) * (height - 1))
        before = np.append(y[:1], y[:-1])
        joined = before + np.sign(y - before)  # reach back to the last column, to leave no holes
        rows, _ = get_pixel_indices(canvas)
        paint(canvas, (rows >= np.fmin(y, joined)) & (rows <= np.fmax(y, joined)), color)
