"""The blend modes and opacity with which one picture is laid on another."""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal

import numpy as np

from ..art.arrays import SCREEN_SHAPE, Floats, Picture, get_brightness, make_read_only
from ..frame.frame import Frame
from ..util import validate

Blend = Literal["over", "add", "multiply", "screen", "max", "mask"]
Opacity = float | Callable[[Frame], Any]
DARK_SCREEN = make_read_only(np.zeros(SCREEN_SHAPE, np.float32))
# A level below this is too dim for any LED, and counts as transparent. A fading trail would never reach exactly 0.
MIN_VISIBLE_LEVEL = np.float32(1 / 256)


def _get_levels(values: Floats) -> Floats:
    """Return the brightness of each LED as a column. A screen already holds levels, and is returned as it is."""
    return get_brightness(values)[:, None] if values.shape[1] == 3 else values


BLENDS: dict[str, Callable[[Floats, Floats], Any]] = {
    "over": lambda below, top: np.where(_get_levels(top) < MIN_VISIBLE_LEVEL, below, top),
    "add": lambda below, top: np.minimum(below + top, 1),
    "multiply": lambda below, top: below * top,
    "screen": lambda below, top: 1 - (1 - below) * (1 - top),
    "max": np.maximum,
    "mask": lambda below, top: below * _get_levels(top),
}
_MODES_THAT_IGNORE_BLACK = ("over", "add", "screen", "max")


@cache
def get_dark_picture(leds: int) -> Picture:
    """Return the black picture that lies under the lowest layer, for a number of LEDs."""
    return Picture(make_read_only(np.zeros((leds, 3), np.float32)))


def blend_pictures(below: Picture, top: Picture, mode: str, opacity: float = 1) -> Picture:
    """Lay `top` on `below`. If `top` has never touched its screen, the screen below is left alone in every mode."""
    dark = get_dark_picture(len(top.leds))
    if below is dark and mode == "over" and opacity == 1:
        return top
    leds = _blend(below.leds, top.leds, mode, dark.leds)
    if top.screen is None:
        screen = below.screen
    else:
        screen = _blend(_get_screen_or_dark(below.screen), top.screen, mode, DARK_SCREEN)
    return interpolate(below, Picture(leds, screen), opacity)


def _blend(below: Floats, top: Floats, mode: str, dark: Floats) -> Floats:
    """Blend two arrays. Many parts draw nothing on the LEDs or on the screen, and then there is no work to do."""
    if mode in _MODES_THAT_IGNORE_BLACK:
        if top is dark:
            return below
        if below is dark:
            return top
    blended: Floats = BLENDS[mode](below, top)
    return blended


def interpolate(a: Picture, b: Picture, share: Any, screen_share: Any = None) -> Picture:
    """Return a mix of two pictures, which is `a` where the share is 0 and `b` where it is 1.

    `share` alone is one number for the whole picture. If `screen_share` is given too, each of them may be an array.
    """
    if screen_share is None:
        if share >= 1:
            return b
        screen_share = share
    leds = a.leds + (b.leds - a.leds) * share
    if a.screen is b.screen:
        return Picture(leds, a.screen)
    screen_a = _get_screen_or_dark(a.screen)
    screen_b = _get_screen_or_dark(b.screen)
    return Picture(leds, screen_a + (screen_b - screen_a) * screen_share)


def check_style(blend: str, opacity: Opacity) -> None:
    """Raise ValueError if a blend mode or an opacity is invalid."""
    validate.choice("blend", blend, BLENDS)
    if not callable(opacity):
        validate.number("opacity", opacity, 0, 1)


def get_opacity(f: Frame, opacity: Opacity) -> float:
    """Return the opacity for this frame, clipped to 0..1. NaN counts as 0."""
    value = float(opacity(f) if callable(opacity) else opacity)
    return min(value, 1.0) if value > 0 else 0.0


def _get_screen_or_dark(screen: Floats | None) -> Floats:
    return DARK_SCREEN if screen is None else screen
