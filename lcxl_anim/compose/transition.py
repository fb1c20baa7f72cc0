"""The transitions from one section or scene to the next."""

from functools import lru_cache
from typing import Any, Literal

import numpy as np

from ..art.arrays import SCREEN_SHAPE, Floats, Picture
from ..frame.frame import Frame
from .blend import interpolate

Transition = Literal["cut", "crossfade", "wipe", "dissolve"]
TRANSITIONS = ("cut", "crossfade", "wipe", "dissolve")
_SCREEN_X = ((np.arange(SCREEN_SHAPE[1]) + 0.5) / SCREEN_SHAPE[1]).astype(np.float32)


def apply_transition(f: Frame, old: Picture | None, new: Picture | None, kind: str, progress: float) -> Picture | None:
    """Return the picture part way through a transition, as `progress` goes from 0 to 1.

    A picture is None if its sketch has dropped out. It then counts as dark, but if both are None, so is the result.
    """
    if old is None and new is None:
        return None
    dark = Picture(np.zeros_like(f.leds))
    led_shares, screen_shares = _get_shares(f, kind, progress)
    return interpolate(old or dark, new or dark, led_shares, screen_shares)


def _get_shares(f: Frame, kind: str, progress: float) -> tuple[Any, Any]:
    """Return how much of the new picture shows on each LED, and on each pixel of the screen."""
    if kind == "wipe":
        return np.clip(f.x, 0, 0.999)[:, None] < progress, progress > _SCREEN_X
    if kind == "dissolve":
        return _get_thresholds((len(f.x), 1)) < progress, _get_thresholds(SCREEN_SHAPE) < progress
    return progress, progress


@lru_cache
def _get_thresholds(shape: tuple[int, int]) -> Floats:
    """Return the progress at which each pixel dissolves.

    The fractional parts of n squared times the golden ratio give an order that is fixed and evenly scattered.
    """
    numbers = np.arange(1, shape[0] * shape[1] + 1).reshape(shape)
    return (numbers**2 * 0.618033988749895 % 1).astype(np.float32)
