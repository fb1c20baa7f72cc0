"""Writing a sketch as source, together with everything that it refers to."""

import ast
import inspect
import re
import sys
import textwrap
from collections import defaultdict, namedtuple
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from ...playback.references import Namespace, find_functions, find_global_uses, get_cell_values, is_user_function
from ...runtime.failure import SOURCE_VARIABLE, is_user_file
from .assignments import find_only_assignment, find_same_assignment
from .decorators import find_decorated
from .definitions import (
    LAZY_ANNOTATIONS,
    CannotWrite,
    Definition,
    find_changed_attributes,
    find_class,
    find_function,
    has_multiline_string,
)
from .script import INDENT, PACKAGE, Script, find_public_home
from .values import ValueWriter, is_atom, write_atom

DEFAULT_PREFIX = "_saved_default_"  # A placeholder of this name stands for the value of a default argument.


class Writer:
    """Turns objects into expressions, and adds the statements that those need to a script.

    An object gets a statement of its own if it is a function or a class, if the user has a variable for it, or if it is
    `shared`. Which objects are used twice is known only at the end, so a file is written twice: the second writer is
    given what the first one has found.
    """

    def __init__(self, sketch: object, folder: Path, shared: Iterable[int] = ()) -> None:
        """`sketch` holds all that will be written, and `folder` is the one that the file is saved in."""
        self.script = Script()
        self.problems: list[str] = []  # One line for each thing that cannot be written.
        self.shared = set(shared)  # The ids of the objects that are used in more than one place.
        self._folder = folder
        self._values = ValueWriter(self.script, self.write, folder)
        self._seen: dict[int, object] = {}  # This keeps the objects alive, so that no id is used again.
        self._names: dict[int, str] = {}  # The name in the file of each object that has a statement, by its id.
        self._variables: defaultdict[tuple[object, str], list[tuple[Namespace, object, str]]] = defaultdict(list)
        self._factories: dict[str, str] = {}  # The name of each function that makes a closure, by its source.
        functions = find_functions(sketch)
        uses = [use for each in functions for use in find_global_uses(each.__code__)]
        self._assigned_names = {use.name for use in uses if use.is_assigned}
        self._called_by_name = {
            id(each.__globals__.get(use.name)) for each in functions for use in find_global_uses(each.__code__)
        }
        self._user_variables = _find_user_variables(functions)
        self._check_shared_cells(functions)
        self.script.claim_name("main")

    def write(self, value: Any, name: str = "") -> str:
        """Return an expression for a value. If it is given a `name`, or needs one, that is a name in the script."""
        if is_atom(value):
            return write_atom(value)
        if id(value) in self._names:
            return self._names[id(value)]
        if imported := self._import(value, name):
            return imported
        namespace, variable = self._user_variables.get(id(value), ({}, ""))
        name = name or variable or (_get_own_name(value) if id(value) in self.shared else "")
        if id(value) in self._seen and not name and not isinstance(value, tuple):
            self.shared.add(id(value))
            return "None"  # This is the first of the two writings, whose text is not used.
        self._seen[id(value)] = value
        try:
            return self._write_object(value, name, namespace, variable)
        except CannotWrite as problem:
            if not name and not callable(value):
                raise  # It is reported under the name of whatever holds it.
            self.problems.append(f"{name or _get_own_name(value)} is, or holds, {problem}.")
            return "None"

    def write_main_function(self, function: FunctionType) -> None:
        """Write a plain function that is itself the file's `main`."""
        self._names[id(function)] = "main"
        self.script.add("main", self._resolve(*self._get_function_source(function, find_function(function))))

    def _write_object(self, value: Any, name: str, namespace: Namespace, variable: str) -> str:
        """`variable` is one that holds the value in `namespace`, if there is any."""
        if isinstance(value, type):
            return self._write_class(value)
        if decorated := find_decorated(value):
            function, definition, decorators = decorated
            source, namespace = self._get_function_source(function, definition)
            return self._define(value, definition, decorators + source, namespace)
        if is_user_function(value):
            return self._write_function(value, name)
        return self._assign(value, name, lambda: self._write_data(value, variable, namespace))

    def _write_data(self, value: Any, variable: str, namespace: Namespace) -> str:
        """Write a value with the line that made it, if that still gives the same. Otherwise spell the value out."""
        assignment = find_same_assignment(namespace, variable) if variable else None
        if assignment is None:
            try:
                if is_atom(value):
                    return write_atom(value)
                return self._values.write_instance(value) if _is_users(type(value)) else self._values.write_data(value)
            except CannotWrite:
                assignment = find_only_assignment(namespace, variable)
                if assignment is None:
                    raise
        return self._resolve(assignment.expression, namespace) + assignment.comment

    def _assign(self, value: object, name: str, make_expression: Callable[[], str]) -> str:
        """Return a value's expression, or give the value a variable if it has a name."""
        if not name:
            return make_expression()
        name = self._names[id(value)] = self.script.claim_name(name)
        self.script.add(name, f"{name} = {make_expression()}")
        return name

    def _write_class(self, kind: Any) -> str:
        if (
            hasattr(kind, "_fields")
            and kind.__doc__.startswith(f"{kind.__name__}(")
            and not inspect.get_annotations(kind)
        ):
            arguments = kind.__name__, list(kind._fields)  # It is from `namedtuple`, and has no `class` statement.
            options = {"defaults": list(kind._field_defaults.values())} if kind._field_defaults else {}
            return self._assign(
                kind, kind.__name__, lambda: self._values.write_call(self.write(namedtuple), arguments, options)
            )
        definition = find_class(kind)
        decorators = "".join(map(definition.get_decorator_source, definition.decorators))
        return self._define(kind, definition, decorators + definition.get_source(), definition.namespace)

    def _define(self, value: Any, definition: Definition, source: str, namespace: Namespace) -> str:
        """Add a `def` or a `class` statement. It is renamed if another one has its name."""
        wanted_name = own_name = getattr(definition.node, "name", "")
        if own_name == "main":  # That name is needed for the whole set, so a file's `main` is called after its file.
            wanted_name = Path(namespace.get("__file__", "main")).stem
        name = self._names[id(value)] = self.script.claim_name(wanted_name)
        lines = [
            re.sub(
                rf"^((?:async )?def|class)\s+{own_name}\b",
                rf"\1 {name}",
                self._resolve(source, namespace),
                count=1,
                flags=re.M,
            )
        ]
        if inspect.isfunction(value):
            # A function that is only called by others can lose its name. One that is a scene is known by it.
            may_lose_name = name == wanted_name or id(value) in self._called_by_name
            lines += self._write_attributes(value, name, own_name if may_lose_name else name)
        elif isinstance(value, type):
            lines += [f"{name}.{key} = {self.write(each)}" for key, each in find_changed_attributes(value, definition)]
        self.script.add(name, definition.get_comment_above() + "\n\n\n".join(lines))
        return name

    def _write_attributes(self, function: FunctionType, name: str, defined_as: str) -> list[str]:
        """Return statements for what has been set on a function."""
        attributes = {key: value for key, value in vars(function).items() if not key.startswith("_")}
        if function.__name__ != defined_as:
            attributes["__name__"] = function.__name__
        return [f"{name}.{key} = {self.write(value)}" for key, value in attributes.items()]

    def _write_function(self, function: FunctionType, name: str) -> str:
        definition = find_function(function)
        source, namespace = self._get_function_source(function, definition)
        own_name = function.__code__.co_name
        cells = {
            key: value
            for key, value in get_cell_values(function).items()
            if (key, id(value)) != (own_name, id(function))
        }
        if cells:
            return self._assign(function, name, lambda: self._write_closure(function, source, namespace, cells))
        if own_name == "<lambda>":
            return self._assign(function, name, lambda: self._resolve(source, namespace))
        return self._define(function, definition, source, namespace)

    def _write_closure(self, function: FunctionType, source: str, namespace: Namespace, cells: Namespace) -> str:
        """Write a function that makes the closure from its variables, and return a call of that."""
        own_name = function.__code__.co_name
        if has_multiline_string(ast.parse(source)):
            source = ast.unparse(ast.parse(source))
        body = [f"return {source}"]
        if own_name != "<lambda>":
            wrapped = [key for key, value in cells.items() if value is vars(function).get("__wrapped__", cells)]
            if wrapped:
                source = f"@{self.script.add_import('functools', 'wraps', 'wraps')}({wrapped[0]})\n{source}"
            attributes = [] if wrapped else self._write_attributes(function, own_name, own_name)
            body = [source + "\n", *attributes, f"return {own_name}"]
        indented = textwrap.indent("\n".join(body), INDENT)
        factory = self._resolve(f"def make({', '.join(cells)}):\n{indented}", namespace)
        if factory not in self._factories:
            name = self._factories[factory] = self.script.claim_name(f"make_{_get_own_name(function.__code__)}")
            self.script.add(name, factory.replace("make", name, 1))
        return self._values.write_call(self._factories[factory], tuple(cells.values()), {})

    def _get_function_source(self, function: FunctionType, definition: Definition) -> tuple[str, Namespace]:
        """Return a function's source, and the namespace to read it in.

        A default argument was worked out when the function was defined, as in `lambda f, row=row: ...` in a loop. So
        unless it is a literal, it is replaced with a placeholder for its value.
        """
        self.script.has_lazy_annotations |= bool(function.__code__.co_flags & LAZY_ANNOTATIONS)
        source = definition.get_source()
        statement: Any = ast.parse(source).body[0]
        arguments = getattr(statement, "value", statement).args
        nodes = [*arguments.defaults, *filter(None, arguments.kw_defaults)]
        values = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        placeholders = {}
        for index, (node, value) in reversed(list(enumerate(zip(nodes, values, strict=False)))):
            is_same_global = isinstance(node, ast.Name) and function.__globals__.get(node.id, node) is value
            if not (isinstance(node, ast.Constant) or is_same_global):
                placeholders[f"{DEFAULT_PREFIX}{index}"] = value
                source = _replace_span(
                    source,
                    (node.lineno, node.col_offset),
                    (node.end_lineno, node.end_col_offset),
                    f"{DEFAULT_PREFIX}{index}",
                )
        return source, function.__globals__ | placeholders if placeholders else function.__globals__

    def _resolve(self, source: str, namespace: Namespace) -> str:
        """Write every global that some source uses, and return the source with the names that they have in the file."""
        uses = find_global_uses(compile(source, "", "exec", dont_inherit=True))
        names = {use.name: self._write_global(namespace, use.name) for use in uses if use.name in namespace}
        self._import_submodules(source, names, namespace)
        renamed = {name: new for name, new in names.items() if new != name}
        for name, line, column in sorted(
            {(use.name, use.line, use.column) for use in uses}, key=lambda use: use[1:], reverse=True
        ):
            if name in renamed:
                if not source.split("\n")[line - 1].encode()[column:].startswith(name.encode()):
                    raise CannotWrite(f"a function that uses one of two things called {name}. Rename one of them")
                source = _replace_span(source, (line, column), (line, column + len(name.encode())), renamed[name])

        def rename_in_statement(statement: re.Match[str]) -> str:
            return re.sub(r"\w+", lambda word: renamed.get(word[0], word[0]), statement[0])

        return re.sub(r"^\s*global .*", rename_in_statement, source, flags=re.M)

    def _write_global(self, namespace: Namespace, name: str) -> str:
        value = namespace[name]
        if name.startswith(DEFAULT_PREFIX):
            return self.write(value)
        if name == "__name__":
            return name
        if _is_imported_from_users_module(value, namespace):
            self._make_importable(sys.modules[value.__module__])
            return self.script.add_import(value.__module__, value.__name__, name)
        if not is_atom(value) and name not in self._assigned_names:
            return self.write(value, name)
        # A frozen version has a copy of its namespace, and shares those variables that have not changed since.
        variables = self._variables[namespace.get("__name__"), name]
        for known_namespace, known_value, written in variables:
            if known_namespace is namespace or known_value is value:
                return written
        written = self.script.claim_name("source_file" if name == "__file__" else name)
        variables.append((namespace, value, written))
        try:
            expression = self._write_data(value, name, namespace) if is_atom(value) else self.write(value)
            self.script.add(written, f"{written} = {expression}")
        except CannotWrite as problem:
            self.problems.append(f"{name} is, or holds, {problem}.")
        return written

    def _import(self, value: Any, name: str) -> str:
        """Import a module, or a library's function or class. Return its name, or nothing if it is none of those."""
        home = None if _is_users(value) or is_user_function(value) else find_public_home(value)
        if home and home[0] == "builtins":
            return home[1]
        if home:
            return self.script.add_import(*home, name or home[1])
        if not isinstance(value, ModuleType):
            return ""
        self._make_importable(value)
        return self.script.add_import(value.__name__, None, name or value.__name__.rpartition(".")[2])

    def _make_importable(self, module: ModuleType) -> None:
        """Add the folder of one of the user's own modules to the path, unless the file is saved in that folder."""
        file = getattr(sys.modules.get(module.__name__.partition(".")[0]), "__file__", None)
        if file and is_user_file(file):
            folder = Path(file).resolve().parents[1 if Path(file).stem == "__init__" else 0]
            line = f"sys.path.append({write_atom(folder.as_posix())})"
            if folder != self._folder and line not in self.script.setup_lines:
                self.script.setup_lines[:] = [*(self.script.setup_lines or ["import sys", ""]), line]

    def _import_submodules(self, source: str, names: dict[str, str], namespace: Namespace) -> None:
        """After `import PIL.Image`, the global is `PIL`. Importing that alone would not bring `PIL.Image` with it."""
        for name, member in re.findall(r"(\w+)\.(\w+)", source):
            module = namespace.get(name)
            if names.get(name) == getattr(module, "__name__", 0) == name and f"{name}.{member}" in sys.modules:
                self.script.add_import(f"{name}.{member}", None, f"{name}.{member}")

    def _check_shared_cells(self, functions: list[FunctionType]) -> None:
        """Each closure is written by itself, so a `nonlocal` variable that two of them share would become two."""
        users = defaultdict(list)
        for function in functions:
            for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
                users[name, id(cell)].append(function)
        for (name, _), sharing in users.items():
            with suppress(CannotWrite):  # A missing source is reported when the function is written.
                sources = (find_function(each).get_source() for each in sharing)
                if len(sharing) > 1 and any(re.search(rf"nonlocal .*\b{name}\b", each) for each in sources):
                    self.problems.append(f"{name} is a nonlocal variable of several functions. Keep it in a dict.")


def _is_users(kind: object) -> bool:
    """Return whether something is a class that the user has defined, at a prompt or in a file."""
    if not isinstance(kind, type):
        return False
    module = vars(sys.modules.get(kind.__module__, sys))
    return (
        kind.__module__ == "__main__" or SOURCE_VARIABLE in module or is_user_file(module.get("__file__") or "<frozen")
    )


def _is_imported_from_users_module(value: Any, namespace: Namespace) -> bool:
    """Return whether a global is a function or a class that was imported from one of the user's modules."""
    if not (is_user_function(value) or _is_users(value)) or value.__module__ in ("__main__", namespace.get("__name__")):
        return False
    module = getattr(sys.modules.get(value.__module__), "__dict__", {})
    return module.get(value.__name__) is value and SOURCE_VARIABLE not in module


def _get_own_name(value: object) -> str:
    name = str(getattr(value, "__name__", getattr(value, "co_name", f"shared_{type(value).__name__.lower()}")))
    return name if name.isidentifier() else "sketch"


def _find_user_variables(functions: list[FunctionType]) -> dict[int, tuple[Namespace, str]]:
    """Return a variable that the user has for each object, by the object's id. Those make the best names."""
    reserved = {"main", "In", "Out", *sys.modules[PACKAGE].__all__}
    namespaces = {id(each.__globals__): each.__globals__ for each in functions}
    return {
        id(value): (namespace, name)
        for namespace in namespaces.values()
        for name, value in reversed(list(namespace.items()))
        if not name.startswith("_") and name not in reserved
    }


def _replace_span(source: str, start: tuple[int, int], end: tuple[int, int], text: str) -> str:
    """Replace what lies between two positions. Each is a line from 1, and a column in bytes of UTF-8."""
    lines = source.encode().split(b"\n")
    before = b"\n".join([*lines[: start[0] - 1], lines[start[0] - 1][: start[1]]])
    after = b"\n".join([lines[end[0] - 1][end[1] :], *lines[end[0] :]])
    return before.decode() + text + after.decode()
