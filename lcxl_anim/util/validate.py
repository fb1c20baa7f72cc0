"""Checks on what users hand in. Each error names the cause and the choices."""

import math
import numbers
from collections.abc import Collection
from contextlib import suppress
from typing import TypeVar

from .wording import format_list, suggest

T = TypeVar("T")
_REAL = (float, int, numbers.Real)  # the plain types first, as they are far quicker to test for


def number(what: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` if it is a finite number from `low` to `high`."""
    try:
        if isinstance(value, _REAL) and math.isfinite(value) and low <= float(value) <= high:
            return float(value)
    except OverflowError:  # a whole number may be too large for a float
        pass
    if math.isfinite(high):
        wanted = f"a number from {low:g} to {high:g}"
    else:
        wanted = f"a number, {low:g} or more" if math.isfinite(low) else "a finite number"
    raise ValueError(f"{what} must be {wanted}, not {value!r}")


def positive(what: str, value: object) -> float:
    if isinstance(value, _REAL) and 0 < float(value) < math.inf:
        return float(value)
    raise ValueError(f"{what} must be a number above 0, not {value!r}")


def integer(what: str, value: object, low: int, high: int) -> int:
    if isinstance(value, numbers.Integral) and low <= int(value) <= high:
        return int(value)
    raise ValueError(f"{what} must be a whole number from {low} to {high}, not {value!r}")


def boolean(what: str, value: object) -> bool:
    """Also 0 and 1, and numpy's truths."""
    with suppress(TypeError, ValueError):  # an array of several
        if value in (False, True):
            return bool(value)
    raise ValueError(f"{what} must be True or False, not {value!r:.60}")


def tempo(bpm: object) -> float:
    return number("bpm", bpm, 1, 1000)


def frame_rate(fps: object) -> float:
    return number("fps", fps, 1, 1000)


def message_rate(rate: object) -> float:
    return math.inf if rate == math.inf else number("rate", rate, 50)


def choice(what: str, value: T, choices: Collection[T]) -> T:
    if any(value == known for known in choices):
        return value
    raise ValueError(f"unknown {what} {value!r}{suggest(value, choices)}; the choices are {format_list(choices)}")
