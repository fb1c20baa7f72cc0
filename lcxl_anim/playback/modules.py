"""The modules that sketch files import: finding those beside them, and forgetting them so that a save is read."""

import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import BuiltinImporter, FrozenImporter, ModuleSpec, PathFinder
from inspect import currentframe
from pathlib import Path
from types import ModuleType
from typing import Any

from ..runtime import notices, process
from ..runtime.failure import is_user_file


class _SketchFolderFinder:
    """An import hook that finds the modules beside a sketch file, and notes which ones sketches import.

    For imports in the user's own code, the sketch's folder comes first, as a script's does. For imports in libraries it
    comes last, so that an `http.py` in that folder is not taken for Python's.
    """

    def __init__(self) -> None:
        self.folder = ""
        # What sketches have imported while they loaded, and while they drew. What the prompt imports is left alone.
        self.imported_on_load: set[str] = set()
        self.imported_on_draw: set[str] = set()

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if getattr(process.loading, "file", None):
            self.imported_on_load.add(name)
        elif getattr(notices.drawing, "notices", None):
            self.imported_on_draw.add(name)
        if path is not None or self.folder not in sys.path or not _is_imported_by_user():
            return None
        spec = BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name)
        spec = spec or PathFinder.find_spec(name, [self.folder])
        return spec if spec and spec.loader else None  # A plain folder of that name must not hide a real module.


_FINDER = _SketchFolderFinder()
_LOAD_LOCK = threading.RLock()  # Files load one at a time, because they share `sys.modules`.


def add_import_folder(folder: Path) -> None:
    """Let a sketch import the modules beside it, until the last show closes."""
    _FINDER.folder = str(folder)
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
        process.undo_on_last_close(_discard, "meta_path", _FINDER)
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
        process.undo_on_last_close(_discard, "path", str(folder))
    if not sys.dont_write_bytecode:
        sys.dont_write_bytecode = True  # A cached module would hide a second save within the same second.
        process.undo_on_last_close(setattr, sys, "dont_write_bytecode", False)


def _discard(list_name: str, item: object) -> None:
    with suppress(ValueError):
        getattr(sys, list_name).remove(item)


class UserModules:
    """The user's modules that one sketch file imports, wherever and however they are laid out."""

    def __init__(self) -> None:
        self._files: dict[str, Path | None] = {}

    def get_files(self) -> set[Path]:
        files = self._files | _get_user_files(_FINDER.imported_on_draw)
        return {file for file in files.values() if file}

    @contextmanager
    def reloading(self, module_name: str) -> Iterator[dict[str, ModuleType]]:
        """Hide the user's modules while a sketch file loads, so that it imports them anew. Restore them if it fails.

        This yields a dict, which is filled afterwards with the modules of this load.
        """
        loaded: dict[str, ModuleType] = {}
        with _LOAD_LOCK:
            imported_on_draw = _get_user_files(_FINDER.imported_on_draw)
            names = [module_name, *_get_user_files(_FINDER.imported_on_load), *imported_on_draw]
            hidden = {name: sys.modules.pop(name) for name in names if name in sys.modules}
            try:
                yield loaded
            except BaseException:
                self._files |= _get_user_files(_FINDER.imported_on_load)
                for name in self._files:  # A load that was abandoned leaves its modules half made.
                    sys.modules.pop(name, None)
                sys.modules.update(hidden)  # The version that goes on playing has its classes in these.
                raise
            of_other_sketches = hidden.keys() - sys.modules.keys() - self._files.keys() - imported_on_draw.keys()
            self._files = _get_user_files(_FINDER.imported_on_load)
            loaded |= {name: sys.modules[name] for name in (module_name, *self._files)}
            sys.modules.update({name: hidden[name] for name in of_other_sketches})


def _get_user_files(names: Iterable[str]) -> dict[str, Path | None]:
    """Pick out the user's own modules, and return the file of each. A folder with no `__init__.py` has None."""
    namespaces = {name: getattr(sys.modules.get(name), "__dict__", {}) for name in list(names)}
    files = {name: namespace.get("__file__") for name, namespace in namespaces.items()}
    # A package with a compiled module is a library, even if it is installed in place. It cannot be loaded twice.
    compiled = {name.partition(".")[0] for name, file in files.items() if file and not file.endswith(".py")}
    user_files = {}
    for name, file in files.items():
        paths = [file] if file else _get_package_folders(namespaces[name])
        if name.partition(".")[0] not in compiled and any(map(is_user_file, paths)):
            user_files[name] = Path(file).absolute() if file else None
    return user_files


def _get_package_folders(package: dict[str, Any]) -> list[str]:
    try:
        return list(package.get("__path__", ()))
    except KeyError:  # It is a namespace package whose parent has just been hidden.
        return []


def _is_imported_by_user() -> bool:
    frame = currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith((__name__, "importlib", "_frozen_importlib")):
        frame = frame.f_back
    return bool(frame and is_user_file(frame.f_code.co_filename))
