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
    """For the user's own imports, the sketch's folder comes first, as a script's does.

    For everyone else's it comes last, so that an `http.py` there is not taken for Python's.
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
        return spec if spec and spec.loader else None  # a mere folder of that name gives way to any real module


_FINDER = _SketchFolderFinder()
_LOAD_LOCK = threading.RLock()  # files that load share sys.modules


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

    def files(self) -> set[Path]:
        return set(filter(None, (self._files | _get_user_files(_FINDER.imported_on_draw)).values()))

    @contextmanager
    def reloading(self, own: str) -> Iterator[dict[str, ModuleType]]:
        """Have the file, as the module `own`, read all that it imports anew. If it fails, all is as it was.

        Yields a dict that is filled afterwards with the modules of this load.
        """
        loaded: dict[str, ModuleType] = {}
        with _LOAD_LOCK:
            late, names = (
                _get_user_files(_FINDER.imported_on_draw),
                [own, *_get_user_files(_FINDER.imported_on_load | _FINDER.imported_on_draw)],
            )
            earlier = {name: sys.modules.pop(name) for name in names if name in sys.modules}
            try:
                yield loaded
            except BaseException:
                self._files |= _get_user_files(_FINDER.imported_on_load)
                for name in self._files:  # A load that was abandoned leaves its modules half made.
                    sys.modules.pop(name, None)
                sys.modules.update(earlier)  # the version that plays on has its classes there
                raise
            others = earlier.keys() - sys.modules.keys() - self._files.keys() - late.keys()  # other sketch files'
            self._files = _get_user_files(_FINDER.imported_on_load)
            loaded |= {name: sys.modules[name] for name in (own, *self._files)}
            sys.modules.update({name: earlier[name] for name in others})


def _get_user_files(names: Iterable[str]) -> dict[str, Path | None]:
    """The files of those modules that are the user's own. A folder with no `__init__.py` has none."""
    loaded = {name: getattr(sys.modules.get(name), "__dict__", {}) for name in list(names)}
    files = {name: module.get("__file__") for name, module in loaded.items()}
    # A package with a compiled part is a library, though it is installed in place, and cannot be loaded twice.
    compiled = {name.partition(".")[0] for name, file in files.items() if file and not file.endswith(".py")}
    return {
        name: Path(file).absolute() if file else None
        for name, file in files.items()
        if name.partition(".")[0] not in compiled
        and any(map(is_user_file, [file] if file else _get_package_folders(loaded[name])))
    }


def _get_package_folders(package: dict[str, Any]) -> list[str]:
    try:
        return list(package.get("__path__", ()))
    except KeyError:  # a namespace whose parent has just been forgotten
        return []


def _is_imported_by_user() -> bool:
    frame = currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith((__name__, "importlib", "_frozen_importlib")):
        frame = frame.f_back
    return bool(frame and is_user_file(frame.f_code.co_filename))
