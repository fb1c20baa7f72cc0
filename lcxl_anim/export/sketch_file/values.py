"""Writing data as an expression: numbers, text, containers, arrays, and objects of the user's own classes."""

import dataclasses
import enum
import inspect
import io
import math
import random
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path, PurePath
from types import MethodType, SimpleNamespace
from typing import Any

import numpy as np

from ...util.calls import Call, get_call
from .definitions import CannotWrite
from .script import Script, bracket

MAX_ARRAY_SIZE = 512
MAX_ITEMS = 5000  # In one list, set or dict.
MAKE_IT_IN_A_FUNCTION = "Make it in a function that the sketch calls; @functools.cache on that keeps it quick"
RESTORE_FUNCTION = '''def {name}(kind, /, **attributes):
    """Make an object that has these attributes, without calling its __init__."""
    instance = object.__new__(kind)
    for name, value in attributes.items():
        object.__setattr__(instance, name, value)
    return instance'''


def is_atom(value: object) -> bool:
    """Return whether a value is so simple that it does not matter which of two equal ones is used."""
    return (
        value is None
        or value is ...
        or type(value) in (bool, int, float, complex, str, bytes)
        or isinstance(value, np.generic)
    )


def write_atom(value: Any) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    text = repr(value)
    if isinstance(value, str) and "'" not in value and '"' not in value:
        return f'"{text[1:-1]}"'
    return text


class ValueWriter:
    """Writes one value. It leaves whatever that holds to `write`, which may give a name in place of an expression."""

    def __init__(self, script: Script, write: Callable[[Any], str], folder: Path) -> None:
        """`folder` is the one that the file is saved in."""
        self._script = script
        self._write = write
        self._folder = folder
        self._restore_name = ""

    def write_data(self, value: Any) -> str:
        kind = type(value)
        if kind in (list, tuple, set, dict):
            return self._write_container(value)
        if kind is np.ndarray:
            return self._write_array(value)
        if isinstance(value, PurePath):
            return self._write_path(Path(value))
        if isinstance(value, enum.Enum) and value.name in kind.__members__:
            return f"{self._write(kind)}[{write_atom(value.name)}]"
        if isinstance(value, MethodType):
            return f"{self._write(value.__self__)}.{value.__name__}"
        if isinstance(value, np.random.Generator):  # It starts again from its seed.
            seed = getattr(value.bit_generator.seed_seq, "entropy", None)
            return f"{self._import_numpy()}.random.default_rng({self._write(seed)})"
        if call := get_call(value) or _find_standard_call(value):
            return self.write_call(self._write(call.function), call.args, call.kwargs)
        raise CannotWrite(_explain(value))

    def write_call(self, function: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str:
        arguments = [*map(self._write, args), *(f"{name}={self._write(each)}" for name, each in kwargs.items())]
        return bracket(f"{function}(", arguments, ")")

    def write_instance(self, value: Any) -> str:
        """Write an object of one of the user's classes."""
        kind = type(value)
        if isinstance(value, enum.Enum):
            return self.write_data(value)
        if isinstance(value, tuple) and hasattr(value, "_fields"):
            return self.write_call(self._write(kind), tuple(value), {})
        if any("__new__" in vars(base) for base in kind.__mro__[:-1]):  # It is also a list, an array or the like.
            raise CannotWrite(_explain(value))
        slots = [name for name, member in inspect.getmembers(kind) if inspect.ismemberdescriptor(member)]
        attributes = {name: getattr(value, name) for name in slots if hasattr(value, name)}
        attributes |= getattr(value, "__dict__", {})
        if _is_made_by_constructor(kind, attributes):
            return self.write_call(self._write(kind), (), attributes)
        if not self._restore_name:
            self._restore_name = self._script.claim_name("restore")
            self._script.add(self._restore_name, RESTORE_FUNCTION.format(name=self._restore_name))
        return self.write_call(self._restore_name, (kind,), attributes)

    def _write_container(self, value: Any) -> str:
        if len(value) > MAX_ITEMS:
            size = f"a {type(value).__name__} of {len(value):,} items, and the limit is {MAX_ITEMS:,}"
            raise CannotWrite(f"{size}. {MAKE_IT_IN_A_FUNCTION}")
        if isinstance(value, dict):
            return bracket("{", [f"{self._write(key)}: {self._write(item)}" for key, item in list(value.items())], "}")
        items = [self._write(item) for item in list(value)]
        if isinstance(value, set):
            return bracket("{", sorted(items), "}") if items else "set()"
        if isinstance(value, list):
            return bracket("[", items, "]")
        return f"({items[0]},)" if len(items) == 1 else bracket("(", items, ")")

    def _write_array(self, array: Any) -> str:
        is_zeros = array.dtype.kind in "biuf" and not array.any()
        if array.size > MAX_ARRAY_SIZE and not is_zeros:
            size = f"an array of {array.size:,} numbers, and the limit is {MAX_ARRAY_SIZE}"
            raise CannotWrite(f"{size}. {MAKE_IT_IN_A_FUNCTION}. That function could read it with np.load")
        function, argument = ("zeros", array.shape) if is_zeros else ("array", array.tolist())
        options = {} if array.dtype == float else {"dtype": str(array.dtype) if array.dtype.kind != "U" else "str"}
        return self.write_call(f"{self._import_numpy()}.{function}", (argument,), options)

    def _write_path(self, path: Path) -> str:
        """Write a path. One that is in the file's own folder is relative to it, so that the folder can be moved."""
        constructor = self._script.add_import("pathlib", "Path", "Path")
        if path.is_relative_to(self._folder):
            return f"{constructor}(__file__).parent / {write_atom(path.relative_to(self._folder).as_posix())}"
        return f"{constructor}({write_atom(path.as_posix())})"

    def _import_numpy(self) -> str:
        return self._script.add_import("numpy", None, "np")


def _find_standard_call(value: Any) -> Call | None:
    """Return a call that makes a value of one of the standard library's common types."""
    kind = type(value)
    if kind in (range, slice):
        return Call(kind, (value.start, value.stop, value.step), {})
    if kind is partial:
        return Call(kind, (value.func, *value.args), value.keywords)
    if kind is Fraction:
        return Call(kind, (value.numerator, value.denominator), {})
    if kind is frozenset:
        return Call(kind, (set(value),), {})
    if kind is deque:
        return Call(kind, (list(value), value.maxlen), {})
    if kind is defaultdict:
        return Call(kind, (value.default_factory, dict(value)), {})
    if kind in (Counter, OrderedDict):
        return Call(kind, (dict(value),), {})
    if kind is SimpleNamespace:
        return Call(kind, (), dict(vars(value)))
    return Call(kind, (), {}) if kind in (random.Random, np.random.RandomState) else None


def _is_made_by_constructor(kind: type, attributes: dict[str, Any]) -> bool:
    """Return whether calling a class with an object's attributes gives an object with the very same ones."""
    if dataclasses.is_dataclass(kind) and not hasattr(kind, "__post_init__"):
        return attributes.keys() == inspect.signature(kind).parameters.keys()
    try:
        remade = vars(kind(**attributes))
    except Exception:  # The constructor takes other arguments.
        return False
    return remade.keys() == attributes.keys() and all(remade[name] is each for name, each in attributes.items())


def _explain(value: object) -> str:
    if isinstance(value, io.IOBase):
        return "an open file. Read what the sketch needs into a variable, or open the file inside the sketch"
    if type(value).__name__ == "Show":
        return "the live show, and a sketch file has none of its own. In a sketch, write f.show"
    return f"an object of the type {type(value).__name__}. {MAKE_IT_IN_A_FUNCTION}"
