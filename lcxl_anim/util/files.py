"""Helpers for reading and writing files: paths, size limits, text encodings and atomic saves."""

import codecs
import inspect
import os
import shutil
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


_read_tracking = threading.local()


@contextmanager
def track_reads(on_read: Callable[[Path], None]) -> Iterator[None]:
    """Call `on_read` with each file that this thread is about to read, even one that is missing."""
    _read_tracking.on_read = on_read
    try:
        yield
    finally:
        _read_tracking.on_read = None


def expand_path(path: PathLike) -> Path:
    """Expand `~`. Every path from a user goes through here, so that two spellings are not taken for two files."""
    return Path(os.path.expanduser(path))


def find_file(path: PathLike) -> Path:
    """Find a file to read: in the current folder, or else beside the code that asks for it."""
    expanded = expand_path(path)
    candidates = [expanded]
    caller_folder = _find_caller_folder()
    if caller_folder is not None:
        candidates.append(caller_folder / expanded)
    on_read = getattr(_read_tracking, "on_read", None)
    for candidate in candidates:
        if on_read:
            on_read(candidate.absolute())
        if candidate.is_file():
            return candidate.absolute()
    if expanded.exists():
        raise ValueError(f"{path} is not a file")
    raise FileNotFoundError(f"{path}: no such file")


def _find_caller_folder() -> Path | None:
    """Return the folder of the nearest caller outside this package, if its code is in a file."""
    package = __name__.partition(".")[0]
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        caller_package = frame.f_globals.get("__name__", "").partition(".")[0]
        if caller_package != package:
            file = frame.f_globals.get("__file__")
            return Path(file).parent if file else None
    return None


def read_bytes(path: PathLike, max_bytes: int) -> bytes:
    """Find and read a whole file, and refuse one that is larger than `max_bytes`."""
    file = find_file(path)
    with file.open("rb") as stream:
        data = stream.read(max_bytes + 1)
    if len(data) > max_bytes:
        megabytes = max_bytes >> 20
        size = f"{megabytes} MB" if megabytes else f"{max_bytes >> 10} kB"
        raise ValueError(f"{path} is larger than the limit of {size}")
    return data


def detect_encoding(data: bytes) -> str | None:
    """Return the encoding that a text's first bytes reveal, or None if they reveal none."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):  # In UTF-16, an ASCII character has one zero byte.
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else None


def decode_text(data: bytes, path: PathLike) -> str:
    """Decode UTF-8 or UTF-16 text, as any editor or shell saves it. `path` is only for the error message."""
    try:
        return data.decode(detect_encoding(data) or "utf-8").rstrip("\x1a")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"{path}, line {line}: this is not UTF-8; save the file as UTF-8") from None


def get_stamp(path: Path) -> object:
    """Return a value that changes whenever a file is saved. For a symbolic link, it follows the target."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def check_writable(path: PathLike) -> Path:
    """Check that a path can name a file to save, before any work is spent on it. Return the expanded path."""
    file = expand_path(path)
    if not file.parent.is_dir():
        raise FileNotFoundError(f"cannot save {path}: there is no folder {file.parent}")
    if file.is_dir():
        raise ValueError(f"cannot save {path}: it is a folder")
    return file


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Open a temporary file beside `path`, and move it into place only when it is complete."""
    file = check_writable(path).resolve()
    temporary = file.with_name(f".{file.name}.{os.getpid()}.part")
    try:
        with temporary.open("wb") as stream:
            with suppress(OSError):  # The file may be new, or on a drive that has no permissions.
                shutil.copymode(file, temporary)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(file)
    finally:
        temporary.unlink(missing_ok=True)
