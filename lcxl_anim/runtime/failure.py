"""An error in users' code, told in their own lines."""

import sysconfig
import traceback
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .hints import find_hint
from .notebook import describe_source

_PACKAGE = Path(__file__).parent.parent
_LIBRARY_PREFIXES = (str(_PACKAGE / "_")[:-1], "<frozen", *(sysconfig.get_path(name) for name in ("stdlib", "purelib")))
_BUNDLED_SKETCHES = str(_PACKAGE / "sketches")


@dataclass(frozen=True, repr=False)
class Failure:
    """An entry of `show.errors`: the `name` of the layer or file, the `exception`, and the `text` that was shown."""

    name: str
    exception: BaseException
    text: str

    def __str__(self) -> str:
        return self.text

    __repr__ = __str__


def is_user_file(file: str) -> bool:
    """Whether code is a user's own, and neither ours nor a library's."""
    return file.startswith(_BUNDLED_SKETCHES) or not (file.startswith(_LIBRARY_PREFIXES) or "site-packages" in file)


def make_failure(name: str, error: BaseException, label: str = "") -> Failure:
    """Describe an error. Its text starts with the `label`, or else with the `name`."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [f for f in frames if is_user_file(f.filename)]
    places = [(frame.filename, frame.lineno, frame.line) for frame in own[-4:]]
    if isinstance(error, SyntaxError) and error.lineno:
        places.append((error.filename or name, error.lineno, error.text))
    lines = [f"{label or name}: {type(error).__name__}: {_get_message(error)}".removesuffix(": ")]
    for file, number, source in dict.fromkeys(places):
        lines.append(f"  {describe_source(file)}, line {number}: {(source or '').strip()[:200]}".removesuffix(": "))
    frames_of_theirs = [
        frame for frame, _ in traceback.walk_tb(error.__traceback__) if is_user_file(frame.f_code.co_filename)
    ]
    with suppress(Exception):  # a hint looks into the user's objects, which may do anything
        if hint := find_hint(error, _get_message(error), frames_of_theirs[-1] if frames_of_theirs else None):
            lines.append(f"  {hint}")
    return Failure(name, error.with_traceback(None), "\n".join(lines))  # a traceback would keep every local alive


def _get_message(error: BaseException) -> str:
    try:
        if isinstance(error, KeyError) and error.args and " " in str(error.args[0]):
            return str(error.args[0])[:500]  # a sentence, which str() would put in quotes
        return (str(error.msg) if isinstance(error, SyntaxError) else str(error))[:500]
    except Exception:
        return ""
