"""From what the user names on the command line to a sketch."""

import ast
import importlib
import inspect
import io
import linecache
import sys
import tokenize
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from .. import checks
from ..compose.composite import Composite, checked
from ..compose.media import clip, picture
from ..formats.files import marked_encoding, read_bytes
from ..frame import Sketch
from ..runtime import process
from ..runtime.failure import Failure, failure_of

LIMIT = 1 << 20
MODULE = "__sketch__"
_PACKAGE = Path(__file__).resolve().parent.parent
_READERS: dict[str, Callable[[Path], Sketch]] = {
    **dict.fromkeys((".mid", ".midi", ".rmi", ".kar"), clip),
    **dict.fromkeys((".png", ".jpg", ".jpeg", ".gif"), picture),
}


class BrokenSketch(ValueError):
    """The file's own code has raised."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure.text)
        self.failure = failure


def bundled() -> dict[str, Path]:
    """The gallery: inside the package once installed, and beside it in a checkout."""
    folder = next(path for path in (_PACKAGE / "sketches", _PACKAGE.parent / "sketches") if path.is_dir())
    return {path.stem: path for path in sorted(folder.glob("*.py"))}


def summary(path: Path) -> str:
    return (ast.get_docstring(ast.parse(path.read_bytes())) or "").partition("\n")[0]


def stamp_of(path: Path) -> object:
    """Something that changes when a file is saved."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


class Source:
    """`file.py`, `file.py:name`, a bundled sketch's name, a light show or a picture."""

    def __init__(self, text: str) -> None:
        file, _, name = text.rpartition(":")
        if not (file.lower().endswith(".py") and name.isidentifier()):
            file, name = text, ""
        path = Path(file).expanduser()
        self._is_bundled = not path.is_file() and file in bundled()
        if not self._is_bundled and not path.exists():
            hint = "" if path.suffix else checks.suggest(file, [*bundled(), *map(str, path.parent.glob("*.py"))])
            raise FileNotFoundError(f"{file}: no such file{hint}; the bundled sketches are {checks.listed(bundled())}")
        self.path = bundled()[file] if self._is_bundled else path.resolve()
        self.stamp = stamp_of(self.path)
        self._name = name
        self._not_local = set(sys.modules)
        if self.path.suffix.lower() not in (".py", *_READERS):
            raise ValueError(f"cannot play {file}: a sketch's file ends in {checks.listed(['.py', *_READERS])}")

    def load(self) -> Sketch:
        if reader := _READERS.get(self.path.suffix.lower()):
            return reader(self.path)
        text, module = _decoded(self.path), ModuleType(MODULE)
        module.__file__ = str(self.path)
        if not self._is_bundled and str(self.path.parent) not in sys.path:
            sys.path.insert(0, str(self.path.parent))
            sys.dont_write_bytecode = True  # a cached module would hide a second save within the same second
        for name in self.local_modules():
            del sys.modules[name]
        importlib.invalidate_caches()
        linecache.cache[str(self.path)] = (len(text), None, text.splitlines(True), str(self.path))
        sys.modules[MODULE] = module  # dataclasses look for it there
        process.loading.file = self.path.name
        try:
            exec(compile(text, self.path, "exec", dont_inherit=True), vars(module))
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise BrokenSketch(failure_of(self.path.name, error)) from None
        finally:
            process.loading.file = None
        return self._pick(module)

    def local_modules(self) -> dict[str, Path]:
        """What the file has imported from its own folder, leaving out any environment that lives there."""
        found = {}
        for name in sys.modules.copy().keys() - self._not_local - {MODULE}:
            file = Path(getattr(sys.modules.get(name), "__dict__", {}).get("__file__") or "")
            top = self.path.parent / name.partition(".")[0]
            if file.suffix == ".py" and (file.is_relative_to(top) or file == top.with_suffix(".py")):
                found[name] = file
            else:
                self._not_local.add(name)
        return found

    def _pick(self, module: ModuleType) -> Sketch:
        names = vars(module)
        own = [name for name, value in names.items() if _is_theirs(value) and _is_sketch(value)]
        # Once it has been `main` it stays `main`, so that a half-written file cannot put a helper on stage.
        self._name = self._name or ("main" if "main" in names else "")
        name = self._name or (own[0] if len(own) == 1 else "")
        if _is_sketch(sketch := names.get(name)):
            return checked(sketch)
        choices = f"its sketches are {checks.listed(own)}" if own else "it has no function of one argument"
        if name:
            raise ValueError(f"{self.path.name} has no sketch called {name!r}; {choices}")
        if own:
            raise ValueError(f"{self.path.name} has no main; {choices}: choose one, as in {self.path.name}:{own[0]}")
        raise ValueError(f"{self.path.name} has no sketch; write one, starting with 'def main(f):'")


def _is_theirs(value: Any) -> bool:
    """A function that is defined in the file, or what a combinator has made there."""
    if inspect.isfunction(value):
        return value.__module__ == MODULE or isinstance(inspect.unwrap(value), Composite)
    return isinstance(value, Composite)


def _is_sketch(value: Any) -> bool:
    try:
        inspect.signature(value).bind(None)
    except (TypeError, ValueError):
        return False
    return True


def _decoded(path: Path) -> str:
    """As Python reads source, and also as Windows' editors and shells save it."""
    data = read_bytes(path, LIMIT)
    try:
        text = data.decode(marked_encoding(data) or tokenize.detect_encoding(io.BytesIO(data).readline)[0])
    except (UnicodeError, SyntaxError):
        # A legacy code page. Which one cannot be told, but if its characters are all in comments, it does not matter.
        text = data.decode("ascii", "replace")
        for number, line in enumerate(text.splitlines(), 1):
            if "\ufffd" in line.partition("#")[0]:
                raise ValueError(f"{path.name}, line {number}: this is not UTF-8; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
