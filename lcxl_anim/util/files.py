"""What every reader and writer shares: paths, size limits, text encodings, and saves that are whole or not at all."""

import codecs
import inspect
import os
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


_read_tracking = threading.local()


@contextmanager
def track_reads(on_read: Callable[[Path], None]) -> Iterator[None]:
    """Be told of each file that this thread is about to read, even one that is missing."""
    _read_tracking.on_read = on_read
    try:
        yield
    finally:
        _read_tracking.on_read = None


def expand_path(path: PathLike) -> Path:
    """Every path that a user gives goes through here, so that two spellings of one file cannot be taken for two."""
    return Path(os.path.expanduser(path))


def find_file(path: PathLike) -> Path:
    """A file to read: from the current folder, or else from that of the code that asks for it."""
    places = [expand_path(path), *(folder / expand_path(path) for folder in _find_caller_folder())]
    for place in places:
        if on_read := getattr(_read_tracking, "on_read", None):
            on_read(place.absolute())
        if place.is_file():
            return place.absolute()
    if places[0].exists():
        raise ValueError(f"{path} is not a file")
    raise FileNotFoundError(f"{path}: no such file")


def _find_caller_folder() -> list[Path]:
    """That of the nearest code outside this package, if it is in a file."""
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if frame.f_globals.get("__name__", "").partition(".")[0] != __name__.partition(".")[0]:
            return [Path(file).parent for file in [frame.f_globals.get("__file__")] if file]
    return []


def read_bytes(path: PathLike, limit: int) -> bytes:
    file = find_file(path)
    with file.open("rb") as stream:
        data = stream.read(limit + 1)
    if len(data) > limit:
        size = f"{limit >> 20} MB" if limit >> 20 else f"{limit >> 10} kB"
        raise ValueError(f"{path} is larger than the limit of {size}")
    return data


def detect_encoding(data: bytes) -> str | None:
    """The encoding that a text's first bytes give away."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else None


def decode_text(data: bytes, path: PathLike) -> str:
    """Text that is UTF-8 or UTF-16, as any editor or shell saves it."""
    try:
        return data.decode(detect_encoding(data) or "utf-8").rstrip("\x1a")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"{path}, line {line}: this is not UTF-8; save the file as UTF-8") from None


def get_stamp(path: Path) -> object:
    """Something that changes when a file is saved."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino  # of what a link leads to


def check_writable(path: PathLike) -> Path:
    """Check a place to save to, before any work is done for it."""
    file = expand_path(path)
    if not file.parent.is_dir():
        raise FileNotFoundError(f"cannot save {path}: there is no folder {file.parent}")
    if file.is_dir():
        raise ValueError(f"cannot save {path}: it is a folder")
    return file


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Write beside `path`, and put the file in place only when it is whole."""
    file = check_writable(path).resolve()
    draft = file.with_name(f".{file.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
