"""Pixel coordinates, warping and blurring. All of it works on `f.grid`, `f.screen`, or a slice of either."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..util import validate
from .arrays import Doubles, Floats, make_read_only
from .canvas import get_size

# Multiplying by a matrix is the quickest way to blur, but the matrix grows with the square of a side.
MAX_MATRIX_SIDE = 256


def places(canvas: Floats) -> tuple[Doubles, Doubles]:
    """Return the `x, y` of every pixel, as two read-only arrays with the canvas's rows and columns.

        x, y = places(f.screen)
        f.screen[:] = sine(4 * x + y - f.beat)

    They run from 0 at the left and top edges to 1 at the right and bottom edges.
    """
    return _get_places(*get_size(canvas))


def polar(canvas: Floats) -> tuple[Doubles, Doubles]:
    """Return the `radius, angle` of every pixel, as two read-only arrays with the canvas's rows and columns.

        radius, angle = polar(f.grid)
        f.grid[:] = hsv(angle, 1, pulse(f.beat - radius))

    The radius is 0 at the centre and 1 at the nearest edge. The angle runs from 0 to 1, clockwise from the top.
    """
    return _get_polar(*get_size(canvas))


def warp(
    picture: Floats,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    *,
    radius: ArrayLike | None = None,
    angle: ArrayLike | None = None,
) -> Floats:
    """Return a distorted copy of a picture, in which each pixel is taken from another position.

        radius, angle = polar(f.screen)
        f.screen[:] = warp(f.previous(f.screen), radius=radius * 0.9)  # This zooms in.

    Give the positions as `x` and `y`, starting from `places`, or else as `radius` and `angle`, starting from `polar`.
    A coordinate that you leave out stays as it is. Everything beyond the picture's edges is black.
    """
    rows, cols = get_size(picture)
    if radius is None and angle is None:
        default_x, default_y = _get_places(rows, cols)
        source_x = _resolve_coordinate(x, default_x) * cols
        source_y = _resolve_coordinate(y, default_y) * rows
    elif x is None and y is None:
        default_radius, default_angle = _get_polar(rows, cols)
        distance = _resolve_coordinate(radius, default_radius) * (min(rows, cols) / 2)
        turns = _resolve_coordinate(angle, default_angle)
        radians = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
        source_x = cols / 2 + distance * np.sin(radians)
        source_y = rows / 2 - distance * np.cos(radians)
    else:
        raise ValueError("warp takes x and y, or radius and angle, and not some of each")
    return _sample_bilinear(picture, source_x, source_y)


def blur(picture: Floats, pixels: float = 1) -> Floats:
    """Return a blurred copy of a picture.

        f.screen[:] = blur(f.screen, 2)

    `pixels` is roughly how far each pixel spreads to each side. Light that spreads past an edge is lost.
    """
    get_size(picture)  # This raises an error if it is not a picture.
    pixels = round(validate.number("blur's pixels", pixels, 0), 2)
    planes = np.moveaxis(picture, (0, 1), (-2, -1))
    blurred = _blur_rows(_blur_rows(planes.swapaxes(-1, -2), pixels).swapaxes(-1, -2), pixels)
    return np.moveaxis(blurred, (-2, -1), (0, 1))


@lru_cache(maxsize=32)
def _get_places(rows: int, cols: int) -> tuple[Doubles, Doubles]:
    center_y, center_x = np.indices((rows, cols)) + 0.5
    return make_read_only(center_x / cols), make_read_only(center_y / rows)


@lru_cache(maxsize=32)
def _get_polar(rows: int, cols: int) -> tuple[Doubles, Doubles]:
    x, y = _get_places(rows, cols)
    right = (x - 0.5) * cols
    up = (0.5 - y) * rows
    radius = 2 * np.hypot(right, up) / min(rows, cols)
    angle = np.arctan2(right, up) / (2 * np.pi) % 1
    return make_read_only(radius), make_read_only(angle)


def _resolve_coordinate(value: ArrayLike | None, default: Doubles) -> Doubles:
    """Return one of `warp`'s coordinates, with a value for every pixel."""
    if value is None:
        return default
    try:
        return np.broadcast_to(value, default.shape)
    except ValueError:
        raise ValueError(
            f"warp takes a position for each pixel, in the shape {default.shape}: start from places() or polar()"
        ) from None


def _sample_bilinear(picture: Floats, source_x: Doubles, source_y: Doubles) -> Floats:
    """Read a picture at positions in pixels. Each result mixes the four nearest, so that slow movement is smooth."""
    rows, cols, *channels = picture.shape
    stride = cols + 3
    padded = np.zeros((rows + 3, stride, *channels), np.float32)  # Positions outside the picture land on this border.
    padded[1:-2, 1:-2] = picture
    x = np.fmin(np.fmax(source_x.astype(np.float32) + 0.5, 0), cols + 1)
    y = np.fmin(np.fmax(source_y.astype(np.float32) + 0.5, 0), rows + 1)
    left = np.floor(x)
    top = np.floor(y)
    x_weight = x - left
    y_weight = y - top
    if channels:
        x_weight = x_weight[..., None]
        y_weight = y_weight[..., None]
    pixels = padded.reshape(-1, *channels)
    index = (top * stride + left).astype(np.intp)
    top_left = pixels.take(index, axis=0)
    top_right = pixels[1:].take(index, axis=0)
    bottom_left = pixels[stride:].take(index, axis=0)
    bottom_right = pixels[stride + 1 :].take(index, axis=0)
    upper = top_left + (top_right - top_left) * x_weight
    lower = bottom_left + (bottom_right - bottom_left) * x_weight
    mixed: Floats = upper + (lower - upper) * y_weight
    return mixed


@lru_cache(maxsize=32)
def _get_blur_matrix(size: int, pixels: float) -> Floats:
    """Return the Gaussian weights that say how much each pixel of a row or column gives to each other one."""
    offsets = np.subtract.outer(range(size), range(size))
    weights = _get_kernel(size, pixels)[size + offsets]
    return make_read_only(np.where(weights > 1e-6, weights, 0).astype(np.float32))


def _blur_rows(planes: Floats, pixels: float) -> Floats:
    size = planes.shape[-1]
    if size > MAX_MATRIX_SIDE:
        return _blur_long_rows(planes, pixels)
    # This is one small product for each row. A single large one would wake BLAS's threads, which then keep the
    # other cores busy from one frame to the next.
    rows = np.ascontiguousarray(planes)[..., None, :]
    return (rows @ _get_blur_matrix(size, pixels))[..., 0, :]


def _blur_long_rows(planes: Floats, pixels: float) -> Floats:
    size = planes.shape[-1]
    length, spectrum = _get_blur_spectrum(size, pixels)
    blurred = np.fft.irfft(np.fft.rfft(planes, length) * spectrum, length)[..., :size]
    result: Floats = np.where(abs(blurred) > 1e-6, blurred, 0).astype(np.float32)
    return result


@lru_cache(maxsize=32)
def _get_blur_spectrum(size: int, pixels: float) -> tuple[int, Any]:
    """Return a length at which nothing wraps around, and the Fourier transform of the kernel at that length."""
    reach = min(math.ceil(6 * pixels), size - 1)
    length = (size + reach + 255) // 256 * 256 if reach else size  # Such lengths are quick to transform.
    wrapped = np.zeros(length)
    offsets = np.arange(-reach, reach + 1)
    wrapped[offsets] = _get_kernel(size, pixels)[size + offsets]
    return length, np.fft.rfft(wrapped)


def _get_kernel(size: int, pixels: float) -> Doubles:
    """Return the Gaussian weights for the offsets from `-size` to `size`."""
    kernel = np.exp(-0.5 * (np.arange(-size, size + 1) / max(pixels, 1e-3)) ** 2)
    weights: Doubles = kernel / kernel.sum()
    return weights
