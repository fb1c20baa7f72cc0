"""Describing an error in a user's code, with a traceback that shows only the user's own lines."""

import linecache
import os
import sys
import sysconfig
import traceback
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

from .hints import find_hint
from .notebook import describe_source

# A sketch file's module keeps its own text under this name, because the file may be saved again while it plays.
SOURCE_VARIABLE = "__source__"
MAX_TRACEBACK_LINES = 4
MAX_SOURCE_LENGTH = 200  # The most characters that are shown of one line of code.
MAX_MESSAGE_LENGTH = 500  # The most characters that are shown of an exception's message.

_PACKAGE = Path(__file__).parent.parent
_LIBRARY_PREFIXES = (
    f"{_PACKAGE}{os.sep}",
    "<frozen",
    sysconfig.get_path("stdlib"),
    sysconfig.get_path("purelib"),
    f"{Path(traceback.__file__).parent}{os.sep}",  # Windows' embeddable Python keeps its library in a zip file.
)
_BUNDLED_SKETCHES = str(_PACKAGE / "sketches")


@dataclass(frozen=True, repr=False)
class Failure:
    """An error in a sketch or a file, as listed in `show.errors`.

        for error in show.errors:
            print(error.name, error.exception)

    `name` is the name of the layer or the file, `exception` is what was raised, and `text` is the message that was
    shown.
    """

    name: str
    exception: BaseException
    text: str

    def __str__(self) -> str:
        return self.text

    __repr__ = __str__


def is_user_file(file: str) -> bool:
    """Return whether a file is the user's code or a bundled sketch, and not part of this package or of a library."""
    if file.startswith(_BUNDLED_SKETCHES):
        return True
    # The code in a zipped standard library has relative file names. The user's files always have absolute ones.
    if file.partition(os.sep)[0].removesuffix(".py") in sys.stdlib_module_names:
        return False
    return not file.startswith(_LIBRARY_PREFIXES) and "site-packages" not in file


def is_package_file(file: str) -> bool:
    return file.startswith(f"{_PACKAGE}{os.sep}") and not is_user_file(file)


def make_failure(name: str, error: BaseException, label: str = "") -> Failure:
    """Describe an error. The text starts with `label`, or else with `name`."""
    message = get_message(error)[:MAX_MESSAGE_LENGTH]
    heading = f"{label or name}: {type(error).__name__}: {message}".removesuffix(": ")
    lines = [heading, *_format_traceback(name, error)]
    user_frames = [
        frame for frame, _ in traceback.walk_tb(error.__traceback__) if is_user_file(frame.f_code.co_filename)
    ]
    innermost = user_frames[-1] if user_frames else None
    with suppress(Exception):  # Finding a hint inspects the user's objects, which may do anything.
        if hint := find_hint(error, message, innermost):
            lines.append(f"  {hint}")
    # The traceback is dropped, because it would keep every local variable alive.
    return Failure(name, error.with_traceback(None), "\n".join(lines))


def _format_traceback(name: str, error: BaseException) -> list[str]:
    """Return a line for each of the innermost calls in the user's code, without repeats."""
    calls = [call for call in traceback.walk_tb(error.__traceback__) if is_user_file(call[0].f_code.co_filename)]
    locations: list[tuple[str, int, str | None]] = [
        (frame.f_code.co_filename, number, _get_line(frame, number)) for frame, number in calls[-MAX_TRACEBACK_LINES:]
    ]
    if isinstance(error, SyntaxError) and error.lineno:
        locations.append((error.filename or name, error.lineno, error.text))
    lines = []
    for file, line_number, source in dict.fromkeys(locations):
        code = (source or "").strip()[:MAX_SOURCE_LENGTH]
        lines.append(f"  {describe_source(file)}, line {line_number}: {code}".removesuffix(": "))
    return lines


def _get_line(frame: FrameType, number: int) -> str:
    file = frame.f_code.co_filename
    if SOURCE_VARIABLE in frame.f_globals and frame.f_globals.get("__file__") == file:
        return "".join(frame.f_globals[SOURCE_VARIABLE].split("\n")[number - 1 : number])
    linecache.checkcache(file)
    return linecache.getline(file, number)


def get_message(error: BaseException) -> str:
    try:
        if isinstance(error, KeyError) and error.args and " " in str(error.args[0]):
            message = str(error.args[0])  # It is a sentence, which `str(error)` would put in quotes.
        elif isinstance(error, SyntaxError):
            message = str(error.msg)
        else:
            message = str(error)
        return message
    except Exception:  # A user's exception may have a broken `__str__`.
        return ""
