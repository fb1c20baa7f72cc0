"""Remembering the call that made an object, such as `stack(wash, sparkle)` or `steps("x..x")`.

With its call, an object can be described, written to a file as source, or made again with one argument changed.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, ParamSpec, TypeVar

from .files import find_file

P = ParamSpec("P")
T = TypeVar("T")
PATH_PARAMETERS = ("path", "palette")  # The parameters that name a file to read.


class Call(NamedTuple):
    """A function, and the arguments that it was called with."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: dict[str, Any]


def remember_call(function: Callable[P, T]) -> Callable[P, T]:
    """Decorate a function, so that `get_call` can tell how each of its results was made."""
    signature = inspect.signature(function)
    path_names = [name for name in PATH_PARAMETERS if name in signature.parameters]

    @functools.wraps(function)
    def call_and_remember(*args: P.args, **kwargs: P.kwargs) -> T:
        result: Any = function(*args, **kwargs)
        call = Call(call_and_remember, _copy_containers(args), _copy_containers(kwargs))
        result._call = _make_paths_absolute(call, signature, path_names) if path_names else call  # noqa: SLF001
        made: T = result
        return made

    return call_and_remember


def get_call(value: object) -> Call | None:
    """Return the call that made an object, or None if that was not remembered."""
    call = inspect.getattr_static(value, "_call", None)
    if inspect.ismemberdescriptor(call):  # It is kept in a slot.
        call = getattr(value, "_call", None)
    return call if isinstance(call, Call) else None


def _copy_containers(value: Any) -> Any:
    """Copy lists and dicts, because their owner may change them after the call. What they hold is not copied."""
    if type(value) in (list, tuple):
        return type(value)(map(_copy_containers, value))
    if isinstance(value, Mapping):
        return {key: _copy_containers(item) for key, item in value.items()}
    return value


def _make_paths_absolute(call: Call, signature: inspect.Signature, names: list[str]) -> Call:
    """A relative path depends on the current folder and on the caller's file, and both may change."""
    bound = signature.bind(*call.args, **call.kwargs)
    for name in names:
        if bound.arguments.get(name) is not None:
            bound.arguments[name] = find_file(bound.arguments[name])
    return Call(call.function, bound.args, bound.kwargs)
