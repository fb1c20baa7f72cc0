"""Finding out what a sketch refers to, without running it: its parts, its helpers and its global variables."""

import dis
import inspect
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from types import CellType, CodeType, FunctionType, MethodType
from typing import Any, NamedTuple, TypeGuard

from ..compose.composite import Composite
from ..runtime.failure import is_user_file
from ..util.calls import get_call

MAX_CONTAINER_SIZE = 1000  # A list or a dict that is longer than this holds data, and is not searched for sketches.
Namespace = dict[str, Any]


class GlobalUse(NamedTuple):
    """One place in some code where a global variable, or a built-in, is read or assigned."""

    name: str
    is_assigned: bool
    line: int
    column: int  # In bytes of UTF-8, as Python counts it.


def is_user_function(value: object) -> TypeGuard[FunctionType]:
    return inspect.isfunction(value) and is_user_file(value.__code__.co_filename)


def walk_code(code: CodeType) -> Iterator[CodeType]:
    """Yield some code, and that of every function, class and lambda inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from walk_code(constant)


@lru_cache(maxsize=64)
def find_global_uses(code: CodeType) -> list[GlobalUse]:
    uses = []
    for each in walk_code(code):
        steps = list(dis.get_instructions(each))
        # The body of a class reads its own names and global ones with the same instruction.
        own_names = {step.argval for step in steps if step.opname == "STORE_NAME"} if each is not code else set()
        for step in steps:
            is_read = step.opname in ("LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS") and step.argval not in own_names
            if (is_read or step.opname in ("LOAD_GLOBAL", "STORE_GLOBAL", "DELETE_GLOBAL")) and step.positions:
                line = step.positions.lineno or each.co_firstlineno
                uses.append(GlobalUse(step.argval, step.opname == "STORE_GLOBAL", line, step.positions.col_offset or 0))
    return uses


def get_cell_values(function: FunctionType) -> Namespace:
    """Return the variables that a function has from the functions around it."""
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            values[name] = cell.cell_contents
        except ValueError:  # The variable has not been assigned.
            continue
    return values


def find_functions(sketch: object) -> list[FunctionType]:
    """Return every function of the user's that a sketch is made of or could call, including the methods of classes."""
    found: dict[int, object] = {}
    waiting = [sketch]

    def add_to_waiting(value: object) -> object:
        waiting.append(value)
        return value

    while waiting:
        value = waiting.pop()
        if id(value) in found:
            continue
        found[id(value)] = value
        convert_contents(value, add_to_waiting)
        if is_user_function(value):
            waiting += [value.__globals__.get(use.name) for use in find_global_uses(value.__code__)]
        elif isinstance(value, MethodType):
            waiting += [value.__func__, value.__self__]
        elif isinstance(value, type):
            waiting += [each for base in value.__mro__ for each in vars(base).values() if is_user_function(each)]
        elif not isinstance(value, Composite):
            waiting += [type(value), inspect.getattr_static(value, "__wrapped__", None)]
    return [value for value in found.values() if is_user_function(value)]


def convert_contents(value: Any, convert: Callable[[Any], Any]) -> Any:
    """Return a copy of a combinator, a container or a closure, with `convert` applied to each thing that it holds.

    If that changes none of them, or if the value is of another kind, return the value itself.
    """
    if type(value) in (list, tuple) and len(value) <= MAX_CONTAINER_SIZE:
        old_items = list(value)
        items = [convert(item) for item in old_items]
        return value if _are_same(items, old_items) else type(value)(items)
    if type(value) is dict and len(value) <= MAX_CONTAINER_SIZE:
        old_entries = dict(value)
        entries = {key: convert(item) for key, item in old_entries.items()}
        return value if _are_same(entries.values(), old_entries.values()) else entries
    if isinstance(value, Composite) and (call := get_call(value)):
        args, kwargs = convert(call.args), convert(call.kwargs)
        return value if args is call.args and kwargs is call.kwargs else call.function(*args, **kwargs)
    if isinstance(value, partial):
        old = value.func, value.args, value.keywords
        function, args, kwargs = new = [convert(each) for each in old]
        return value if _are_same(new, old) else partial(function, *args, **kwargs)
    if is_user_function(value):
        return _convert_closure(value, convert)
    return value


def copy_function(function: FunctionType, namespace: Namespace, cells: Namespace | None = None) -> FunctionType:
    """Return the same function with other globals. `cells` has new values for some variables of its closure."""
    code = function.__code__
    named_cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    closure = tuple(CellType(cells[name]) if cells and name in cells else cell for name, cell in named_cells)
    copy = FunctionType(code, namespace, None, function.__defaults__, closure)
    copy.__kwdefaults__ = function.__kwdefaults__
    copy.__name__ = function.__name__
    copy.__qualname__ = function.__qualname__
    vars(copy).update(vars(function))
    return copy


def _convert_closure(function: FunctionType, convert: Callable[[Any], Any]) -> FunctionType:
    cells = {name: new for name, old in get_cell_values(function).items() if (new := convert(old)) is not old}
    defaults = convert(function.__defaults__)
    if not cells and defaults is function.__defaults__:
        return function
    copy = copy_function(function, function.__globals__, cells)
    copy.__defaults__ = defaults
    if "__wrapped__" in vars(function):
        vars(copy)["__wrapped__"] = convert(vars(function)["__wrapped__"])
    return copy


def _are_same(new: Any, old: Any) -> bool:
    return all(a is b for a, b in zip(new, old, strict=True))
