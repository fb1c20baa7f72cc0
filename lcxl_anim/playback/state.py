"""Handing `f.state` from one version of a sketch to another, with its objects rebuilt on that version's classes."""

import copy
import dis
import enum
import gc
import inspect
import sys
from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from ..runtime.failure import is_users

Definitions = dict[tuple[str, str], Any]  # the user's classes and functions, by module and qualified name
_CONTAINERS = (list, tuple, set, frozenset, dict, deque, SimpleNamespace)


class CannotCarry(Exception):
    """It says why."""


def carried_over(entries: dict[str, Any], old: Definitions, new: Definitions, is_newest: bool) -> dict[str, Any]:
    """The entries that must change. The old objects are left as they are, in case the new version fails.

    The definitions that are met are noted in `old`, for the way back. Only the newest version's can be looked up.
    """
    changed, copies = {}, dict[int, Any]()
    for name, entry in entries.items():
        things, is_stale = list(_contents(entry)), False
        for thing in things:
            if _is_definition(thing):
                old.setdefault(key := (thing.__module__, thing.__qualname__), thing)
                copies[id(thing)] = new.get(key) or (_as_it_is_now(thing) if is_newest else thing)
                is_stale |= copies[id(thing)] is not thing
        if is_stale:
            changed[name] = _rebuilt(entry, things, copies)
    return changed


def _rebuilt(entry: Any, things: list[Any], copies: dict[int, Any]) -> Any:
    """deepcopy takes from `copies` whatever it finds there: the new classes, and all that is to stay itself."""
    for thing in things:
        kind: Any = type(thing)
        new = copies.get(id(kind), kind)
        if isinstance(thing, enum.Enum) and new is not kind:
            if thing.name not in new.__members__:
                raise CannotCarry(f"{new.__name__} no longer has {thing.name}")
            copies[id(thing)] = new[thing.name]
        elif not _is_opened(thing):
            copies.setdefault(id(thing), thing)
        elif lacking := [name for name in _set_up_by(new) - _set_up_by(kind) if not _has(thing, new, name)]:
            raise CannotCarry(f"each {new.__name__} now needs {lacking[0]!r}")
    try:
        return copy.deepcopy(entry, copies)
    except Exception as error:
        raise CannotCarry(f"its objects do not fit their new classes ({error})") from None


def _contents(thing: Any) -> Iterator[Any]:
    waiting, seen = [thing], set()
    while waiting:
        if id(thing := waiting.pop()) not in seen:
            seen.add(id(thing))
            yield thing
            if isinstance(thing, enum.Enum):
                waiting.append(type(thing))
            elif _is_opened(thing):
                waiting += [type(thing), *gc.get_referents(thing), *(thing if isinstance(thing, dict) else ())]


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
