"""Helpers for drawing on any canvas: `f.grid`, `f.screen`, or a slice of either."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..util import validate
from .arrays import Floats
from .colors import Color, fit_to_canvas

Area = tuple[slice, ...]  # Some rows and some columns.


def get_size(canvas: Floats) -> tuple[int, int]:
    """Return the rows and columns of a canvas, and refuse anything that is not one."""
    shape: tuple[int, ...] = getattr(canvas, "shape", ())
    is_gray = len(shape) == 2 and shape[1] != 3  # The shape (n, 3) is a list of colours, such as `f.leds`.
    is_rgb = shape[2:] == (3,)
    if not (is_gray or is_rgb):
        raise ValueError(f"use f.grid, f.screen or a slice of one, and not something of the shape {shape}")
    return shape[0], shape[1]


def get_pixel_indices(canvas: Floats) -> tuple[Any, Any]:
    """Return the row numbers and the column numbers, shaped to broadcast over the canvas."""
    height, width = get_size(canvas)
    return np.arange(height)[:, None], np.arange(width)


def paint(canvas: Floats, mask: Any, color: Color, area: Area = ()) -> None:
    """Set the pixels of `area` where `mask` is true. The mask covers `area`, but an array of colours covers all."""
    colors = fit_to_canvas(canvas, color)
    if area and colors.ndim > canvas.ndim - 2:
        colors = np.broadcast_to(colors, canvas.shape)[area]
    if canvas.ndim != 2 and mask is not True:
        mask = mask[..., None]
    np.copyto(canvas[area], colors, where=mask)


def find_overlap(canvas_size: tuple[int, int], box_size: tuple[int, ...], x: float, y: float) -> tuple[Area, Area]:
    """Return the area of a canvas that a box at (x, y) covers, and the matching area of the box."""
    corner = validate.number("y", y), validate.number("x", x)
    canvas_area = []
    box_area = []
    for canvas_length, box_length, position in zip(canvas_size, box_size, corner, strict=False):
        box_start = min(max(math.floor(position + 0.5), -box_length), canvas_length)
        start = max(box_start, 0)
        stop = max(min(box_start + box_length, canvas_length), start)
        canvas_area.append(slice(start, stop))
        box_area.append(slice(start - box_start, stop - box_start))
    return tuple(canvas_area), tuple(box_area)
