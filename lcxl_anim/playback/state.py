"""Handing `f.state` from one version of a sketch to another, with its objects rebuilt on that version's classes."""

import copy
import dis
import enum
import gc
import inspect
import sys
from collections import deque
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import MethodType, SimpleNamespace
from typing import Any

from ..runtime.failure import is_users

Definitions = dict[tuple[str, str], Any]  # the user's classes and functions, by module and qualified name
_CONTAINERS = (list, tuple, set, frozenset, dict, deque, SimpleNamespace, MethodType)


class CannotCarry(Exception):
    """It says why."""


def carried_over(entries: dict[str, Any], old: Definitions, new: Definitions, is_newest: bool) -> dict[str, Any]:
    """The entries that must change. The old objects are left as they are, in case the new version fails.

    The definitions that are met are noted in `old`, for the way back. Only the newest version's can be looked up.
    """
    changed, copies = {}, _Copies()
    for name, entry in entries.items():
        # What the garbage collector leaves alone holds no class: that skips a long list of numbers at C's speed.
        definitions = [thing for thing in _contents(entry, gc.is_tracked) if _is_definition(thing)]
        for thing in definitions:
            old.setdefault(key := (thing.__module__, thing.__qualname__), thing)
            copies[id(thing)] = new.get(key) or (_as_it_is_now(thing) if is_newest else thing)
        if any(copies[id(thing)] is not thing for thing in definitions):
            changed[name] = _rebuilt(entry, copies)
    return changed


class _Copies(dict[int, Any]):
    """deepcopy takes whatever it finds here: the new classes and functions, and all that is to stay itself."""

    def __init__(self) -> None:
        self.methods: dict[int, MethodType] = {}  # which it would bind to the copy, but with their old code

    def get(self, key: int, default: Any = None, /) -> Any:
        if method := self.methods.get(key):
            return MethodType(super().get(id(method.__func__), method.__func__), copy.deepcopy(method.__self__, self))
        return super().get(key, default)


def _rebuilt(entry: Any, copies: _Copies) -> Any:
    def is_outdated(thing: Any) -> bool:
        return copies.get(id(type(thing)), type(thing)) is not type(thing)

    for thing in _contents(entry, lambda thing: True):
        kind: Any = type(thing)
        new = copies.get(id(kind), kind)
        if isinstance(thing, MethodType):
            copies.methods[id(thing)] = thing
        elif isinstance(thing, enum.Enum) and new is not kind:
            if thing.name not in new.__members__:
                raise CannotCarry(f"{new.__name__} no longer has {thing.name}")
            copies[id(thing)] = new[thing.name]
        elif not _is_opened(thing):
            if held := [type(each).__name__ for each in _held_by(thing) if is_outdated(each)]:
                raise CannotCarry(f"a {kind.__name__} in it holds on to an old {held[0]}")
            copies.setdefault(id(thing), thing)
        elif lacking := [name for name in _set_up_by(new) - _set_up_by(kind) if not _has(thing, new, name)]:
            raise CannotCarry(f"each {new.__name__} now needs {lacking[0]!r}")
    try:
        return copy.deepcopy(entry, copies)
    except Exception as error:
        raise CannotCarry(f"its objects do not fit their new classes ({error})") from None


def _contents(thing: Any, matters: Callable[[Any], bool]) -> Iterator[Any]:
    waiting, seen = [thing], set()
    while waiting:
        if id(thing := waiting.pop()) not in seen:
            seen.add(id(thing))
            yield thing
            if isinstance(thing, enum.Enum):
                waiting.append(type(thing))
            elif _is_opened(thing):
                waiting += filter(matters, [type(thing), *gc.get_referents(thing)])


def _held_by(thing: Any) -> list[Any]:
    """By a generator or a closure, which cannot be copied."""
    if inspect.isgenerator(thing):
        return list(thing.gi_frame.f_locals.values()) if thing.gi_frame else []
    return gc.get_referents(*(thing.__closure__ or ())) if inspect.isfunction(thing) else []


def _is_opened(thing: Any) -> bool:
    """Whether to look inside it, and so to copy it."""
    return isinstance(thing, _CONTAINERS) or (_is_definition(type(thing)) and not isinstance(thing, enum.Enum | type))


def _is_definition(thing: Any) -> bool:
    if not (isinstance(thing, type) or inspect.isfunction(thing)):
        return False
    file = getattr(sys.modules.get(thing.__module__), "__file__", None)
    return thing.__module__ == "__main__" or bool(file and is_users(file))


def _as_it_is_now(definition: Any) -> Any:
    found: Any = sys.modules[definition.__module__]
    namespace = vars(found)
    for name in definition.__qualname__.split("."):
        found = getattr(found, name, None)
    if isinstance(definition, type):
        if isinstance(found, type):
            return found
        methods = [method for method in vars(definition).values() if inspect.isfunction(method)]
        if any(m.__module__ == definition.__module__ and m.__globals__ is not namespace for m in methods):
            raise CannotCarry(f"the file has no class {definition.__name__} at its top level")
    return found if inspect.isfunction(found) and inspect.isfunction(definition) else definition


@lru_cache(maxsize=16)
def _set_up_by(kind: Any) -> set[str]:
    """The attributes that a class's constructors assign."""
    constructors = (vars(base).get(name) for base in kind.__mro__ for name in ("__init__", "__post_init__"))
    steps = (
        step for function in constructors if inspect.isfunction(function) for step in dis.get_instructions(function)
    )
    return {step.argval for step in steps if step.opname == "STORE_ATTR"} | set(
        getattr(kind, "__dataclass_fields__", ())
    )


def _has(thing: Any, kind: type, name: str) -> bool:
    """Whether it has an attribute, or will get it from its new class."""
    return hasattr(thing, name) or (hasattr(kind, name) and not inspect.ismemberdescriptor(getattr(kind, name)))
