"""From what the user names on the command line to a sketch."""

import ast
import importlib
import inspect
import io
import linecache
import os
import sys
import tokenize
import traceback
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ..compose.composite import Composite, check_sketch
from ..compose.light_show import clip
from ..compose.media import picture
from ..formats import image
from ..frame.frame import Sketch
from ..runtime import process
from ..runtime.failure import Failure, is_user_file, make_failure
from ..util.files import PathLike, detect_encoding, expand_path, get_stamp, read_bytes, track_reads
from ..util.wording import format_list, suggest
from .guard import run_with_timeout
from .modules import UserModules, add_import_folder

MAX_FILE_SIZE = 1 << 20
_MODULES: dict[Path, str] = {}  # each file's name in sys.modules, where the classes in f.state are looked up
_PACKAGE = Path(__file__).resolve().parent.parent
CLIP_SUFFIXES = (".mid", ".midi", ".rmi", ".kar")


class SketchError(ValueError):
    """The file's own code has raised."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure.text)
        self.failure = failure


def find_bundled_sketches() -> dict[str, Path]:
    """The gallery: inside the package once installed, and beside it in a checkout."""
    folder = next(path for path in (_PACKAGE / "sketches", _PACKAGE.parent / "sketches") if path.is_dir())
    return {path.stem: path for path in sorted(folder.glob("*.py"))}


def read_summary(path: Path) -> str:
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
        own = [name for name, value in names.items() if _is_defined_in(value, module) and _is_sketch(value)]
        # Once it has been `main` it stays `main`, so that a half-written file cannot put a helper on stage.
        self._name = self._name or ("main" if "main" in names else "")
        name = self._name or (own[0] if len(own) == 1 else "")
        if _is_sketch(sketch := names.get(name)):
            return check_sketch(sketch)
        choices = f"its sketches are {format_list(own)}" if own else "it has no function of one argument"
        if name:
            raise ValueError(f"{self.path.name} has no sketch called {name!r}; {choices}")
        if own:
            raise ValueError(f"{self.path.name} has no main; {choices}: choose one, as in {self.path.name}:{own[0]}")
        raise ValueError(f"{self.path.name} has no sketch; write one, starting with 'def main(f):'")


class SketchFile:
    """A file that can be loaded again after each save. One load serves all the layers that play from it."""

    def __init__(self, file: str, clip_options: dict[str, Any]) -> None:
        path = expand_path(file)
        self._is_bundled = not path.is_file() and file in find_bundled_sketches()
        if not self._is_bundled and not path.exists():
            hint = "" if path.suffix else suggest(file, [*find_bundled_sketches(), *map(str, path.parent.glob("*.py"))])
            raise FileNotFoundError(
                f"{file}: no such file{hint}; the bundled sketches are {format_list(find_bundled_sketches())}"
            )
        self.path = (
            find_bundled_sketches()[file] if self._is_bundled else path.absolute()
        )  # A link stays one: it may be repointed.
        self.stamps = {self.path: get_stamp(self.path)}  # Those of the files that were read, from just before that.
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
        return {*self.stamps, *self._modules.files()}

    @property
    def _kind(self) -> str:
        return self.path.resolve().suffix.lower()

    def _read(self) -> ModuleType | Sketch:
        with track_reads(lambda file: self.stamps.update({file: get_stamp(file)})):
            if self._kind in CLIP_SUFFIXES:
                return clip(self.path, **self._clip_options)
            return picture(self.path) if self._kind in image.SUFFIXES else self._run(_read_source(self.path))

    def _run(self, text: str) -> ModuleType:
        file, module = self.path.resolve(), ModuleType(self._module)
        module.__file__ = str(file)
        importlib.invalidate_caches()
        linecache.cache[str(file)] = (len(text), None, text.splitlines(True), str(file))
        sys.modules[self._module] = module  # dataclasses look for it there
        process.loading.file = self.path.name
        try:
            exec(compile(text, file, "exec", dont_inherit=True), vars(module))
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            # A module that fails is not kept, but it is where the cure will be saved.
            for broken in _get_files_in_traceback(error):
                self.stamps.setdefault(broken, get_stamp(broken))
            raise SketchError(make_failure(self.path.name, error)) from None
        finally:
            process.loading.file = None
        return module


def _get_files_in_traceback(error: BaseException) -> list[Path]:
    files = [frame.f_code.co_filename for frame, _ in traceback.walk_tb(error.__traceback__)]
    files += [error.filename or ""] if isinstance(error, SyntaxError) else []
    return [Path(file).absolute() for file in files if file.endswith(".py") and is_user_file(file)]


def _is_defined_in(value: Any, module: ModuleType) -> bool:
    """A function that is defined in the file, or what a combinator has made there."""
    if inspect.isfunction(value):
        return value.__module__ == module.__name__ or isinstance(inspect.unwrap(value), Composite)
    return isinstance(value, Composite)


def _is_sketch(value: Any) -> bool:
    try:
        inspect.signature(value).bind(None)
    except (TypeError, ValueError):
        return False
    return True


def _read_source(path: Path) -> str:
    """As Python reads source, and also as Windows' editors and shells save it."""
    data = read_bytes(path, MAX_FILE_SIZE)
    try:
        text = data.decode(detect_encoding(data) or tokenize.detect_encoding(io.BytesIO(data).readline)[0])
    except (UnicodeError, SyntaxError):
        # A legacy code page. Which one cannot be told, but if its characters are all in comments, it does not matter.
        text = data.decode("ascii", "replace")
        comments = _find_comments(text)
        for number, line in enumerate(text.splitlines(), 1):
            if "\ufffd" in line[: comments.get(number)]:
                raise ValueError(f"{path.name}, line {number}: this is not UTF-8; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _find_comments(text: str) -> dict[int, int]:
    """The column at which each line's starts. A # in a string starts none."""
    found = {}
    with suppress(tokenize.TokenError, SyntaxError):
        for token in tokenize.generate_tokens(io.StringIO(text, newline=None).readline):
            if token.type == tokenize.COMMENT:
                found[token.start[0]] = token.start[1]
    return found
