"""Laying one picture on another."""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal

import numpy as np

from ..art.arrays import SCREEN_SHAPE, Floats, Picture, get_brightness, make_read_only
from ..frame.frame import Frame
from ..util import validate

Blend = Literal["over", "add", "multiply", "screen", "max", "mask"]
Opacity = float | Callable[[Frame], Any]
DARK_SCREEN = np.zeros(SCREEN_SHAPE, np.float32)
MIN_VISIBLE_LEVEL = np.float32(1 / 256)  # too dim for any light. What decays never reaches 0


def _get_levels(values: Floats) -> Floats:
    return get_brightness(values)[:, None] if values.shape[1] == 3 else values


BLENDS: dict[str, Callable[[Floats, Floats], Any]] = {
    "over": lambda below, top: np.where(_get_levels(top) < MIN_VISIBLE_LEVEL, below, top),
    "add": lambda below, top: np.minimum(below + top, 1),
    "multiply": lambda below, top: below * top,
    "screen": lambda below, top: 1 - (1 - below) * (1 - top),
    "max": np.maximum,
    "mask": lambda below, top: below * _get_levels(top),
}


@cache
def get_dark_picture(leds: int) -> Picture:
    """What lies under the lowest layer."""
    return Picture(make_read_only(np.zeros((leds, 3), np.float32)))


def blend_pictures(below: Picture, top: Picture, mode: str, opacity: float = 1) -> Picture:
    """A layer that has never touched its screen leaves the screen below it alone, in every mode."""
    if below is get_dark_picture(len(top.leds)) and mode == "over" and opacity == 1:
        return top
    if top.screen is None:
        screen = below.screen
    elif below.screen is None and mode == "over":
        screen = top.screen
    else:
        screen = BLENDS[mode](_get_screen_or_dark(below.screen), top.screen)
    return interpolate(below, Picture(BLENDS[mode](below.leds, top.leds), screen), opacity)


def interpolate(a: Picture, b: Picture, share: Any, screen_share: Any = None) -> Picture:
    """From `a` at 0 to `b` at 1. The LEDs and the screen may each have an array of shares."""
    if screen_share is None:
        if share >= 1:
            return b
        screen_share = share
    leds = a.leds + (b.leds - a.leds) * share
    if a.screen is b.screen:
        return Picture(leds, a.screen)
    return Picture(
        leds,
        _get_screen_or_dark(a.screen) + (_get_screen_or_dark(b.screen) - _get_screen_or_dark(a.screen)) * screen_share,
    )


def check_style(blend: str, opacity: Opacity) -> None:
    validate.choice("blend", blend, BLENDS)
    if not callable(opacity):
        validate.number("opacity", opacity, 0, 1)


def get_opacity(f: Frame, opacity: Opacity) -> float:
    value = float(opacity(f) if callable(opacity) else opacity)
    return min(value, 1.0) if value > 0 else 0.0


def _get_screen_or_dark(screen: Floats | None) -> Floats:
    return DARK_SCREEN if screen is None else screen
