"""Shapes in time. Each takes a number or an array, and gives values in 0..1. The waves repeat every 1."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Values = Any  # a number for a number, and an array for an array


def saw(x: ArrayLike) -> Values:
    """Rises from 0 to 1, and drops back on each whole number."""
    return np.mod(x, 1.0)


def sine(x: ArrayLike) -> Values:
    """A sine wave in 0..1 that repeats every 1. It starts at 0.5, rising."""
    return 0.5 + 0.5 * np.sin(np.multiply(x, 2 * np.pi))


def triangle(x: ArrayLike) -> Values:
    """Rises from 0 to 1 and falls back, once in every 1."""
    return 1 - np.abs(2 * saw(x) - 1)


def square(x: ArrayLike, duty: ArrayLike = 0.5) -> Values:
    """1 for the first `duty` of each cycle, then 0."""
    return (saw(x) < duty) * 1.0


def pulse(x: ArrayLike, sharpness: ArrayLike = 2) -> Values:
    """Jumps to 1 on each whole number and dies away, sooner when sharper."""
    return (1 - saw(x)) ** sharpness


def ease_in(x: ArrayLike) -> Values:
    """From 0 to 1, starting slowly. The easings hold their ends outside 0..1."""
    return np.clip(x, 0.0, 1.0) ** 3


def ease_out(x: ArrayLike) -> Values:
    """From 0 to 1, ending slowly."""
    return 1 - ease_in(np.subtract(1, x))


def ease_in_out(x: ArrayLike) -> Values:
    """From 0 to 1, starting and ending slowly."""
    return _smoothstep(np.clip(x, 0.0, 1.0))


def noise(x: ArrayLike, y: ArrayLike = 0, z: ArrayLike = 0, *, seed: int = 0) -> Values:
    """Smooth randomness, with about one bump per unit. The same arguments always give the same result."""
    points = np.empty((3, *np.broadcast(x, y, z).shape))
    points[0], points[1], points[2] = x, y, z
    flat = points.reshape(3, -1)
    cells = np.floor(flat)
    with np.errstate(invalid="ignore"):  # NaN in, NaN out
        corners = _get_lattice(seed).take((_STRIDES.dot(cells.astype(np.int64)) + _CORNERS) & (_LATTICE_SIZE - 1))
    for share in _smoothstep(flat - cells):
        half = len(corners) // 2
        corners = corners[:half] + (corners[half:] - corners[:half]) * share
    return corners.reshape(points.shape[1:])[()]


def chance(step: ArrayLike, choices: Sequence[Any] | None = None, *, seed: int = 0) -> Values:
    """A random value in 0..1 for each whole `step`, or one of `choices`. It is the same in every show and render."""
    with np.errstate(invalid="ignore"):
        whole = np.floor(np.add(step, 1e-9)).astype(np.int64)
    values = _hash_to_unit(np.array(whole, ndmin=1).astype(np.uint64) + np.uint64((seed + 1) * 2**40 % 2**64))
    values = values.reshape(whole.shape)
    if choices is None:
        return values[()]
    if not len(choices):
        raise ValueError("chance needs at least one choice")
    picked = (values * len(choices)).astype(int)
    return np.array(choices)[picked] if picked.ndim else choices[int(picked)]


def _smoothstep(x: Values) -> Values:
    return x * x * (3 - 2 * x)


# One table serves as a 3D lattice: a step along each axis moves by a stride that keeps neighbours unrelated.
_LATTICE_SIZE = 1 << 16
_STRIDES = np.array([1, 1619, 31337])
_CORNERS = (np.indices((2, 2, 2)).reshape(3, 8).T @ _STRIDES)[:, None]


@lru_cache(maxsize=16)
def _get_lattice(seed: int) -> NDArray[np.float64]:
    return _hash_to_unit(np.arange(1, _LATTICE_SIZE + 1, dtype=np.uint64) + np.uint64(seed * _LATTICE_SIZE % 2**63))


def _hash_to_unit(numbers: NDArray[np.uint64]) -> NDArray[np.float64]:
    """SplitMix64's mixer, and not numpy.random, whose streams may change between versions."""
    bits = numbers * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits >> np.uint64(11)) / float(2**53)
