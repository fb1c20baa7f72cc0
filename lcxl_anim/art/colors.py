"""Making and mixing colours. A colour is an array whose last axis is red, green and blue, in 0..1."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..util import validate
from ..util.wording import suggest
from .arrays import Floats, clip_levels, get_brightness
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
# These add to the CSS names, or replace them: CSS's green is only half lit.
_CUSTOM_COLORS = {"green": "#00ff00", "amber": "#ffbf00", "off": "#000000"}
_HUE_OFFSETS = np.array([3, 1, 5], np.float32)  # For red, green and blue, in sixths of the colour wheel.


def color(value: Color) -> Floats:
    """Return a colour as an array of red, green and blue, in 0..1.

        f.leds[:] = color("orange") * pulse(f.beat)

    `value` is a CSS name, "#rrggbb", "#rgb", a grey level, or numbers that are RGB already. It may also be a list of
    colours. "green" is full green, and there are two more names, "amber" and "off".
    """
    if isinstance(value, str):
        return _parse_color(value).copy()
    if isinstance(value, list | tuple) and any(isinstance(item, str) for item in value):
        return np.array([color(item) for item in value])
    rgb = np.asarray(value, np.float32)
    if rgb.ndim == 0:
        return np.full(3, rgb)
    if rgb.shape[-1] != 3:
        raise ValueError(f"a colour has three numbers (red, green, blue), but this has the shape {rgb.shape}")
    return rgb


def hsv(hue: ArrayLike, saturation: ArrayLike = 1, value: ArrayLike = 1) -> Floats:
    """Return colours from their hue, saturation and value.

        f.leds[:] = hsv(f.x + f.bar, 1, pulse(f.beat))

    Each is in 0..1, and the hue wraps round at 1. They are numbers or arrays, and broadcast together.
    """
    sixths_from_channel = (np.asarray(hue)[..., None] * 6 + _HUE_OFFSETS) % 6 - 3
    dimming = clip_levels((np.abs(sixths_from_channel) - 1).astype(np.float32))  # How far each channel is from full.
    rgb: Floats = np.asarray(value)[..., None] * (1 - np.asarray(saturation)[..., None] * dimming)
    return rgb.astype(np.float32, copy=False)


def gradient(colors: str | Sequence[Color], position: ArrayLike) -> Floats:
    """Return the colour at each position along a gradient.

        f.leds[:] = gradient("fire", f.y)
        f.leds[:] = gradient(["red", "white", "blue"], f.x)

    `colors` is a list of colours, or a preset: "fire", "ice", "ocean", "sunset", "neon", "meter" or "rainbow".
    The preset "novation" is Novation's 128 colours, with entry n at position n / 127.
    `position` is a number or an array, in 0..1.
    """
    given = np.asarray(position, np.float32)
    positions = clip_levels(given.ravel())
    if isinstance(colors, str) and colors == "novation":
        return PALETTE.take(np.rint(positions * 127).astype(int), axis=0).reshape(*given.shape, 3)
    stops, slopes = _get_stops(colors)
    positions *= len(stops) - 1
    index = positions.astype(int)
    result: Floats = slopes.take(index, axis=0)
    result *= (positions - index.astype(np.float32))[:, None]
    result += stops.take(index, axis=0)
    return result.reshape(*given.shape, 3)


def mix(a: Color, b: Color, amount: ArrayLike = 0.5) -> Floats:
    """Return a mixture of two colours, numbers or arrays.

        f.leds[:] = mix("red", "blue", f.x)

    An `amount` of 0 gives `a`, and 1 gives `b`. When colours are mixed, an array of amounts gives a colour for each.
    """
    start = color(a) if isinstance(a, str) else np.asarray(a, np.float32)
    end = color(b) if isinstance(b, str) else np.asarray(b, np.float32)
    difference = end - start
    weight = np.asarray(amount, np.float32)
    has_channel_axis = weight.ndim > 1 and weight.ndim == difference.ndim and weight.shape[-1] in (1, 3)
    if difference.shape[-1:] == (3,) and not has_channel_axis:
        weight = weight[..., None]
    result: Floats = start + difference * weight
    return result


def fit_to_canvas(canvas: NDArray[Any], value: Color) -> Floats:
    """Return `value` in a form that can be assigned to `canvas`.

    For the screen, colours become greys. For LEDs, an array with one grey for each LED gains a channel axis.
    """
    if value is None:
        raise ValueError("None is not a colour")
    if isinstance(value, list | tuple):
        has_names = any(isinstance(item, str) for item in value)
    else:
        has_names = isinstance(value, str)
    array = color(value) if has_names else np.asarray(value, np.float32)
    is_screen = canvas.shape[-1] != 3
    if is_screen:
        return get_brightness(array) if array.shape[-1:] == (3,) else array
    is_gray_per_led = array.shape == canvas.shape[:-1] and array.shape != (3,)
    return array[..., None] if is_gray_per_led else array


@lru_cache(maxsize=1024)
def _parse_color(text: str) -> Floats:
    name = text.lower().replace(" ", "")
    if re.fullmatch("#[0-9a-f]{6}", name):  # This usual form is read without the wait for importing Pillow.
        return np.divide(list(bytes.fromhex(name[1:])), 255).astype(np.float32)
    from PIL import ImageColor

    try:
        rgb = ImageColor.getrgb(_CUSTOM_COLORS.get(name, name))[:3]
    except ValueError:
        hint = suggest(name, [*ImageColor.colormap, *_CUSTOM_COLORS])
        raise ValueError(f"unknown colour {text!r}{hint}; use a CSS colour name or '#rrggbb'") from None
    return np.divide(rgb, 255).astype(np.float32)


def _get_stops(colors: str | Sequence[Color]) -> tuple[Floats, Floats]:
    """Return a gradient's colours, and the change from each one to the next."""
    if isinstance(colors, str):
        return _get_preset(colors)
    names = [stop for stop in colors if isinstance(stop, str)]
    if len(names) == len(colors):
        return _get_named_stops(*names)
    return _make_stops([color(stop) for stop in colors])


def _make_stops(colors: ArrayLike) -> tuple[Floats, Floats]:
    stops = np.array(colors, np.float32)
    if not len(stops):
        raise ValueError("a gradient needs at least one colour")
    return stops, np.diff(stops, axis=0, append=stops[-1:])


@lru_cache
def _get_named_stops(*names: str) -> tuple[Floats, Floats]:
    return _make_stops([color(name) for name in names])


@lru_cache
def _get_preset(name: str) -> tuple[Floats, Floats]:
    validate.choice("gradient", name, [*GRADIENTS, "novation"])
    return _get_named_stops(*GRADIENTS[name])
