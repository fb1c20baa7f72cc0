"""Places on a canvas, and pictures seen from other places. Each works on `f.grid`, `f.screen` or a slice alike."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..util import validate
from .arrays import Doubles, Floats, make_read_only
from .canvas import get_size


def places(canvas: Floats) -> tuple[Doubles, Doubles]:
    """`x, y` of each pixel, from 0 at the left and the top edge to 1 at the right and the bottom."""
    return _get_places(*get_size(canvas))


def polar(canvas: Floats) -> tuple[Doubles, Doubles]:
    """`radius, angle` of each pixel. The radius is 1 at the nearest edge; the angle is 0..1, clockwise from the top."""
    return _get_polar(*get_size(canvas))


def warp(
    picture: Floats,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    *,
    radius: ArrayLike | None = None,
    angle: ArrayLike | None = None,
) -> Floats:
    """For each pixel, what a picture has at another place: `x` and `y`, or else `radius` and `angle`.

    One that is not given is the pixel's own. Beyond the picture's edges it is black.
    """
    rows, cols = get_size(picture)
    if radius is None and angle is None:
        x, y = _resolve_coordinate((x, y), _get_places(rows, cols))
        across, down = x * cols, y * rows
    elif x is None and y is None:
        radius, angle = _resolve_coordinate((radius, angle), _get_polar(rows, cols))
        turn, reach = (2 * np.pi * (angle - np.floor(angle))).astype(np.float32), radius * (min(rows, cols) / 2)
        across, down = cols / 2 + reach * np.sin(turn), rows / 2 - reach * np.cos(turn)
    else:
        raise ValueError("warp takes x and y, or radius and angle, and not some of each")
    return _sample_bilinear(picture, across, down)


def blur(picture: Floats, pixels: float = 1) -> Floats:
    """A picture with each pixel spread over about so many to each side. What spreads past an edge is lost."""
    rows, cols = get_size(picture)
    pixels = round(validate.number("blur's pixels", pixels, 0), 2)
    planes = np.moveaxis(picture, (0, 1), (-2, -1))
    return np.moveaxis(_get_blur_matrix(rows, pixels) @ planes @ _get_blur_matrix(cols, pixels), (-2, -1), (0, 1))


@lru_cache(maxsize=32)
def _get_places(rows: int, cols: int) -> tuple[Doubles, Doubles]:
    down, across = np.indices((rows, cols)) + 0.5
    return make_read_only(across / cols), make_read_only(down / rows)


@lru_cache(maxsize=32)
def _get_polar(rows: int, cols: int) -> tuple[Doubles, Doubles]:
    x, y = _get_places(rows, cols)
    right, up = (x - 0.5) * cols, (0.5 - y) * rows
    return make_read_only(2 * np.hypot(right, up) / min(rows, cols)), make_read_only(
        np.arctan2(right, up) / (2 * np.pi) % 1
    )


def _resolve_coordinate(values: tuple[ArrayLike | None, ...], own: tuple[Doubles, ...]) -> list[Doubles]:
    try:
        return [
            mine if value is None else np.broadcast_to(value, mine.shape)
            for value, mine in zip(values, own, strict=True)
        ]
    except ValueError:
        raise ValueError(f"warp takes a place for each pixel, {own[0].shape}: start from places() or polar()") from None


def _sample_bilinear(picture: Floats, across: Doubles, down: Doubles) -> Floats:
    """A mix of the four nearest, so that a slow move is smooth."""
    rows, cols, *channels = picture.shape
    framed = np.zeros((rows + 3, cols + 3, *channels), np.float32)
    framed[1:-2, 1:-2] = picture
    x, y = (np.fmin(np.fmax(at.astype(np.float32) + 0.5, 0), size + 1) for at, size in ((across, cols), (down, rows)))
    left, top = np.floor(x), np.floor(y)
    first, pixels = (top * (cols + 3) + left).astype(np.intp), framed.reshape(-1, *channels)
    right, lower = (share[..., None] if channels else share for share in (x - left, y - top))
    a, b, c, d = (pixels[step:].take(first, axis=0) for step in (0, 1, cols + 3, cols + 4))
    above = a + (b - a) * right
    mixed: Floats = above + (c + (d - c) * right - above) * lower
    return mixed


@lru_cache(maxsize=32)
def _get_blur_matrix(size: int, pixels: float) -> Floats:
    """How much of each pixel of a row goes to each other."""
    bell = np.exp(-0.5 * (np.arange(-size, size + 1) / max(pixels, 1e-3)) ** 2)
    shares = bell[size + np.subtract.outer(range(size), range(size))] / bell.sum()
    return make_read_only(np.where(shares > 1e-6, shares, 0).astype(np.float32))
