"""The array types that the package speaks, and some things that it often does to them."""

from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

SCREEN_SHAPE = (64, 128)
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Bytes = NDArray[np.uint8]
A = TypeVar("A", bound=NDArray[Any])


class Picture(NamedTuple):
    """A finished frame, in 0..1. `screen` is None while the sketch has never touched it."""

    leds: Floats
    screen: Floats | None = None


def clip_levels(values: Floats) -> Floats:
    """A copy in 0..1, with NaN as 0."""
    zeros, ones = _get_clip_limits(values.shape)
    result: Floats = np.fmax(values, zeros)
    return np.minimum(result, ones, out=result)


@lru_cache(maxsize=32)
def _get_clip_limits(shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """numpy compares two arrays several times faster than an array and a number."""
    return np.zeros(shape, np.float32), np.ones(shape, np.float32)


def get_brightness(colors: NDArray[Any]) -> Floats:
    """The strongest channel of each colour."""
    strongest: Floats = np.maximum(np.maximum(colors[..., 0], colors[..., 1]), colors[..., 2])
    return strongest


def make_read_only(array: A) -> A:
    array.setflags(write=False)
    return array


def get_same_slice(copy: Floats, whole: Floats, part: Floats) -> Floats:
    """The view of a `copy` of `whole` that `part` is of `whole` itself."""
    return make_read_only(np.ndarray(part.shape, part.dtype, copy, part.ctypes.data - whole.ctypes.data, part.strides))
