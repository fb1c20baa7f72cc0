"""Deciding whether a decorated function can be written as it was typed, with its decorators above it."""

import ast
import inspect
from types import FunctionType
from typing import Any, NamedTuple

from ...playback.references import Namespace, get_cell_values, is_user_function, walk_code
from ...util.calls import get_call
from .definitions import CannotWrite, Definition, find_function

MAX_DECORATORS = 8
SHOW_DECORATORS = ("play", "replace")  # These start a sketch, and return it unchanged.


class Decorated(NamedTuple):
    """A function, and the decorators that turn it into the object that is playing."""

    function: FunctionType
    definition: Definition
    decorators: str  # Their source, each on a line.


def find_decorated(value: object) -> Decorated | None:
    """Return the function that a value was made from by decorators, if running those again gives the same.

    Otherwise the value is written like any other closure, which is right too, but harder to read.
    """
    wrappers: list[object] = []
    while len(wrappers) < MAX_DECORATORS and (inner := _unwrap(value)) is not None:
        wrappers.append(value)
        value = inner
        if not is_user_function(value) or value.__closure__:
            continue
        try:
            definition = find_function(value)
        except CannotWrite:
            return None
        decorators = [each for each in definition.decorators if not _is_show_decorator(each)]
        if len(decorators) != len(wrappers):
            return None
        if all(_has_made(*pair, value.__globals__) for pair in zip(decorators, wrappers, strict=True)):
            return Decorated(value, definition, "".join(map(definition.get_decorator_source, decorators)))
    return None


def _unwrap(value: object) -> Any:
    """Return the function that a wrapper was made around, or None if the value is not a wrapper."""
    if call := get_call(value):
        return call.args[0] if len(call.args) == 1 and not call.kwargs and callable(call.args[0]) else None
    if is_user_function(value) and not hasattr(value, "__wrapped__"):
        functions = [each for each in get_cell_values(value).values() if is_user_function(each)]
        return functions[0] if len(functions) == 1 else None
    return inspect.getattr_static(value, "__wrapped__", None)


def _is_show_decorator(decorator: ast.expr) -> bool:
    function = decorator.func if isinstance(decorator, ast.Call) else decorator
    return isinstance(function, ast.Attribute) and function.attr in SHOW_DECORATORS


def _has_made(decorator: ast.expr, wrapper: object, namespace: Namespace) -> bool:
    """Return whether a decorator, as it is defined now, is what made a wrapper."""
    if not is_user_function(wrapper):
        return True  # It is a library's, and so has not been defined again.
    arguments = (
        [*decorator.args, *(each.value for each in decorator.keywords)] if isinstance(decorator, ast.Call) else []
    )
    name = decorator.func if isinstance(decorator, ast.Call) else decorator
    function = namespace.get(name.id) if isinstance(name, ast.Name) else None
    if not is_user_function(function) or not all(isinstance(each, ast.Constant) for each in arguments):
        return False
    return any(code is wrapper.__code__ for code in walk_code(function.__code__))
