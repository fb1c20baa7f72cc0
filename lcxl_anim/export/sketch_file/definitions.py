"""Finding the source of a function or a class, in a file or in a cell that was typed at a prompt."""

import __future__

import ast
import enum
import inspect
import itertools
import linecache
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType, FunctionType
from typing import NamedTuple

from ...playback.references import Namespace, is_user_function, walk_code
from ...runtime import notebook
from ...runtime.failure import SOURCE_VARIABLE

LAZY_ANNOTATIONS = __future__.annotations.compiler_flag
FunctionNode = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


class CannotWrite(Exception):
    """Something cannot be written as source. The message says what it is, and what to do."""


class Definition(NamedTuple):
    """A statement or a lambda, with the text that it is in and the globals that it uses."""

    text: str
    node: ast.stmt | ast.Lambda
    namespace: Namespace

    @property
    def decorators(self) -> list[ast.expr]:
        return list(getattr(self.node, "decorator_list", []))

    def get_source(self) -> str:
        """Return its source from the left margin, with its comments and without its decorators."""
        source = ast.get_source_segment(self.text, self.node) or ""
        if isinstance(self.node, ast.Lambda):
            return ast.unparse(self.node) if "\n" in source else source
        lines = self.text.split("\n")[self.node.lineno - 1 : self.node.end_lineno]
        if isinstance(self.node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            source = "\n".join(line.removeprefix(lines[0][: self.node.col_offset]) for line in lines)
        if self.node.col_offset and has_multiline_string(self.node):
            source = ast.unparse(self.node).split("\n", len(self.decorators))[-1]  # Its text must not lose its indent.
        return source

    def get_comment_above(self) -> str:
        """Return the lines of comment that are directly above a statement at the top level."""
        first_line = min(each.lineno for each in (self.node, *self.decorators))
        above = reversed(self.text.split("\n")[: first_line - 1])
        comments = list(itertools.takewhile(lambda line: line.startswith("# "), above))
        return "".join(f"{line}\n" for line in reversed(comments))

    def get_decorator_source(self, decorator: ast.expr) -> str:
        return f"@{ast.get_source_segment(self.text, decorator)}\n"


def has_multiline_string(node: ast.AST) -> bool:
    """Return whether some code has a string, other than a docstring, that would change if the code were indented."""
    docstrings = [each.value for each in ast.walk(node) if isinstance(each, ast.Expr)]
    strings = [each for each in ast.walk(node) if isinstance(each, ast.Constant | ast.JoinedStr)]
    return any(each.lineno != each.end_lineno and each not in docstrings for each in strings)


def find_function(function: FunctionType) -> Definition:
    code = function.__code__
    for text in _list_texts(code.co_filename, function.__globals__):
        tree, codes = parse(text, code.co_flags & LAZY_ANNOTATIONS)
        # Comparing the code shows that this is the right cell, and that a file has not been edited since it was loaded.
        if tree and any(_summarize(each) == _summarize(code) for each in codes):
            return Definition(text, _find_node(tree, code), function.__globals__)
    raise CannotWrite("a function whose source is not to be found. Define it in a cell of its own, or in a file")


def find_class(kind: type) -> Definition:
    """Find a class by one of its methods. If it has none, take the latest statement that has its name and fields."""
    for member in vars(kind).values():
        method = member.fget if isinstance(member, property) else getattr(member, "__func__", member)
        if not is_user_function(method) or method.__name__.startswith("__annotate"):  # Python 3.14 adds that one.
            continue
        if method.__code__.co_qualname.startswith(f"{kind.__qualname__}."):
            text, node, namespace = find_function(method)
            for each in _list_classes(text, kind):
                if each.lineno <= node.lineno <= (each.end_lineno or 0):
                    return Definition(text, each, namespace)
    namespace = vars(sys.modules[kind.__module__]) if kind.__module__ in sys.modules else {}
    members = {*dir(kind), *vars(kind), *inspect.get_annotations(kind)}
    for text in _list_texts(namespace.get("__file__", ""), namespace):
        for each in reversed(_list_classes(text, kind)):
            if _get_assigned_names(each.body) <= members:
                return Definition(text, each, namespace)
    raise CannotWrite("a class whose source is not to be found. Define it in a cell of its own, or in a file")


def find_changed_attributes(kind: type, definition: Definition) -> list[tuple[str, object]]:
    """Return the plain attributes of a class that may differ from its statement, as after `Config.hue = 0.5`."""
    if issubclass(kind, enum.Enum | tuple):
        return []
    literals = {}
    for statement in getattr(definition.node, "body", []):
        for name in _get_assigned_names([statement]):
            with suppress(ValueError):
                literals[name] = ast.literal_eval(statement.value)
    attributes = {name: value for name, value in vars(kind).items() if not name.startswith("_")}
    plain = {name: value for name, value in attributes.items() if isinstance(value, int | float | str | tuple | list)}
    return [(name, value) for name, value in plain.items() if repr(literals.get(name)) != repr(value)]


def _list_texts(file: str, namespace: Namespace) -> Iterator[str]:
    """Yield the texts that some code may have come from, the most likely first."""
    if SOURCE_VARIABLE in namespace:
        yield namespace[SOURCE_VARIABLE]
    yield "".join(linecache.getlines(file))
    yield from reversed(notebook.get_cells())


@lru_cache(maxsize=32)
def parse(text: str, flags: int) -> tuple[ast.Module | None, list[CodeType]]:
    """Return a text's syntax tree, and the code of everything in it. The tree is None if the text is not Python."""
    try:
        tree = ast.parse(text)
        code = compile(tree, "", "exec", flags | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    except (SyntaxError, ValueError):
        return None, []
    return tree, list(walk_code(code))


def _summarize(code: CodeType) -> object:
    """Return what is the same in two compilations of one function. Its bytecode depends on what is compiled with it."""
    constants = [repr(each) for each in code.co_consts if isinstance(each, str | int | float)]
    return code.co_name, code.co_firstlineno, code.co_names, code.co_varnames, constants


def _find_node(tree: ast.Module, code: CodeType) -> FunctionNode:
    def get_first_line(node: FunctionNode) -> int:
        return min(each.lineno for each in (node, *getattr(node, "decorator_list", [])))

    def count_instructions_inside(node: FunctionNode) -> tuple[int, int]:
        """Several lambdas may share a line. The right one is the innermost whose body has the code's instructions."""
        if not isinstance(node, ast.Lambda):
            return 0, 0
        start = node.body.lineno, node.body.col_offset
        end = node.body.end_lineno or 0, node.body.end_col_offset or 0
        positions = [(line or 0, column or 0) for line, _, column, _ in code.co_positions()]
        return sum(start <= position < end for position in positions), node.col_offset

    nodes = [
        node
        for node in ast.walk(tree)
        if isinstance(node, FunctionNode)
        and getattr(node, "name", "<lambda>") == code.co_name
        and get_first_line(node) == code.co_firstlineno
    ]
    return max(nodes, key=count_instructions_inside)


def _list_classes(text: str, kind: type) -> list[ast.ClassDef]:
    tree, _ = parse(text, 0)
    nodes = ast.walk(tree) if tree else ()
    return [node for node in nodes if isinstance(node, ast.ClassDef) and node.name == kind.__name__]


def _get_assigned_names(statements: list[ast.stmt]) -> set[str]:
    assignments = [each for each in statements if isinstance(each, ast.Assign | ast.AnnAssign)]
    names = [node for each in assignments for node in ast.walk(each) if isinstance(node, ast.Name)]
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}
