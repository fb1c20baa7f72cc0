"""Colours are arrays whose last axis is red, green and blue, in 0..1."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..util import validate
from ..util.wording import suggest
from .arrays import Floats, clip_levels, get_brightness, make_read_only
from .palette import PALETTE

Color = ArrayLike | str

GRADIENTS = {
    "fire": ("#000000", "#800800", "#ff3000", "#ff9000", "#ffe060"),
    "ice": ("#000000", "#102080", "#0070ff", "#40e0ff", "#ffffff"),
    "ocean": ("#001060", "#0050ff", "#00d0c0", "#b0ffd0"),
    "sunset": ("#3000a0", "#c000a0", "#ff2040", "#ff8000", "#ffe040"),
    "neon": ("#ff0080", "#8000ff", "#0080ff", "#00ffc0", "#ff0080"),
    "meter": ("#00ff00", "#00ff00", "#ffff00", "#ff0000"),
    "rainbow": ("#ff0000", "#ffff00", "#00ff00", "#00ffff", "#0000ff", "#ff00ff", "#ff0000"),
}
_CUSTOM_COLORS = {"green": "#00ff00", "amber": "#ffbf00", "off": "#000000"}  # the web's green is only half lit
_HUE_OFFSETS = np.array([3, 1, 5], np.float32)


def color(value: Color) -> Floats:
    """A colour from a CSS name, "#rrggbb", "#rgb", a grey level, or numbers that are RGB already."""
    if isinstance(value, str):
        return _parse_color(value).copy()
    if isinstance(value, list | tuple) and any(isinstance(item, str) for item in value):
        return np.array([color(item) for item in value])
    rgb = np.asarray(value, np.float32)
    if rgb.ndim == 0:
        return np.full(3, rgb)
    if rgb.shape[-1] != 3:
        raise ValueError(f"a colour has three parts (red, green, blue), but this has the shape {rgb.shape}")
    return rgb


def hsv(hue: ArrayLike, saturation: ArrayLike = 1, value: ArrayLike = 1) -> Floats:
    """Colours from hue (which wraps at 1), saturation and value. The three broadcast together."""
    sixths = (np.asarray(hue)[..., None] * 6 + _HUE_OFFSETS) % 6 - 3
    lack = clip_levels((np.abs(sixths) - 1).astype(np.float32))  # how far each channel is from full
    rgb: Floats = np.asarray(value)[..., None] * (1 - np.asarray(saturation)[..., None] * lack)
    return rgb.astype(np.float32, copy=False)


def gradient(colors: str | Sequence[Color], position: ArrayLike) -> Floats:
    """The colour at each position, 0..1, along a list of colours or a preset.

    The presets are "fire", "ice", "ocean", "sunset", "neon", "meter", "rainbow", and "novation" (its 128 colours).
    """
    at = clip_levels(np.array(position, np.float32, ndmin=1)).reshape(np.shape(position))
    if isinstance(colors, str) and colors == "novation":
        return PALETTE.take(np.rint(at * 127).astype(int), axis=0)
    stops = _get_preset(colors) if isinstance(colors, str) else np.array([color(stop) for stop in colors])
    if not len(stops):
        raise ValueError("a gradient needs at least one colour")
    along = at * (len(stops) - 1)
    index = along.astype(int)
    low, high = stops.take(index, axis=0), stops.take(index + 1, axis=0, mode="clip")
    result: Floats = (low + (high - low) * (along - index)[..., None]).astype(np.float32)
    return result


def mix(a: Color, b: Color, amount: ArrayLike = 0.5) -> Floats:
    """From `a` at 0 to `b` at 1. Between colours, an array of amounts gives one colour for each."""
    start, end = (color(end) if isinstance(end, str) else np.asarray(end, np.float32) for end in (a, b))
    span, share = end - start, np.asarray(amount, np.float32)
    has_channels = share.ndim == span.ndim > 1 and share.shape[-1] in (1, 3)
    if span.shape[-1:] == (3,) and not has_channels:
        share = share[..., None]
    result: Floats = start + span * share
    return result


def fit_to_canvas(canvas: NDArray[Any], value: Color) -> Floats:
    """`value` in a form that can be assigned to `canvas`: greys spread over channels, or colours made grey."""
    if value is None:
        raise ValueError("None is not a colour")
    named = isinstance(value, str) or (isinstance(value, list | tuple) and any(isinstance(v, str) for v in value))
    array = color(value) if named else np.asarray(value, np.float32)
    if canvas.shape[-1] != 3:  # the screen
        return get_brightness(array) if array.shape[-1:] == (3,) else array
    return array[..., None] if array.shape == canvas.shape[:-1] != (3,) else array


@lru_cache(maxsize=1024)
def _parse_color(text: str) -> Floats:
    from PIL import ImageColor

    name = text.lower().replace(" ", "")
    try:
        return np.divide(ImageColor.getrgb(_CUSTOM_COLORS.get(name, name))[:3], 255).astype(np.float32)
    except ValueError:
        hint = suggest(name, [*ImageColor.colormap, *_CUSTOM_COLORS])
        raise ValueError(f"unknown colour {text!r}{hint}; use a CSS colour name or '#rrggbb'") from None


@lru_cache
def _get_preset(name: str) -> Floats:
    stops = GRADIENTS[validate.choice("gradient", name, [*GRADIENTS, "novation"])]
    return make_read_only(np.divide([list(bytes.fromhex(stop[1:])) for stop in stops], 255).astype(np.float32))
