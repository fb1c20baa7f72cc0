"""A canvas is `f.grid`, `f.screen` or a slice of one. This is what drawing on either kind needs."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..util import validate
from .arrays import Floats
from .colors import Color, fit_to_canvas


def get_size(canvas: Floats) -> tuple[int, int]:
    shape: tuple[int, ...] = getattr(canvas, "shape", ())
    if not (len(shape) == 2 and shape[1] != 3) and shape[2:] != (3,):
        raise ValueError(f"use f.grid, f.screen or a slice of one, and not something of the shape {shape}")
    return shape[0], shape[1]


def get_pixel_indices(canvas: Floats) -> tuple[Any, Any]:
    height, width = get_size(canvas)
    return np.arange(height)[:, None], np.arange(width)


def paint(canvas: Floats, mask: Any, color: Color, area: tuple[slice, ...] = ()) -> None:
    """`mask` is for `area`, but an array of colours is for the whole canvas."""
    ink = fit_to_canvas(canvas, color)
    if area and ink.ndim > canvas.ndim - 2:
        ink = np.broadcast_to(ink, canvas.shape)[area]
    np.copyto(canvas[area], ink, where=mask if canvas.ndim == 2 or mask is True else mask[..., None])


def find_overlap(
    canvas: Floats, box: tuple[int, ...], x: float, y: float
) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """The part of the canvas that a box at (x, y) covers, and the same part of the box."""
    target, source = [], []
    for room, length, at in zip(
        get_size(canvas), box, (validate.number("y", y), validate.number("x", x)), strict=False
    ):
        start = min(max(math.floor(at + 0.5), -length), room)
        first = max(start, 0)
        end = max(min(start + length, room), first)
        target.append(slice(first, end))
        source.append(slice(first - start, end - start))
    return tuple(target), tuple(source)
