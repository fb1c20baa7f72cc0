"""Handing `f.state` from one version of a sketch to another, with its objects rebuilt on that version's classes."""

import copy
import dis
import enum
import gc
import inspect
import io
import pickle
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from types import CodeType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from ..frame.state import State
from ..runtime.failure import is_user_file

_CONTAINERS = (list, tuple, set, frozenset, dict, deque, SimpleNamespace, MethodType)


class CannotMigrate(Exception):
    """The state does not fit the new code. The message says why."""


@dataclass
class Namespaces:
    """Where the classes and functions of one version of a layer are found."""

    modules: dict[str, ModuleType] = field(default_factory=dict)  # From the load that made it, if it is from a file.
    # The classes and functions that this version has had in `f.state`, by module and qualified name. Defining a class
    # again in a notebook replaces it in its module, so this is the only place where a fall-back can find the old one.
    definitions: dict[tuple[str, str], Any] = field(default_factory=dict)


@contextmanager
def handing_over(state: State, old: Namespaces, new: Namespaces, is_newest: bool) -> Iterator[str]:
    """Give the state to another version, and put it back as it was if the body raises.

    `is_newest` says whether `new` belongs to the layer's latest version, and not to one that it falls back on.
    Yields the reason why the state had to be cleared, or else an empty string.
    """
    entries = vars(state)
    before = dict(entries)
    reason = ""
    try:
        entries.update(migrate_state(before, old, new, is_newest) if old is not new else {})
    except CannotMigrate as error:
        entries.clear()
        reason = str(error)
    try:
        yield reason
    except BaseException:
        entries.clear()
        entries.update(before)
        raise


def copy_state(state: State, is_deep: bool) -> State:
    result = State()
    memo: dict[int, Any] = {}  # All entries have one memo, so that an object which two of them hold stays one object.
    for name, entry in vars(state).items():
        result[name] = entry
        if is_deep:
            with suppress(Exception):  # Files, sockets and generators cannot be copied, so they are shared.
                attempt = dict(memo)  # A failure would leave half-made copies in the memo.
                result[name] = copy.deepcopy(entry, attempt)
                memo = attempt
    return result


def migrate_state(entries: dict[str, Any], old: Namespaces, new: Namespaces, is_newest: bool) -> dict[str, Any]:
    """Return copies of the entries that must change. The old objects are left alone, in case the new version fails."""
    migration = _Migration(old, new, is_newest)
    outdated = {name: entry for name, entry in entries.items() if migration.find_swaps(entry)}
    return migration.rebuild(outdated) if outdated else {}


class _Migration(pickle.Pickler):
    """Rebuilds the objects in `f.state` on the new versions of their classes.

    1. `find_swaps` walks through each entry, and maps the user's classes and functions in it to their new versions.
    2. `rebuild` checks that each object can take on its new class.
    3. It then pickles the entries and unpickles them, which makes copies. Pickle asks `persistent_id` about every
       object. One that is given an id is not copied: it comes back as itself, or as its new version if it has one.
       So an instance is copied, but its class is swapped.
    """

    def __init__(self, old: Namespaces, new: Namespaces, is_newest: bool) -> None:
        self._stream = io.BytesIO()
        super().__init__(self._stream)
        self._old = old
        self._new = new
        self._is_newest = is_newest
        self._swaps: dict[int, Any] = {}  # The new classes, functions and enum members, by the ids of the old ones.
        # The objects that pickle must not copy, or their new versions. A persistent id is an index into this.
        self._uncopied: list[Any] = []

    def find_swaps(self, entry: Any) -> bool:
        """Find the new version of each class and function in an entry. Return whether any has changed."""
        # An object that the garbage collector does not track, such as a number, cannot hold a user's class. So
        # filtering with `gc.is_tracked` passes over a long list of numbers quickly.
        definitions = [thing for thing in self._walk(entry, gc.is_tracked) if self._is_definition(thing)]
        for thing in definitions:
            self._swaps[id(thing)] = self._look_up_and_record(thing)
        return any(self._swaps[id(thing)] is not thing for thing in definitions)

    def rebuild(self, entries: dict[str, Any]) -> dict[str, Any]:
        for thing in self._walk(entries, lambda thing: True):
            self._prepare_object(thing)
        uncopied = self._uncopied

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, index: int) -> Any:
                return uncopied[index]

        try:
            self.dump(entries)
            return dict(Unpickler(io.BytesIO(self._stream.getvalue())).load())
        except Exception as error:
            raise CannotMigrate(f"its objects do not fit their new classes ({error})") from None

    def persistent_id(self, thing: Any) -> int | None:
        if type(thing) in (str, int, float) or self._is_copied(thing):
            return None
        self._uncopied.append(self._swaps.get(id(thing), thing))
        return len(self._uncopied) - 1

    def reducer_override(self, thing: Any) -> Any:
        """Pickle a bound method as its function and its object, so that both are swapped. Pickle would go by name."""
        return (MethodType, (thing.__func__, thing.__self__)) if isinstance(thing, MethodType) else NotImplemented

    def _prepare_object(self, thing: Any) -> None:
        """Find an enum member's new version. Raise CannotMigrate if an object cannot take on its new class."""
        kind: Any = type(thing)
        new = self._swaps.get(id(kind), kind)
        if isinstance(thing, enum.Enum) and new is not kind:
            if thing.name not in new.__members__:
                raise CannotMigrate(f"{new.__name__} no longer has {thing.name}")
            self._swaps[id(thing)] = new[thing.name]
        elif not self._is_copied(thing):
            for held in map(type, _get_captured(thing)):
                if self._swaps.get(id(held), held) is not held:
                    raise CannotMigrate(f"a {kind.__name__} in it holds on to an old {held.__name__}")
        elif new is not kind:
            for name in _get_attributes(new) - _get_attributes(kind):
                if not _has(thing, new, name):
                    raise CannotMigrate(f"each {new.__name__} now needs {name!r}")

    def _walk(self, thing: Any, matters: Callable[[Any], bool]) -> Iterator[Any]:
        waiting = [thing]
        seen = set()
        while waiting:
            thing = waiting.pop()
            if id(thing) not in seen:
                seen.add(id(thing))
                yield thing
                if isinstance(thing, enum.Enum):
                    waiting.append(type(thing))
                elif self._is_copied(thing):
                    waiting += filter(matters, [type(thing), *gc.get_referents(thing)])

    def _is_copied(self, thing: Any) -> bool:
        is_users_object = self._is_definition(type(thing)) and not isinstance(thing, enum.Enum | type)
        return is_users_object or isinstance(thing, _CONTAINERS)

    def _is_definition(self, thing: Any) -> bool:
        """Return whether it is a class or a function of the user's own."""
        if not (isinstance(thing, type) or inspect.isfunction(thing)):
            return False
        file = getattr(sys.modules.get(thing.__module__), "__file__", None)
        return thing.__module__ in ("__main__", *self._old.modules) or bool(file and is_user_file(file))

    def _look_up_and_record(self, definition: Any) -> Any:
        key = definition.__module__, definition.__qualname__
        self._old.definitions.setdefault(key, definition)  # The layer may fall back on the old version.
        if key in self._new.definitions:
            return self._new.definitions[key]
        module = self._new.modules.get(definition.__module__)
        if module is None and self._is_newest:
            # The code is from a prompt or a notebook, whose module holds the latest definitions and no earlier ones.
            module = sys.modules.get(definition.__module__)
        return _look_up(definition, module) if module else definition


def _get_captured(thing: Any) -> list[Any]:
    """Return what a generator or a closure holds. Those cannot be copied."""
    if inspect.isgenerator(thing):
        return list(inspect.getgeneratorlocals(thing).values())
    return gc.get_referents(*(thing.__closure__ or ())) if inspect.isfunction(thing) else []


def _look_up(definition: Any, module: ModuleType) -> Any:
    """Return what a module now has under the name of a class or a function."""
    found: Any = module
    for name in definition.__qualname__.split("."):
        found = getattr(found, name, None)
    if isinstance(definition, type):
        if isinstance(found, type):
            return found
        methods = [method for method in vars(definition).values() if inspect.isfunction(method)]
        # The class is not in the module, perhaps because it is defined inside a function. That is harmless unless the
        # module has been loaded again since, in which case the class's methods still use the old module's globals.
        own_methods = [each for each in methods if each.__module__ == definition.__module__]
        if any(each.__globals__ is not vars(module) for each in own_methods):
            raise CannotMigrate(f"the file has no class {definition.__name__} at its top level")
    return found if inspect.isfunction(found) and inspect.isfunction(definition) else definition


@lru_cache(maxsize=16)
def _get_attributes(kind: Any) -> set[str]:
    """Return the attributes that a class's constructors assign."""
    names = set(getattr(kind, "__dataclass_fields__", ()))
    for base in kind.__mro__:
        for constructor in map(vars(base).get, ("__init__", "__post_init__")):
            if inspect.isfunction(constructor):
                names |= set(_find_assigned_attributes(constructor.__code__))
    return names


def _find_assigned_attributes(method: CodeType) -> Iterator[str]:
    """Yield the attributes that a method assigns on `self`, and not on any other object."""
    steps = (step for step in dis.get_instructions(method) if step.opname != "EXTENDED_ARG")
    for load, store in pairwise(steps):
        # From Python 3.13 on, one instruction may load two variables. The last is the one that is assigned to.
        loaded = load.argval[-1:] if isinstance(load.argval, tuple) else (load.argval,)
        if store.opname == "STORE_ATTR" and loaded == method.co_varnames[:1]:
            yield store.argval


def _has(thing: Any, kind: type, name: str) -> bool:
    """Return whether an object has an attribute, or will get it from its new class. An empty slot does not count."""
    return hasattr(thing, name) or (hasattr(kind, name) and not inspect.ismemberdescriptor(getattr(kind, name)))
