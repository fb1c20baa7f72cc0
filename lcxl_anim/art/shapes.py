"""Drawing lines, rectangles, circles and graphs."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..util import validate
from .arrays import Floats, clip_levels
from .canvas import find_overlap, get_pixel_indices, get_size, paint
from .colors import Color, fit_to_canvas

MIN_BAR_WIDTH_FOR_GAPS = 3  # Pixels. Narrower bars are drawn with no gap between them.


def fill(canvas: Floats, color: Color = 1, opacity: ArrayLike = 1) -> None:
    """Paint over the whole canvas.

        draw.fill(f.grid, "blue", opacity=pulse(f.beat))

    `opacity` is in 0..1. Both it and `color` may be arrays with a value for each pixel.
    """
    get_size(canvas)  # This refuses anything that is not a canvas.
    alpha = clip_levels(np.array(opacity, np.float32, ndmin=2))
    if canvas.ndim != 2:
        alpha = alpha[..., None]
    canvas += (fit_to_canvas(canvas, color) - canvas) * alpha


def line(canvas: Floats, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, color: Color = 1) -> None:
    """Draw a line from (x0, y0) to (x1, y1), including both ends.

        draw.line(f.screen, 0, 63, 127, 63 * sine(f.beat))

    The coordinates are in pixels from the top left. Give arrays of them to draw many lines at once.
    """
    height, width = get_size(canvas)
    ends = np.rint(np.array(np.broadcast_arrays(x0, y0, x1, y1), float).reshape(4, -1))
    ends = ends[:, np.isfinite(ends).all(axis=0), None]
    # Step across the canvas on each line's major (longer) axis, so that a line of any length costs the same.
    is_steep = np.abs(ends[3] - ends[1]) > np.abs(ends[2] - ends[0])
    major0, minor0, major1, minor1 = np.where(is_steep, ends[[1, 0, 3, 2]], ends)
    major = np.arange(max(height, width))
    major_span = np.where(major0 == major1, 1, major1 - major0)
    minor = np.floor(minor0 + (major - major0) * (minor1 - minor0) / major_span + 0.5)
    x = np.where(is_steep, minor, major)
    y = np.where(is_steep, major, minor)
    is_between_ends = (major >= np.minimum(major0, major1)) & (major <= np.maximum(major0, major1))
    is_on_canvas = (x >= 0) & (x < width) & (y >= 0) & (y < height)
    is_drawn = is_between_ends & is_on_canvas
    mask = np.zeros((height, width), bool)
    mask[y[is_drawn].astype(int), x[is_drawn].astype(int)] = True
    paint(canvas, mask, color)


def rect(
    canvas: Floats, x: float, y: float, width: float, height: float, color: Color = 1, *, fill: bool = True
) -> None:
    """Draw a rectangle whose top left corner is (x, y).

        draw.rect(f.grid, 1, 1, 4, 3, "orange")

    Its position and size are in pixels. With `fill=False`, only the outline is drawn.
    """
    edges = x, y, x + width, y + height
    left, top, right, bottom = (math.floor(validate.number("an edge", edge) + 0.5) for edge in edges)
    if fill:
        area, _ = find_overlap(get_size(canvas), (bottom - top, right - left), left, top)
        paint(canvas, True, color, area)
    elif right > left and bottom > top:
        for col in (left, right - 1):
            rect(canvas, col, top, 1, bottom - top, color)
        for row in (top, bottom - 1):
            rect(canvas, left, row, right - left, 1, color)


def circle(canvas: Floats, x: float, y: float, radius: float, color: Color = 1, *, fill: bool = False) -> None:
    """Draw a circle whose centre is (x, y).

        draw.circle(f.screen, 64, 32, 30 * f.phase)

    Its position and radius are in pixels. It is a ring, or a disc with `fill=True`.
    """
    extent = math.ceil(validate.number("radius", radius)) + 1
    side = 2 * extent + 1
    area, _ = find_overlap(get_size(canvas), (side, side), x - extent, y - extent)
    rows, cols = area
    dy = np.arange(rows.start, rows.stop) - y
    dx = np.arange(cols.start, cols.stop) - x
    squared_distances = (dy * dy)[:, None] + dx * dx
    mask = squared_distances < max(radius + 0.5, 0) ** 2
    if not fill and radius >= 0.5:
        mask &= squared_distances > (radius - 0.5) ** 2
    paint(canvas, mask, color, area)


def bars(canvas: Floats, values: ArrayLike, color: Color = 1) -> None:
    """Draw a bar meter across the canvas, with one upright bar for each value.

        draw.bars(f.grid, f.faders, gradient("meter", f.faders))

    `values` are in 0..1. `color` is one colour for all the bars, or one for each.
    """
    height, width = get_size(canvas)
    rows, cols = get_pixel_indices(canvas)
    levels = np.ravel(values)
    count = levels.size
    if not count:
        return
    bar_of_column = cols * count // width
    colors = fit_to_canvas(canvas, color)
    if colors.ndim == canvas.ndim - 1 and len(colors) == count:
        color = colors[bar_of_column]
    column_heights = levels[bar_of_column] * height + 0.5
    if width >= MIN_BAR_WIDTH_FOR_GAPS * count:
        is_last_of_bar = bar_of_column != (cols + 1) * count // width
        column_heights = np.where(is_last_of_bar, 0, column_heights)
    paint(canvas, height - rows <= column_heights, color)


def plot(canvas: Floats, values: ArrayLike, color: Color = 1) -> None:
    """Draw a line graph across the canvas.

        draw.plot(f.screen, sine(np.linspace(0, 3, 128) - f.beat))

    `values` are in 0..1, with 1 at the top. However many there are, they are spread over the whole width.
    """
    height, width = get_size(canvas)
    levels = np.ravel(values)
    if not levels.size:
        return
    column_levels = np.interp(np.linspace(0, levels.size - 1, width), np.arange(levels.size), levels)
    y = np.rint((1 - column_levels) * (height - 1))
    # Extend each column until it meets the one before, so that a steep line has no holes.
    previous_y = np.append(y[:1], y[:-1])
    joining_y = previous_y + np.sign(y - previous_y)
    rows, _ = get_pixel_indices(canvas)
    paint(canvas, (rows >= np.fmin(y, joining_y)) & (rows <= np.fmax(y, joining_y)), color)
