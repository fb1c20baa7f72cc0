"""Checks on the values that users pass in.

Each returns the value, or raises a ValueError that says what is allowed. `what` names the value in that message.
"""

import math
import numbers
import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any, TypeVar

from .wording import format_list, suggest

T = TypeVar("T")
MAX_SONG_HOURS = 100
_TIME_PATTERN = re.compile(r"\d{1,9}(:[0-5]\d){0,2}(\.\d+)?", re.ASCII)
# The built-in types come first, since they are far quicker to test for.
_REAL = (float, int, numbers.Real)
_INTEGRAL = (int, numbers.Integral)


def number(what: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` if it is a finite number from `low` to `high`."""
    try:
        if isinstance(value, _REAL) and math.isfinite(value) and low <= float(value) <= high:
            return float(value)
    except OverflowError:  # An integer may be too large for a float.
        pass
    if math.isfinite(high):
        wanted = f"a number from {low:g} to {high:g}"
    elif math.isfinite(low):
        wanted = f"a number, {low:g} or more"
    else:
        wanted = "a finite number"
    raise ValueError(f"{what} must be {wanted}, not {value!r}")


def positive(what: str, value: object) -> float:
    """Return `value` if it is a finite number above 0."""
    with suppress(OverflowError):  # An integer may be too large for a float.
        if isinstance(value, _REAL) and 0 < float(value) < math.inf:
            return float(value)
    raise ValueError(f"{what} must be a number above 0, not {value!r}")


def integer(what: str, value: object, low: int, high: int) -> int:
    """Return `value` if it is an integer from `low` to `high`."""
    if isinstance(value, _INTEGRAL) and low <= int(value) <= high:
        return int(value)
    raise ValueError(f"{what} must be a whole number from {low} to {high}, not {value!r}")


def boolean(what: str, value: object) -> bool:
    """Return `value` as a bool. It may also be 0, 1 or one of numpy's booleans."""
    with suppress(TypeError, ValueError):  # Comparing an array of several values raises.
        if value in (False, True):
            return bool(value)
    raise ValueError(f"{what} must be True or False, not {value!r:.60}")


def tempo(bpm: object) -> float:
    return number("bpm", bpm, 1, 1000)


def frame_rate(fps: object) -> float:
    return number("fps", fps, 1, 1000)


def message_rate(rate: object) -> float:
    """Return a limit on messages a second, which is at least 50 and may be infinite."""
    return math.inf if rate == math.inf else number("rate", rate, 50)


def choice(what: str, value: T, choices: Collection[T]) -> T:
    """Return `value` if it is one of `choices`."""
    if value in tuple(choices):  # Unlike a dict, a tuple can be asked about a value that has no hash.
        return value
    raise ValueError(f"unknown {what} {value!r}{suggest(value, choices)}; the choices are {format_list(choices)}")


def song_time(what: str, value: object) -> float:
    """Return a time in seconds. It is given as a number, or as text such as "83.5", "1:23.5" or "1:02:03"."""
    seconds: Any = value
    if isinstance(value, str) and _TIME_PATTERN.fullmatch(value.strip()):
        fields = reversed(value.split(":"))
        seconds = sum(float(field) * 60**power for power, field in enumerate(fields))
    if not isinstance(seconds, bool):
        with suppress(ValueError):
            return number(what, seconds, 0, MAX_SONG_HOURS * 3600)
    wanted = f'seconds, or minutes and seconds such as "0:05" or "1:23.5", from 0 up to {MAX_SONG_HOURS} hours'
    raise ValueError(f"{what} must be {wanted}, not {value!r:.40}")
