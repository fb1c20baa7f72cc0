"""Noticing the functions that a cell defines again, and swapping them into the shows that are running."""

import re
from typing import Any

from ..compose.composite import Composite, get_name
from ..playback.layers import Layers
from ..playback.parts import LayerVersion
from ..playback.redefine import Redefinition, freeze_callers, list_functions
from ..playback.references import Namespace, find_functions, is_user_function
from ..runtime import process
from ..show import get_engine
from ..util.wording import make_printable

DEFINITION_PATTERN = re.compile(r"\bdef\s+(\w+)|\b(\w+)\s*=\s*lambda\b")


class RedefinitionWatcher:
    """Compares the user's variables before and after each cell."""

    def __init__(self, namespace: Namespace) -> None:
        self._namespace = namespace
        self._before: Namespace | None = None  # The variables that could be called, while a cell is running.
        self._playing: dict[int, object] = {}  # The functions that were playing when the cell began, by their ids.
        self._frozen: list[tuple[Layers, LayerVersion]] = []  # The versions that were frozen for this cell.

    def before_cell(self, info: Any) -> None:
        """Freeze the layers that call a function which the cell looks set to define.

        Otherwise they would call the new one from the moment of its `def`, with nothing to fall back on.
        """
        self._before = {name: value for name, value in self._namespace.items() if callable(value)}
        names = {name for match in DEFINITION_PATTERN.findall(info.raw_cell or "") for name in match if name}
        all_layers = [get_engine(show).layers for show in process.running]
        self._playing = {id(each): each for layers in all_layers for each in list_functions(layers)}
        for layers in all_layers if names else ():
            self._frozen += [(layers, version) for version in freeze_callers(layers, names)]

    def after_cell(self, result: object) -> None:
        before = self._before
        self._before = None
        try:
            if before is not None:  # It is None after the cell that loaded the extension.
                self._replace(self._find_redefinitions(before))
        finally:
            self._thaw_unreplaced()

    def _find_redefinitions(self, before: Namespace) -> list[Redefinition]:
        known_ids = set(map(id, before.values()))  # `a = b` gives an old function another name, and defines nothing.
        return [
            Redefinition(name, value, before.get(name), self._playing)
            for name, value in list(self._namespace.items())
            if callable(value) and id(value) not in known_ids and _is_definition(name, value)
        ]

    def _replace(self, redefinitions: list[Redefinition]) -> None:
        engines = [get_engine(show) for show in process.running if redefinitions]
        names = dict.fromkeys(name for engine in engines for name in engine.replace_functions(redefinitions))
        if names:
            print(make_printable(f"Replaced {', '.join(names)}."))

    def _thaw_unreplaced(self) -> None:
        """A version that has got no successor plays on, and so must see the user's variables change again."""
        for layers, version in self._frozen:
            if any(layer.versions[-1] is version for layer in layers.playing.values()):
                version.frozen = {}
        self._frozen = []


def _is_definition(name: str, value: object) -> bool:
    """Return whether a variable's new value is a function that was defined at the prompt under that name.

    So `s = make_stripe(1)` is not one: `s` may be used for one layer after another.
    """
    if isinstance(value, Composite):
        return get_name(value) == name
    if getattr(value, "__module__", None) != "__main__":
        return False
    if is_user_function(value) and value.__code__.co_qualname == "<lambda>":
        return not name.startswith("_")  # IPython keeps its latest results in such variables.
    # A decorator may have hidden the function inside another.
    return any(each.__code__.co_name == name for each in find_functions(value)) and not isinstance(value, type)
