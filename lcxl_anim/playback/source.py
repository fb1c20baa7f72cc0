"""Loading a sketch from a file, or from the bundled sketches."""

import ast
import importlib
import inspect
import linecache
import os
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ..compose.composite import Composite, check_sketch
from ..compose.light_show import clip
from ..compose.media import picture
from ..formats import image
from ..formats.python_source import read_python_source
from ..frame.frame import Sketch
from ..runtime import process
from ..runtime.failure import SOURCE_VARIABLE, Failure, is_user_file, make_failure
from ..util.files import PathLike, expand_path, get_stamp, track_reads
from ..util.wording import format_list, suggest
from .guard import run_with_timeout
from .modules import UserModules, add_import_folder

_MODULES: dict[Path, str] = {}  # Each file's name in `sys.modules`, where the classes in `f.state` are looked up.
_PACKAGE = Path(__file__).resolve().parent.parent
CLIP_SUFFIXES = (".mid", ".midi", ".rmi", ".kar")


class SketchError(ValueError):
    """An error that a sketch file's own code has raised."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure.text)
        self.failure = failure


def find_bundled_sketches() -> dict[str, Path]:
    """Return the bundled sketches by name. They are inside an installed package, and beside it in a checkout."""
    folder = next(path for path in (_PACKAGE / "sketches", _PACKAGE.parent / "sketches") if path.is_dir())
    return {path.stem: path for path in sorted(folder.glob("*.py"))}


def read_summary(path: Path) -> str:
    """Return the first line of a file's docstring."""
    return (ast.get_docstring(ast.parse(path.read_bytes())) or "").partition("\n")[0]


class Loaded(NamedTuple):
    """The result of loading a file once."""

    content: ModuleType | Sketch  # A Python file gives a module, and a light show or a picture gives a sketch.
    modules: dict[str, ModuleType]  # The file's own module, and the user's modules that it imported.


class SketchSource:
    """A sketch in a file: `file.py`, `file.py:name`, a bundled sketch's name, a light show or a picture."""

    def __init__(self, sketch: PathLike, **clip_options: Any) -> None:
        text = os.fspath(sketch)
        file, _, name = text.rpartition(":")
        if not (file.lower().endswith(".py") and name.isidentifier()):
            file = text
            name = ""
        self.file = SketchFile(file, clip_options)
        self.path = self.file.path
        self.layer = name if name and name != "main" else self.path.stem
        self._name = name

    def load(self) -> Sketch:
        return self.pick(self.file.load())

    def pick(self, loaded: Loaded) -> Sketch:
        """Return the sketch that is meant among those of the file."""
        module = loaded.content
        if not isinstance(module, ModuleType):
            return module
        names = vars(module)
        defined = [name for name, value in names.items() if _is_defined_in(value, module) and _is_sketch(value)]
        # Once it has been `main` it stays `main`, so that a half-written file cannot put a helper on stage.
        self._name = self._name or ("main" if "main" in names else "")
        name = self._name or (defined[0] if len(defined) == 1 else "")
        if _is_sketch(sketch := names.get(name)):
            return check_sketch(sketch)
        choices = f"its sketches are {format_list(defined)}" if defined else "it has no function of one argument"
        if name:
            raise ValueError(f"{self.path.name} has no sketch called {name!r}; {choices}")
        if defined:
            example = f"{self.path.name}:{defined[0]}"
            raise ValueError(f"{self.path.name} has no main; {choices}: choose one, as in {example}")
        raise ValueError(f"{self.path.name} has no sketch; write one, starting with 'def main(f):'")


class SketchFile:
    """A file that can be loaded again after each save. One load serves all the layers that play from it."""

    def __init__(self, file: str, clip_options: dict[str, Any]) -> None:
        path = expand_path(file)
        bundled = find_bundled_sketches()
        self._is_bundled = not path.is_file() and file in bundled
        if not self._is_bundled and not path.exists():
            hint = "" if path.suffix else suggest(file, [*bundled, *map(str, path.parent.glob("*.py"))])
            raise FileNotFoundError(f"{file}: no such file{hint}; the bundled sketches are {format_list(bundled)}")
        # A symbolic link is not resolved, because it may be pointed at another file later.
        self.path = bundled[file] if self._is_bundled else path.absolute()
        self.stamps = {self.path: get_stamp(self.path)}  # For each file that was read, its stamp just before that.
        self.loaded: Loaded | None = None  # The latest load that worked.
        self._modules = UserModules()
        self._module = _MODULES.setdefault(self.path, f"__sketch{len(_MODULES) or ''}__")
        self._clip_options = clip_options
        if self._kind not in (kinds := (".py", *CLIP_SUFFIXES, *image.SUFFIXES)):
            raise ValueError(f"cannot play {file}: a sketch's file ends in {format_list(kinds)}")
        if clip_options and self._kind not in CLIP_SUFFIXES:
            raise ValueError(f"--{next(iter(clip_options))} is for playing a .mid light show, and {file} is none")

    def load(self, timeout: float | None = None) -> Loaded:
        """Load the file. With a timeout in seconds, its code runs on a thread that is abandoned if it takes longer."""
        if self._kind != ".py":
            self.loaded = Loaded(run_with_timeout(self._read, timeout), {})
            return self.loaded
        if not self._is_bundled:
            add_import_folder(self.path.resolve().parent)
        with self._modules.reloading(self._module) as modules:
            module = run_with_timeout(self._read, timeout)
        self.loaded = Loaded(module, modules)
        return self.loaded

    def files(self) -> set[Path]:
        """Return all that the sketch is made from: itself, its modules, and its pictures and clips."""
        return {*self.stamps, *self._modules.get_files()}

    @property
    def _kind(self) -> str:
        return self.path.resolve().suffix.lower()

    def _read(self) -> ModuleType | Sketch:
        with track_reads(lambda file: self.stamps.update({file: get_stamp(file)})):
            if self._kind in CLIP_SUFFIXES:
                return clip(self.path, **self._clip_options)
            if self._kind in image.SUFFIXES:
                return picture(self.path)
            return self._run(read_python_source(self.path))

    def _run(self, text: str) -> ModuleType:
        process.loading.file = self.path.name
        try:
            return run_as_module(text, self.path.resolve(), self._module)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            # Python does not keep a module that fails, but we must watch it, as the fix will be saved there.
            for broken in _get_files_in_traceback(error):
                self.stamps.setdefault(broken, get_stamp(broken))
            raise SketchError(make_failure(self.path.name, error)) from None
        finally:
            process.loading.file = None


def run_as_module(text: str, file: Path, module_name: str) -> ModuleType:
    """Run the text of a file as a new module."""
    module = ModuleType(module_name)
    module.__file__ = str(file)
    vars(module)[SOURCE_VARIABLE] = text
    importlib.invalidate_caches()
    linecache.cache[str(file)] = (len(text), None, text.splitlines(True), str(file))
    sys.modules[module_name] = module  # Dataclasses look for their module there.
    exec(compile(text, file, "exec", dont_inherit=True), vars(module))
    return module


def _get_files_in_traceback(error: BaseException) -> list[Path]:
    files = [frame.f_code.co_filename for frame, _ in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        files.append(error.filename)
    return [Path(file).absolute() for file in files if file.endswith(".py") and is_user_file(file)]


def _is_defined_in(value: Any, module: ModuleType) -> bool:
    """Return whether a value is a function that the module defines, or the result of a combinator."""
    if inspect.isfunction(value):
        return value.__module__ == module.__name__ or isinstance(inspect.unwrap(value), Composite)
    return isinstance(value, Composite)


def _is_sketch(value: Any) -> bool:
    try:
        inspect.signature(value).bind(None)
    except (TypeError, ValueError):
        return False
    return True
