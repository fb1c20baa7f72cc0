"""Hints that say what the user probably meant, given an error. Where no hint clearly applies, there is none."""

import difflib
import inspect
import re
import sys
from collections.abc import Iterable
from types import FrameType, ModuleType

from ..art.arrays import SCREEN_SHAPE
from ..art.colors import color

Shape = tuple[int, ...]
_FLOAT_INDEX_PATTERN = r"only integers, slices|slice indices must be integers|indices must be integers.*, not .*float"
_GRAYS_HINT = "Colours have a last axis of 3. For greys write values[..., None], or hsv(0, 0, values)."


def find_hint(error: BaseException, message: str, frame: FrameType | None) -> str:
    """Return a hint for an error, or an empty string. `frame` is the innermost stack frame of the user's code."""
    if "did you mean" in message.lower():
        return ""
    if "broadcast" in message:
        return _explain_shapes(message)
    if match := re.search(r"convert string to float: .*?'(.*)'", message):
        return f"An array takes only numbers: write color({match[1]!r})." if _is_color(match[1]) else ""
    if isinstance(error, IndexError | TypeError) and re.search(_FLOAT_INDEX_PATTERN, message):
        return "An index must be a whole number: write int(...) around it."
    if message.startswith("'NoneType' object has no") and frame and "trigger" in frame.f_code.co_names:
        return "Only a sketch that launch has started has an f.trigger."
    variables = frame.f_globals | dict(frame.f_locals) if frame else {}
    return _explain_name(error, message, variables)


def explain_undefined_name(name: str, variables: Iterable[str]) -> str:
    """Return a hint for a name that is misspelt or has not been imported, given the names that are defined."""
    if name == "np":
        return "Write 'import numpy as np' first."
    if name in _get_package().__all__:
        return f"Write 'from lcxl_anim import {name}' first."
    return _suggest_closest(name, [*variables, *_get_package().__all__])


def _get_package() -> ModuleType:
    return sys.modules["lcxl_anim"]  # It cannot be imported here, because it imports this module.


def _explain_shapes(message: str) -> str:
    """Return a hint for numpy's message that two shapes do not broadcast."""
    shapes = [tuple(map(int, re.findall(r"\d+", shape))) for shape in re.findall(r"\([\d, ]*\)", message)]
    if len(shapes) < 2:
        return ""
    if "into shape" in message:
        return _explain_assignment(shapes[0], shapes[1])
    return _explain_arithmetic(shapes[0], shapes[1])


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
    is_transposed = len(source) > 1 and (source[1], source[0]) == target[:2] and source[0] != source[1]
    if is_transposed:
        return "Rows come first, and then columns. Turn it with .swapaxes(0, 1)."
    if target == SCREEN_SHAPE and source in ((3,), (*target, 3)):
        return "The screen has no colours. Assigning to f.screen itself, with no [:], makes them grey."
    return ""


def _explain_arithmetic(a: Shape, b: Shape) -> str:
    for colors, values in ((a, b), (b, a)):
        is_color_per_value = colors == (*values, 3)
        is_single_color = colors == (3,) and values != (3,)
        if is_color_per_value or is_single_color:
            return "To scale colours by one value each, write values[..., None]."
    return ""


def _is_color(text: str) -> bool:
    try:
        return color(text) is not None
    except ValueError:
        return False


def _explain_name(error: BaseException, message: str, variables: dict[str, object]) -> str:
    """Return a hint for a name, an attribute or a keyword that is misspelt or has not been imported."""
    package = _get_package()
    if isinstance(error, NameError) and error.name:
        return explain_undefined_name(error.name, variables)
    if match := re.match(r"cannot import name '(\w+)' from 'lcxl_anim'", message):
        return _suggest_closest(match[1], package.__all__)
    if match := re.match(r"(?:module '([\w.]+)'|'(\w+)' object) has no attribute '(\w+)'", message):
        module_name, type_name, attribute = match.groups()
        owner: object
        if module_name:
            owner = sys.modules.get(module_name)
        else:
            candidates = [getattr(error, "obj", None), *variables.values()]
            owner = next((each for each in candidates if type(each).__name__ == type_name), None)
        return _suggest_closest(attribute, dir(owner))
    if match := re.match(r"(?:(\w+)\.)?(\w+)\(\) got an unexpected keyword argument '(\w+)'", message):
        class_name, function_name, keyword = match.groups()
        owners = [getattr(package, class_name, None)] if class_name else [package, package.draw]
        return _suggest_closest(keyword, _list_parameters(owners, function_name))
    return ""


def _list_parameters(owners: Iterable[object], function_name: str) -> list[str]:
    """Return the parameter names of the function that is called `function_name` in any of some modules or classes."""
    names: list[str] = []
    for owner in owners:
        function = getattr(owner, function_name, None)
        if inspect.isfunction(function):
            names += inspect.signature(function).parameters
    return names


def _suggest_closest(word: str, names: Iterable[str]) -> str:
    candidates = [name for name in names if name[0] != "_" and name != word]
    closest = difflib.get_close_matches(word.lower(), candidates, n=1)
    return f"Did you mean {closest[0]!r}?" if closest else ""
