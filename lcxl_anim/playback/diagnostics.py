"""Mistakes in a sketch that raise no error, but would leave the lights dark or wrong."""

import inspect
from contextlib import suppress
from typing import Any

import numpy as np

from ..art.arrays import SCREEN_SHAPE, Floats
from ..art.colors import color
from ..frame.frame import Frame, FrameData

# Lights that are added up may well pass 1, but not this; and neither percentages nor bytes pass the other.
MIN_WRONG_SCALE, MAX_WRONG_SCALE = 20, 255
WRONG_SCALE = "colours go from 0 to 1, and hsv's three numbers too; more is clipped"


def has_wrong_scale(leds: Floats) -> bool:
    return bool(MIN_WRONG_SCALE < leds.flat[leds.argmax()] <= MAX_WRONG_SCALE)  # argmax is the quicker


def has_drawn(data: FrameData) -> bool:
    return bool(data.leds.any() or (data.screen is not None and data.screen.any()))


def draw_return_value(result: Any, f: Frame, data: FrameData) -> None:
    """What a sketch that has drawn nothing returns is its picture, or else the reason why it has none."""
    if inspect.isgenerator(result) or inspect.isasyncgen(result) or inspect.iscoroutine(result):
        if inspect.iscoroutine(result):
            result.close()
        word = "yield" if inspect.isgenerator(result) else "async"
        raise TypeError(
            f"with {word!r} its lines never run. A sketch is called anew for each frame: keep things in f.state"
        )
    if isinstance(result, np.ndarray) and result.ndim:
        _draw_array(result, f, data)
    elif isinstance(result, str) or (
        isinstance(result, tuple | list) and [type(n) in (int, float) for n in result] == [True] * 3
    ):
        with suppress(ValueError):
            f.leds = color(result)
    elif callable(result):
        raise TypeError("it returned another sketch, and drew nothing. Play that one, or call it with f")


def _draw_array(array: Any, f: Frame, data: FrameData) -> None:
    if any(array.base is own for own in (data.leds, data.screen) if own is not None):
        return  # a piece of its own dark picture
    for name, shape in (("leds", f.x.shape), ("grid", f.held.shape), ("screen", SCREEN_SHAPE), ("leds", ())):
        if array.shape in (shape, (*shape, 3)):
            setattr(f, name, array)
            return
    raise ValueError(
        f"it returned an array of the shape {array.shape}, and drew nothing. "
        f"f.leds is {f.leds.shape}, f.grid is {f.grid.shape}, and f.screen is {SCREEN_SHAPE}"
    )
