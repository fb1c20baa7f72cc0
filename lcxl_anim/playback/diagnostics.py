"""Mistakes in a sketch that raise no error, but would leave the lights dark or wrong."""

import inspect
from contextlib import suppress
from typing import Any

import numpy as np

from ..art.arrays import SCREEN_SHAPE, Floats
from ..art.colors import color
from ..frame.frame import Frame, FrameData

# A brightest value between these two suggests percentages or bytes. Lights that are added up stay below the first.
MIN_WRONG_SCALE = 20
MAX_WRONG_SCALE = 255
WRONG_SCALE = "colours go from 0 to 1, and hsv's three numbers too; more is clipped"


def has_wrong_scale(leds: Floats) -> bool:
    brightest = leds.flat[leds.argmax()]  # This is quicker than `leds.max()`.
    return bool(MIN_WRONG_SCALE < brightest <= MAX_WRONG_SCALE)


def has_drawn(data: FrameData) -> bool:
    return bool(data.leds.any() or (data.screen is not None and data.screen.any()))


def draw_return_value(result: Any, f: Frame, data: FrameData) -> None:
    """Draw what a sketch has returned, when it drew nothing itself. Raise an error if that shows a mistake."""
    if inspect.isgenerator(result) or inspect.isasyncgen(result) or inspect.iscoroutine(result):
        if inspect.iscoroutine(result):
            result.close()
        word = "yield" if inspect.isgenerator(result) else "async"
        raise TypeError(
            f"with {word!r} its lines never run. A sketch is called anew for each frame: keep things in f.state"
        )
    if isinstance(result, np.ndarray) and result.ndim:
        _draw_array(result, f, data)
    elif isinstance(result, str) or _is_rgb(result):
        with suppress(ValueError):
            f.leds = color(result)
    elif callable(result):
        raise TypeError("it returned another sketch, and drew nothing. Play that one, or call it with f")


def _is_rgb(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 3 and all(type(each) in (int, float) for each in value)


def _draw_array(array: Any, f: Frame, data: FrameData) -> None:
    if any(array.base is own for own in (data.leds, data.screen) if own is not None):
        return  # It has returned a slice of its own picture, which is dark.
    for name, shape in (("leds", f.x.shape), ("grid", f.held.shape), ("screen", SCREEN_SHAPE), ("leds", ())):
        if array.shape in (shape, (*shape, 3)):
            setattr(f, name, array)
            return
    raise ValueError(
        f"it returned an array of the shape {array.shape}, and drew nothing. "
        f"f.leds is {f.leds.shape}, f.grid is {f.grid.shape}, and f.screen is {SCREEN_SHAPE}"
    )
