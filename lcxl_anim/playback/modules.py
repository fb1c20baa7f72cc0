"""The modules that a sketch file imports: finding those beside it, and forgetting them so that a save is read."""

import sys
from collections.abc import Sequence
from importlib.machinery import BuiltinImporter, FrozenImporter, ModuleSpec, PathFinder
from inspect import currentframe
from pathlib import Path
from types import ModuleType

from ..runtime.failure import is_users


class _BesideTheSketch:
    """For the user's own imports, the sketch's folder comes first, as a script's does.

    For everyone else's it comes last, so that an `http.py` there is not taken for Python's.
    """

    folder = ""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if path is not None or self.folder not in sys.path or not _is_asked_by_the_user():
            return None
        spec = BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name)
        spec = spec or PathFinder.find_spec(name, [self.folder])
        return spec if spec and spec.loader else None  # a mere folder of that name gives way to any real module


_FINDER = _BesideTheSketch()


def look_in(folder: Path) -> None:
    _FINDER.folder = str(folder)
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    sys.dont_write_bytecode = True  # a cached module would hide a second save within the same second


class OwnModules:
    """The user's modules that have been imported since this was made, wherever and however they are laid out."""

    def __init__(self, but: str) -> None:
        self._others = {*sys.modules, but}

    def files(self) -> dict[str, Path | None]:
        """By module. A folder with no `__init__.py` has none."""
        modules = {name: module for name, module in sys.modules.copy().items() if name not in self._others}
        found = {name: getattr(module, "__dict__", {}).get("__file__") for name, module in modules.items()}
        # A package with a compiled part is a library, though it is installed in place, and cannot be loaded twice.
        compiled = {name.partition(".")[0] for name, file in found.items() if file and not file.endswith(".py")}
        for name, file in found.items():
            places = [file] if file else getattr(modules[name], "__dict__", {}).get("__path__", ())
            if name.partition(".")[0] in compiled or not any(map(is_users, places)):
                self._others.add(name)
        return {
            name: Path(file).absolute() if file else None for name, file in found.items() if name not in self._others
        }

    def forget(self) -> dict[str, ModuleType]:
        """Return them, in case they must be put back."""
        return {name: sys.modules.pop(name) for name in reversed(self.files())}


def _is_asked_by_the_user() -> bool:
    frame = currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith((__name__, "importlib", "_frozen_importlib")):
        frame = frame.f_back
    return bool(frame and is_users(frame.f_code.co_filename))
