"""From one section or scene to the next."""

from typing import Any, Literal

import numpy as np

from ..art.arrays import SCREEN_SHAPE, Picture
from ..frame.frame import Frame
from .blend import interpolate

Transition = Literal["cut", "crossfade", "wipe", "dissolve"]
TRANSITIONS = ("cut", "crossfade", "wipe", "dissolve")
_SCREEN_X = ((np.arange(SCREEN_SHAPE[1]) + 0.5) / SCREEN_SHAPE[1]).astype(np.float32)
# A fixed, evenly scattered order in which to dissolve: the fractions of the golden ratio, stirred by squaring.
_DISSOLVE_THRESHOLDS = (np.arange(1, np.prod(SCREEN_SHAPE) + 1) ** 2 * 0.618033988749895 % 1).astype(np.float32)


def apply_transition(f: Frame, old: Picture | None, new: Picture | None, kind: str, progress: float) -> Picture | None:
    """One that has dropped out counts as dark, unless both have."""
    dark = Picture(np.zeros_like(f.leds))
    return interpolate(old or dark, new or dark, *_get_shares(f, kind, progress)) if old or new else None


def _get_shares(f: Frame, kind: str, progress: float) -> tuple[Any, Any]:
    """How much of the new one shows on each LED, and on each pixel of the screen."""
    if kind == "wipe":
        return np.clip(f.x, 0, 0.999)[:, None] < progress, progress > _SCREEN_X
    if kind == "dissolve":
        return _DISSOLVE_THRESHOLDS[: len(f.x), None] < progress, _DISSOLVE_THRESHOLDS.reshape(SCREEN_SHAPE) < progress
    return progress, progress
