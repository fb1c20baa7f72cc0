"""The text of the file that is being written: its names, its imports, and its statements in a working order."""

import ast
import builtins
import keyword
import re
import sys
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

LINE_LENGTH = 100
INDENT = "    "
PACKAGE = __name__.partition(".")[0]


class Script:
    """A Python file that is built up a statement at a time. Each statement defines one name."""

    def __init__(self) -> None:
        self.has_lazy_annotations = False
        self.setup_lines: list[str] = []  # These come before the imports.
        self._taken = set(dir(builtins))
        self._statements: dict[str, str] = {}  # By the name that each defines.
        self._imports: dict[tuple[str, str | None, str], str] = {}  # By the module, the member and the wanted name.

    def claim_name(self, wanted: str) -> str:
        """Return a name that nothing else in the file has: the wanted one, or else that with a number."""
        stem = re.sub(r"\W+", "_", wanted)
        if not stem.isidentifier() or keyword.iskeyword(stem):
            stem = "sketch"
        names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
        name = next(each for each in names if each not in self._taken)
        self._taken.add(name)
        return name

    def add(self, name: str, statement: str) -> None:
        self._statements[name] = statement

    def add_import(self, module: str, member: str | None, wanted_name: str) -> str:
        """Import a module, or a member of one, and return the name that it has in the file."""
        key = module, member, wanted_name
        if key not in self._imports:
            self._imports[key] = wanted_name if "." in wanted_name else self.claim_name(wanted_name)
        return self._imports[key]

    def get_text(self, header: str) -> str:
        future = ["from __future__ import annotations"] if self.has_lazy_annotations else []
        paragraphs = [header, *future, "\n".join(self.setup_lines), *self._get_import_groups()]
        text = "\n\n".join(filter(None, paragraphs))
        previous = ""
        for statement in self._get_statements_in_order():
            if _is_definition(statement) or _is_definition(previous):
                text += "\n\n\n"
            else:
                text += "\n" if previous and "\n" not in previous + statement else "\n\n"
            text += statement
            previous = statement
        return text + "\n"

    def _get_import_groups(self) -> list[str]:
        """Return the imports in three groups: the standard library, other libraries, and this package."""
        lines: defaultdict[str, set[str]] = defaultdict(set)
        members: defaultdict[str, set[str]] = defaultdict(set)
        for (module, member, _), name in self._imports.items():
            if member:
                members[module].add(member if name == member else f"{member} as {name}")
            else:
                lines[module].add(f"import {module}" if name == module else f"import {module} as {name}")
        for module, names in members.items():
            line = f"from {module} import {', '.join(sorted(names))}"
            lines[module].add(
                line if len(line) <= LINE_LENGTH else bracket(f"from {module} import (", sorted(names), ")")
            )
        groups: list[list[str]] = [[], [], []]
        for module in sorted(lines):
            package = module.partition(".")[0]
            if package in sys.stdlib_module_names:
                groups[0] += sorted(lines[module])
            else:
                groups[2 if package == PACKAGE else 1] += sorted(lines[module])
        return ["\n".join(group) for group in groups]

    def _get_statements_in_order(self) -> list[str]:
        """Return the plain constants, and then the rest as they were added, but each after those that it needs."""
        needs = {
            name: [each for each in _find_names_needed_at_once(ast.parse(text)) if each in self._statements]
            for name, text in self._statements.items()
        }
        ordered: dict[str, str] = {}
        started = set()

        def place(name: str) -> None:
            if name not in started:
                started.add(name)
                for each in needs[name]:
                    place(each)
                ordered[name] = self._statements[name]

        constants = [name for name, text in self._statements.items() if not (needs[name] or _is_definition(text))]
        for name in (*constants, *self._statements):
            if name != "main" or _is_definition(self._statements[name]):
                place(name)
        place("main")
        return list(ordered.values())


def bracket(opening: str, items: Sequence[str], closing: str) -> str:
    """Join some items between brackets: on one line if they fit, and otherwise on lines of their own."""
    line = opening + ", ".join(items) + closing
    if len(line) <= LINE_LENGTH - 4 * len(INDENT) and "\n" not in line:  # It may be indented, or have a name before it.
        return line
    if all(re.fullmatch(r"[\w.+-]+", item) for item in items):  # Numbers and names can share a line.
        body = textwrap.fill(
            ", ".join(items) + ",", LINE_LENGTH - 3 * len(INDENT), break_on_hyphens=False, break_long_words=False
        )
    else:
        body = "\n".join(f"{item}," for item in items)
    return f"{opening}\n{textwrap.indent(body, INDENT)}\n{closing}"


def find_public_home(value: Any) -> tuple[str, str] | None:
    """Return the module and the name by which a library's function or class is imported, or None if there are none."""
    package = sys.modules[PACKAGE]
    for name in package.__all__:
        if vars(package).get(name, package) is value:
            return PACKAGE, name
    name = getattr(value, "__name__", None)
    owners = value, type(value), type(getattr(value, "__self__", None))
    for module in filter(None, (getattr(owner, "__module__", None) for owner in owners)):
        # A library often defines things in a private module, and offers them from a package above that.
        words = module.lstrip("_").split(".")
        for length in range(1, len(words) + 1):
            candidate = ".".join(words[:length])
            if isinstance(name, str) and getattr(sys.modules.get(candidate), name, None) is value:
                return candidate, name
    return None


def _is_definition(statement: str) -> bool:
    return bool(re.search(r"^(def|async def|class) ", statement, re.M))


def _find_names_needed_at_once(node: ast.AST) -> Iterator[str]:
    """Yield the names that a statement reads when it is run. The body of a function is not run until later."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
        yield node.id
    is_function = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda)
    for field, value in ast.iter_fields(node):
        if not (is_function and field == "body"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield from _find_names_needed_at_once(child)
