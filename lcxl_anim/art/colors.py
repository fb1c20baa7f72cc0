"""Making and mixing colours. A colour is an array whose last axis is red, green and blue, in 0..1."""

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
    positions = clip_levels(np.array(position, np.float32, ndmin=1)).reshape(np.shape(position))
    if isinstance(colors, str) and colors == "novation":
        return PALETTE.take(np.rint(positions * 127).astype(int), axis=0)
    stops = _get_preset(colors) if isinstance(colors, str) else np.array([color(stop) for stop in colors])
    if not len(stops):
        raise ValueError("a gradient needs at least one colour")
    exact_index = positions * (len(stops) - 1)
    index = exact_index.astype(int)
    before = stops.take(index, axis=0)
    after = stops.take(index + 1, axis=0, mode="clip")
    result: Floats = (before + (after - before) * (exact_index - index)[..., None]).astype(np.float32)
    return result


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
    from PIL import ImageColor

    name = text.lower().replace(" ", "")
    try:
        rgb = ImageColor.getrgb(_CUSTOM_COLORS.get(name, name))[:3]
    except ValueError:
        hint = suggest(name, [*ImageColor.colormap, *_CUSTOM_COLORS])
        raise ValueError(f"unknown colour {text!r}{hint}; use a CSS colour name or '#rrggbb'") from None
    return np.divide(rgb, 255).astype(np.float32)


@lru_cache
def _get_preset(name: str) -> Floats:
    validate.choice("gradient", name, [*GRADIENTS, "novation"])
    stops = [list(bytes.fromhex(stop.removeprefix("#"))) for stop in GRADIENTS[name]]
    return make_read_only(np.divide(stops, 255).astype(np.float32))
