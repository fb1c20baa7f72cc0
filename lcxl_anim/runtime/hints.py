"""What the user probably meant, from an error. A hint is given only where it fits."""

import difflib
import inspect
import re
import sys
from collections.abc import Iterable
from types import FrameType

from ..art.arrays import SCREEN_SHAPE
from ..art.colors import color

Shape = tuple[int, ...]
_GRAYS_HINT = "Colours have a last axis of 3. For greys write values[..., None], or hsv(0, 0, values)."


def find_hint(error: BaseException, message: str, frame: FrameType | None) -> str:
    """`frame` is the innermost one of the user's own."""
    if "did you mean" in message.lower():
        return ""
    if "broadcast" in message:
        shapes = [tuple(map(int, re.findall(r"\d+", shape))) for shape in re.findall(r"\([\d, ]*\)", message)]
        return (
            ""
            if len(shapes) < 2
            else (_explain_assignment if "into shape" in message else _explain_arithmetic)(*shapes[:2])
        )
    if match := re.search(r"convert string to float: .*?'(.*)'", message):
        return f"An array takes only numbers: write color({match[1]!r})." if _is_color(match[1]) else ""
    return _explain_name(error, message, frame.f_globals | dict(frame.f_locals) if frame else {})


def _explain_assignment(source: Shape, target: Shape) -> str:
    if target[-1:] == (3,):
        if source == target[:-1]:
            return _GRAYS_HINT
        if source[-1:] == (4,) and source[:-1] in ((), target[:-1]):
            return "A colour has no alpha. Leave it out with [..., :3]."
        if len(target) == 3 and source[1:] in ((), (3,)) and source[0] > target[0] * target[1]:
            return "That is one for each LED, as f.x is. Assign it to f.leds, not to f.grid."
        if len(target) == 2 and source[1:] in ((8,), (8, 3)) and source[0] * 8 < target[0]:
            return "That has rows and columns. Assign it to f.grid, not to f.leds."
    if len(source) > 1 and source[1::-1] == target[:2] != source[:2]:
        return "Rows come first, and then columns. Turn it with .swapaxes(0, 1)."
    if target == SCREEN_SHAPE and source in ((3,), (*target, 3)):
        return "The screen has no colours. Assigning to f.screen itself, with no [:], makes them grey."
    return ""


def _explain_arithmetic(a: Shape, b: Shape) -> str:
    is_one_for_each = any(colors == (*values, 3) or (colors == (3,) != values) for colors, values in ((a, b), (b, a)))
    return "To scale colours by one value each, write values[..., None]." if is_one_for_each else ""


def _is_color(text: str) -> bool:
    try:
        return color(text) is not None
    except ValueError:
        return False


def _explain_name(error: BaseException, message: str, names: dict[str, object]) -> str:
    package = sys.modules["lcxl_anim"]  # by name, as it lies above everything
    if isinstance(error, NameError) and error.name:
        if error.name in package.__all__ or error.name == "np":
            line = "import numpy as np" if error.name == "np" else f"from lcxl_anim import {error.name}"
            return f"Write '{line}' first."
        return _suggest_closest(error.name, [*names, *package.__all__])
    if match := re.match(r"cannot import name '(\w+)' from 'lcxl_anim'", message):
        return _suggest_closest(match[1], package.__all__)
    if match := re.match(r"(?:module '([\w.]+)'|'(\w+)' object) has no attribute '(\w+)'", message):
        owners = [sys.modules.get(match[1])] if match[1] else [getattr(error, "obj", None), *names.values()]
        owner = next((owner for owner in owners if match[1] or type(owner).__name__ == match[2]), None)
        return _suggest_closest(match[3], dir(owner))
    if match := re.match(r"(?:(\w+)\.)?(\w+)\(\) got an unexpected keyword argument '(\w+)'", message):
        owners = [getattr(package, match[1], None)] if match[1] else [package, package.draw]
        functions = (getattr(owner, match[2], None) for owner in owners)
        return _suggest_closest(
            match[3], [name for f in functions if inspect.isfunction(f) for name in inspect.signature(f).parameters]
        )
    return ""


def _suggest_closest(word: str, names: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower(), [name for name in names if name[0] != "_" and name != word], n=1)
    return f"Did you mean {close[0]!r}?" if close else ""
