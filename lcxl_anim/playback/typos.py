"""Warning of undefined names in code that has not run yet, such as a scene that is still to come."""

import builtins
from collections.abc import Iterator
from typing import NamedTuple

from ..runtime.hints import explain_undefined_name
from ..runtime.notebook import describe_source
from ..runtime.notices import Notices
from .layers import Layers
from .references import find_functions, find_global_uses

MAX_WARNINGS = 5  # The most for one version of a layer. A missing import may cause dozens.


class Typo(NamedTuple):
    """A name that a function reads, but that is not defined."""

    name: str
    text: str


def find_typos(sketch: object) -> Iterator[Typo]:
    """Yield each undefined name in a sketch and in its helpers, once for each line."""
    functions = {each.__code__: each for each in find_functions(sketch)}  # The closures of one function are all alike.
    assigned = {use.name for code in functions for use in find_global_uses(code) if use.is_assigned}
    found = set()
    for code, function in sorted(functions.items(), key=lambda item: item[0].co_firstlineno):
        uses = find_global_uses(code)
        if any(use.name == "NameError" for use in uses):
            continue  # The function expects a name to be missing.
        for name, _, line, _ in uses:
            is_defined = name in function.__globals__ or name in assigned or hasattr(builtins, name)
            if not is_defined and (code.co_filename, line, name) not in found:
                found.add((code.co_filename, line, name))
                hint = explain_undefined_name(name, [*code.co_varnames, *function.__globals__])
                location = f"{describe_source(code.co_filename)}, line {line}"
                text = f"Warning: {location}, in {code.co_name}: name {name!r} is not defined. {hint}"
                yield Typo(name, text.strip())


def warn_of_typos(layers: Layers, notices: Notices) -> None:
    """Check each new version once, after its first frame. By then, a name that has raised an error needs no warning."""
    for layer in layers.playing.values():
        version = layer.versions[-1]
        if version.has_started and not version.is_checked:
            version.is_checked = True
            typos = [each for each in find_typos(version.sketch) if each.name not in version.undefined_names]
            for typo in typos[:MAX_WARNINGS]:
                notices.say(typo.text, version.destination)
