"""Waves, easing curves and repeatable randomness. Each takes a number or an array, and gives values in 0..1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Values = Any  # A number if the argument was a number, and an array if it was an array.

# One table serves as the 3D lattice of `noise`. A step along each axis moves by a stride that keeps neighbours
# unrelated.
_LATTICE_SIZE = 1 << 16
_STRIDES = np.array([1, 1619, 31337])
_CORNERS = (np.indices((2, 2, 2)).reshape(3, 8).T @ _STRIDES)[:, None]  # The offsets of a cell's eight corners.


def saw(x: ArrayLike) -> Values:
    """Return a sawtooth wave, which rises from 0 to 1 and drops back on each whole number.

        f.leds[:] = hsv(saw(f.beat / 4))

    `x` is a number or an array, in cycles. So `f.beat / 4` gives one cycle in four beats.
    """
    return np.mod(x, 1.0)


def sine(x: ArrayLike) -> Values:
    """Return a sine wave in 0..1. On each whole number it is at 0.5, and rising.

        f.leds[:] = hsv(0.6, 1, sine(f.x - f.beat / 4))

    `x` is a number or an array, in cycles. So `f.beat / 4` gives one cycle in four beats.
    """
    return 0.5 + 0.5 * np.sin(np.multiply(x, 2 * np.pi))


def triangle(x: ArrayLike) -> Values:
    """Return a triangle wave, which rises from 0 on each whole number to 1, and falls back.

        f.leds[:] = mix("red", "blue", triangle(f.beat / 4))

    `x` is a number or an array, in cycles. So `f.beat / 4` gives one cycle in four beats.
    """
    return 1 - np.abs(2 * saw(x) - 1)


def square(x: ArrayLike, duty: ArrayLike = 0.5) -> Values:
    """Return a square wave, which is 1 at the start of each cycle and then 0.

        f.leds[:] = square(f.beat, duty=0.25)

    `x` is a number or an array, in cycles. `duty` is the fraction of each cycle for which the wave is 1.
    """
    is_high = saw(x) < duty
    return np.asarray(is_high, float)[()]  # The empty index turns a 0-d array into a number.


def pulse(x: ArrayLike, sharpness: ArrayLike = 2) -> Values:
    """Return a wave that jumps to 1 on each whole number, and dies away to 0.

        f.leds[:] = color("red") * pulse(f.beat)

    `x` is a number or an array, in cycles. The higher `sharpness` is, the sooner the wave dies away.
    """
    return (1 - saw(x)) ** sharpness


def ease_in(x: ArrayLike) -> Values:
    """Return a curve from 0 to 1 that starts slowly.

        f.leds[:] = ease_in(f.beat / 8)

    `x` is a number or an array. The curve stays at 0 while `x` is below 0, and at 1 once `x` is above 1.
    """
    return np.clip(x, 0.0, 1.0) ** 3


def ease_out(x: ArrayLike) -> Values:
    """Return a curve from 0 to 1 that ends slowly.

        draw.circle(f.screen, 64, 32, 30 * ease_out(f.phase))

    `x` is a number or an array. The curve stays at 0 while `x` is below 0, and at 1 once `x` is above 1.
    """
    return 1 - ease_in(np.subtract(1, x))


def ease_in_out(x: ArrayLike) -> Values:
    """Return a curve from 0 to 1 that starts and ends slowly.

        f.leds[:] = mix("red", "blue", ease_in_out(f.beat / 8))

    `x` is a number or an array. The curve stays at 0 while `x` is below 0, and at 1 once `x` is above 1.
    """
    return _smoothstep(np.clip(x, 0.0, 1.0))


def noise(x: ArrayLike, y: ArrayLike = 0, z: ArrayLike = 0, *, seed: int = 0) -> Values:
    """Return smooth random values in 0..1, with about one bump per unit.

        f.leds[:] = gradient("ocean", noise(f.x * 3, f.y * 3, f.beat / 2))

    `x`, `y` and `z` are numbers or arrays, and broadcast together. The same arguments always give the same result.
    Change `seed` for another pattern.
    """
    if isinstance(z, int | float) and math.isfinite(z):
        # Usually only `z` moves from frame to frame. The two planes that it lies between are then the same for a while.
        cell = math.floor(z)
        near, far = _get_noise_planes(_ArrayKey.of(x), _ArrayKey.of(y), cell, seed)
        return near + (far - near) * _smoothstep(z - cell)
    near, far = _make_noise_planes(x, y, z, seed)
    depth = np.asarray(z, float)
    return near + (far - near) * _smoothstep(depth - np.floor(depth))


def chance(step: ArrayLike, choices: Sequence[Any] | None = None, *, seed: int = 0) -> Values:
    """Return a random value in 0..1, or one of `choices`, that holds until `step` reaches the next whole number.

        f.leds = chance(f.beat, ["red", "green", "blue"])

    `step` is a number or an array. The same step gives the same result in every show and render.
    Change `seed` for another sequence.
    """
    with np.errstate(invalid="ignore"):
        whole_steps = np.floor(np.add(step, 1e-9)).astype(np.int64)
    seed_offset = np.uint64((seed + 1) * 2**40 % 2**64)
    keys = np.array(whole_steps, ndmin=1).astype(np.uint64) + seed_offset
    values = _hash_to_unit(keys).reshape(whole_steps.shape)
    if choices is None:
        return values[()]
    if not len(choices):
        raise ValueError("chance needs at least one choice")
    indices = (values * len(choices)).astype(int)
    return np.array(choices)[indices] if indices.ndim else choices[int(indices)]


class _ArrayKey(NamedTuple):
    """The contents of an array, in a form that a cache can use as a key."""

    shape: tuple[int, ...]
    data: bytes

    @classmethod
    def of(cls, values: ArrayLike) -> _ArrayKey:
        array = np.asarray(values, float)
        return cls(array.shape, array.tobytes())

    def to_array(self) -> NDArray[np.float64]:
        return np.frombuffer(self.data).reshape(self.shape)


@lru_cache(maxsize=16)
def _get_noise_planes(x: _ArrayKey, y: _ArrayKey, z: int, seed: int) -> tuple[Values, Values]:
    return _make_noise_planes(x.to_array(), y.to_array(), z, seed)


def _make_noise_planes(x: ArrayLike, y: ArrayLike, z: ArrayLike, seed: int) -> tuple[Values, Values]:
    """Return the noise at the whole number below `z`, and at the one above it."""
    points = np.empty((3, *np.broadcast(x, y, z).shape))
    points[0] = x
    points[1] = y
    points[2] = z
    flat_points = points.reshape(3, -1)
    cells = np.floor(flat_points)
    with np.errstate(invalid="ignore"):  # NaN gives NaN, without a warning.
        indices = (_STRIDES.dot(cells.astype(np.int64)) + _CORNERS) & (_LATTICE_SIZE - 1)
    corners = _get_lattice(seed).take(indices)
    # Interpolate along x and then along y, which takes the eight corners down to four and to two.
    for weight in _smoothstep(flat_points[:2] - cells[:2]):
        half = len(corners) // 2
        corners = corners[:half] + (corners[half:] - corners[:half]) * weight
    near, far = corners.reshape(2, *points.shape[1:])
    return near, far


def _smoothstep(x: Values) -> Values:
    return x * x * (3 - 2 * x)


@lru_cache(maxsize=16)
def _get_lattice(seed: int) -> NDArray[np.float64]:
    seed_offset = np.uint64(seed * _LATTICE_SIZE % 2**63)
    return _hash_to_unit(np.arange(1, _LATTICE_SIZE + 1, dtype=np.uint64) + seed_offset)


def _hash_to_unit(numbers: NDArray[np.uint64]) -> NDArray[np.float64]:
    """Hash integers to 0..1 with SplitMix64's mixer. The streams of numpy.random may change between versions."""
    bits = numbers * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits >> np.uint64(11)) / float(2**53)
