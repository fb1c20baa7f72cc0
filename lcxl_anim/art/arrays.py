"""The array types that are used throughout the package, and some common operations on them."""

from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

SCREEN_SHAPE = (64, 128)  # Rows and columns of pixels.

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Bytes = NDArray[np.uint8]
A = TypeVar("A", bound=NDArray[Any])


class Picture(NamedTuple):
    """A finished frame, with levels in 0..1. `screen` is None if the sketch has never touched it."""

    leds: Floats
    screen: Floats | None = None


def clip_levels(values: Floats) -> Floats:
    """Return a copy that is clipped to 0..1, with NaN as 0."""
    zeros, ones = _get_clip_limits(values.shape)
    result: Floats = np.fmax(values, zeros)
    return np.minimum(result, ones, out=result)


@lru_cache(maxsize=32)
def _get_clip_limits(shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Return arrays of 0 and 1, since numpy compares with an array several times faster than with a number."""
    return np.zeros(shape, np.float32), np.ones(shape, np.float32)


def get_brightness(colors: NDArray[Any]) -> Floats:
    """Return the strongest channel of each colour."""
    strongest: Floats = np.maximum(np.maximum(colors[..., 0], colors[..., 1]), colors[..., 2])
    return strongest


def make_read_only(array: A) -> A:
    array.setflags(write=False)
    return array


def get_same_slice(copy: Floats, whole: Floats, view: Floats) -> Floats:
    """Return a read-only view that slices `copy` in the same way as `view` slices `whole`."""
    byte_offset = view.ctypes.data - whole.ctypes.data
    return make_read_only(np.ndarray(view.shape, view.dtype, copy, byte_offset, view.strides))
