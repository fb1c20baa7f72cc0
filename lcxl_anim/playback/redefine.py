"""Swapping a new function in for the one of the same name, wherever that is playing.

A sketch holds a function in one of two ways, and both lead to a new version of its layer:

- As an argument, as in `scenes(verse, drop)`. The combinators around it are made again with the new function.
- Through a global variable, as when `main` calls `helper(f)`. That variable is shared by all versions. So the version
  that is playing is first **frozen**: it gets a copy of the globals as they are, and can still be fallen back on.
"""

import inspect
from collections.abc import Collection, Container, Sequence
from types import FunctionType
from typing import Any, NamedTuple

from ..compose.composite import Composite, Wrapper, get_name
from ..frame.frame import Sketch
from ..runtime.failure import SOURCE_VARIABLE
from ..runtime.notices import Destination
from .layers import Layers
from .parts import LayerVersion
from .references import Namespace, convert_contents, copy_function, find_functions, find_global_uses, is_user_function


class Redefinition(NamedTuple):
    """A name that has been given a new function."""

    name: str
    new: Sketch
    old: object = None  # What the name stood for before, if that is known.
    # The ids of the functions that were playing before the new one was defined, if that is known. A loop may define
    # and play several functions of one name, and none of those is an earlier definition.
    earlier_ids: Container[int] | None = None

    def supersedes(self, value: object) -> bool:
        """Return whether a value is an earlier definition of this name, with any decorators that belong to it."""
        if value is self.old:
            return value is not None
        if get_name(value) != self.name:
            return False
        # `mirror(verse)` and `dim(verse)` are called "verse" too. They stay around the new function, unless that has
        # the same transform or decorator itself.
        if isinstance(value, Wrapper):
            return type(value) is type(self.new)
        if isinstance(value, Composite):
            return value.explicit_name is not None
        if not is_user_function(value) or (self.earlier_ids is not None and id(value) not in self.earlier_ids):
            return False
        if SOURCE_VARIABLE in value.__globals__ and (self.name == "main" or not _takes_same_arguments(value, self.new)):
            return False  # It is from a file, and has the same name by chance.
        return not hasattr(value, "__wrapped__") or value.__code__ is getattr(self.new, "__code__", None)


class Converter:
    """Makes a copy of a sketch in which some functions are changed. Whatever holds none of those is not copied.

    A subclass says what to change in `_convert`, or a caller enters the changes in `results` beforehand. An object that
    is held in two places is converted only once.
    """

    def __init__(self) -> None:
        self.results: dict[int, tuple[Any, Any]] = {}  # Each object and its result, by the object's id.

    def convert(self, value: Any) -> Any:
        if id(value) not in self.results:
            self.results[id(value)] = value, value  # An object may hold itself.
            self.results[id(value)] = value, self._convert(value)
        return self.results[id(value)][1]

    def _convert(self, value: Any) -> Any:
        return convert_contents(value, self.convert)


class _Replacer(Converter):
    """Puts new functions in place of their earlier definitions, and notes the names that it has found."""

    def __init__(self, redefinitions: Sequence[Redefinition]) -> None:
        super().__init__()
        self._redefinitions = redefinitions
        self.found_names: set[str] = set()

    def _convert(self, value: Any) -> Any:
        if any(value is each.new for each in self._redefinitions):
            return value
        for each in self._redefinitions:
            if each.supersedes(value):
                self.found_names.add(each.name)
                return each.new
        return super()._convert(value)


class _Freezer(Converter):
    """Gives functions a copy of their globals, so that later changes to the real ones do not reach them."""

    def __init__(self) -> None:
        super().__init__()
        self._copies: dict[int, Namespace] = {}  # By the id of the real namespace.

    def _convert(self, value: Any) -> Any:
        converted = super()._convert(value)
        if not is_user_function(value):
            return converted
        real = value.__globals__
        namespace = self._copies.setdefault(id(real), dict(real))
        frozen = copy_function(converted, namespace)
        self.results[id(value)] = value, frozen  # A helper may call this function in turn.
        for use in find_global_uses(value.__code__):
            if use.name in real:
                namespace[use.name] = self.convert(real[use.name])
        return frozen


def freeze_callers(layers: Layers, names: Collection[str]) -> list[LayerVersion]:
    """Freeze the newest version of each layer that uses one of these global names. Return the versions."""
    versions = [layer.versions[-1] for layer in layers.playing.values()]
    callers = [each for each in versions if any(name in names for _, name in _find_globals(each.sketch))]
    return [each for each in callers if _freeze(each)]


def replace_functions(
    layers: Layers, redefinitions: Sequence[Redefinition], beat: float, destination: Destination
) -> list[str]:
    """Give each layer that holds one of the old functions a new version. Return what was replaced.

    That is a list of names. One that was replaced in a file says so, as in "verse in gig".
    """
    updates: list[tuple[Namespace, str, object]] = []  # The globals are changed last, when every version is frozen.
    new_versions = {}
    replaced: list[str] = []
    for name, layer in layers.playing.items():
        version = layer.versions[-1]
        replacer = _Replacer(redefinitions)
        sketch = replacer.convert(version.sketch)
        for namespace, variable in _find_globals(version.sketch):
            value = namespace.get(variable)
            if replacer.convert(value) is not value:
                _freeze(version)
                updates.append((namespace, variable, replacer.convert(value)))
            elif version.frozen and any(value is each.new for each in redefinitions):
                replacer.found_names.add(variable)  # The variable has changed already, but the version is frozen.
        if replacer.found_names:
            new_versions[name] = version.make_next(sketch, replacer.convert(version.user_sketch), beat, destination)
            new_versions[name].replaced_names = sorted(replacer.found_names)
            replaced += [f"{each} in {name}" if version.namespaces.modules else each for each in replacer.found_names]
    for namespace, variable, value in updates:
        namespace[variable] = value
    for name, version in new_versions.items():
        layers.play(name, version)
    return sorted(set(replaced))


def list_functions(layers: Layers) -> list[FunctionType]:
    return [each for layer in layers.playing.values() for each in find_functions(layer.versions[-1].sketch)]


def list_function_names(layers: Layers) -> list[str]:
    """Return the names that `replace_functions` can replace."""
    return sorted({each.__name__ for each in list_functions(layers) if each.__name__.isidentifier()})


def check_unambiguous(layers: Layers, sketch: Sketch) -> None:
    """Refuse a closure if several others from the same `def` are playing, because its name would replace them all."""
    if not is_user_function(sketch) or hasattr(sketch, "__wrapped__"):
        return
    siblings = {each for each in list_functions(layers) if each.__code__ is sketch.__code__}
    if len(siblings) > 1:
        raise ValueError(
            f"{len(siblings)} different functions called {sketch.__name__!r} are playing, so it is not clear which one"
            " to replace; play the layer again with the new one in its place"
        )


def _takes_same_arguments(old: Sketch, new: Sketch) -> bool:
    return len(inspect.signature(old).parameters) == len(inspect.signature(new).parameters)


def _find_globals(sketch: Sketch) -> list[tuple[Namespace, str]]:
    """Return each global variable that a sketch uses, with the namespace that it is looked up in."""
    return [(each.__globals__, use.name) for each in find_functions(sketch) for use in find_global_uses(each.__code__)]


def _freeze(version: LayerVersion) -> bool:
    """Freeze a version, and return False if it was frozen already."""
    if version.frozen:
        return False
    freezer = _Freezer()
    freezer.convert(version.sketch)
    version.frozen = freezer.results
    return True
