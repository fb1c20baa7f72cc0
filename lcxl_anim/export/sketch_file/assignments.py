"""Finding the line that gave a variable its value, so that the file can say `2 * np.pi` and not `6.283185307179586`."""

import ast
import re
from collections.abc import Iterator
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ...playback.references import Namespace
from ...runtime import notebook
from ...runtime.failure import SOURCE_VARIABLE
from .definitions import parse
from .script import PACKAGE
from .values import is_atom

# An expression is worked out again to check it. That is safe only if it does no more than arithmetic.
HARMLESS_MODULES = ("numpy", "math", f"{PACKAGE}.art")
HARMLESS_BUILTINS = {
    "abs",
    "dict",
    "float",
    "int",
    "len",
    "list",
    "max",
    "min",
    "range",
    "round",
    "sum",
    "tuple",
    "zip",
}
RISKY_NAME = re.compile(r"_|save|load|from|tofile|dump|memmap|gen|pop|sort$|seed$|shuffle|out$")


class Assignment(NamedTuple):
    """The source of a variable's value."""

    expression: str
    comment: str  # The comment at the end of its line, with the spaces before it. It may be empty.


def find_same_assignment(namespace: Namespace, name: str) -> Assignment | None:
    """Return the latest assignment to a variable, if working it out again gives the value that the variable has now."""
    texts = [namespace[SOURCE_VARIABLE]] if SOURCE_VARIABLE in namespace else notebook.get_cells()
    assignment = next((each for text in reversed(texts) for each in _list_assignments(text, name)), None)
    if assignment is None or not _is_harmless(ast.parse(f"({assignment.expression})"), namespace):
        return None
    try:
        is_same = _are_equal(eval(f"({assignment.expression})", dict(namespace)), namespace[name])
    except Exception:  # The variables that it uses have changed too.
        return None
    return assignment if is_same else None


def find_only_assignment(namespace: Namespace, name: str) -> Assignment | None:
    """Return the assignment to a variable of a sketch file, if nothing else in the file could change its value.

    A file runs its statements at every load, so it is safe to copy one, whatever it does.
    """
    text = namespace.get(SOURCE_VARIABLE, "")
    tree, _ = parse(text, 0)
    count = sum(_may_change(each, name) for each in (tree.body if tree else []))
    return next(_list_assignments(text, name), None) if count == 1 else None


def _list_assignments(text: str, name: str) -> Iterator[Assignment]:
    """Yield the assignments to a variable at the top level of some code, the last first."""
    tree, _ = parse(text, 0) if name in text else (None, None)
    for statement in reversed(tree.body if tree else []):
        match statement:
            case ast.Assign([ast.Name(target)], value) | ast.AnnAssign(ast.Name(target), _, value) if value:
                if target == name:
                    rest = (
                        text.split("\n")[(statement.end_lineno or 1) - 1].encode()[statement.end_col_offset :].decode()
                    )
                    yield Assignment(_get_source(text, value), rest if rest.lstrip().startswith("#") else "")
            case ast.Assign([ast.Tuple(targets)], value) if name in (names := list(map(ast.unparse, targets))):
                if isinstance(value, ast.Tuple) and len(value.elts) == len(names):
                    yield Assignment(_get_source(text, value.elts[names.index(name)]), "")
                else:
                    yield Assignment(f"list({_get_source(text, value)})[{names.index(name)}]", "")


def _get_source(text: str, node: ast.expr) -> str:
    source = ast.get_source_segment(text, node) or ""
    is_bracketed = source.endswith((")", "]", "}")) and isinstance(node, ast.List | ast.Dict | ast.Call)
    return source if "\n" not in source or is_bracketed else ast.unparse(node)


def _is_harmless(tree: ast.AST, namespace: Namespace) -> bool:
    nodes = list(ast.walk(tree))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    loop_variables = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    attributes = [node.attr for node in nodes if isinstance(node, ast.Attribute)]
    keywords = [node.arg or "" for node in nodes if isinstance(node, ast.keyword)]
    if any(RISKY_NAME.match(word) for word in (*attributes, *keywords)):
        return False
    used = {node.id for node in names} - loop_variables
    return all(_is_harmless_value(namespace[name]) if name in namespace else name in HARMLESS_BUILTINS for name in used)


def _is_harmless_value(value: Any) -> bool:
    if is_atom(value) or type(value) in (np.ndarray, np.ufunc):
        return True
    if type(value) in (list, tuple):
        return all(map(_is_harmless_value, value))
    if isinstance(value, ModuleType):
        return value.__name__ in HARMLESS_MODULES
    module = str(getattr(value, "__module__", ""))
    return module.startswith(HARMLESS_MODULES) and not RISKY_NAME.match(getattr(value, "__name__", "_"))


def _are_equal(a: Any, b: Any) -> bool:
    if type(a) is not type(b):
        return False
    if type(a) is np.ndarray:
        return a.dtype == b.dtype and a.dtype != object and np.array_equal(a, b)
    if type(a) is dict:
        return _are_equal(list(a.items()), list(b.items()))
    if type(a) in (list, tuple):
        return len(a) == len(b) and all(map(_are_equal, a, b))
    return is_atom(a) and bool(a == b)


def _may_change(statement: ast.stmt, name: str) -> bool:
    """Return whether a statement at the top of a file could set a variable, or change its value in place."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return False
    nodes: list[ast.AST] = [statement]
    if isinstance(statement, ast.Assign):
        nodes = list(statement.targets)
    elif isinstance(statement, ast.AnnAssign):
        nodes = [statement.target]
    return any(isinstance(each, ast.Name) and each.id == name for node in nodes for each in ast.walk(node))
