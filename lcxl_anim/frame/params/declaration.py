"""The arguments of a call of `f.param`, and the conversion between its values and a knob's positions in 0..1."""

import math
import numbers
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ...devices.controls import ControlId, parse_control
from ...util import validate

Label = str | float | bool | None  # A choice, in a form that a file can hold and a screen can show.
MAX_CHOICES = 128  # A knob has no more positions than this.
MAX_DECIMALS = 12  # The most decimal places that a value is shown with.


class Declaration(NamedTuple):
    """The arguments of one call of `f.param`.

    A value is a number from `low` to `high`, or else one of `labels`. A declaration is made in every frame, so it is
    checked only the first time that it is seen.
    """

    low: float
    high: float
    default: Any
    knob: object
    fader: object
    labels: tuple[Label, ...] | None = None
    step: float | None = None
    is_log: bool = False
    has_popup: bool = True

    def check(self, name: str) -> ControlId | None:
        """Raise ValueError if the arguments are invalid. Return the knob or fader that they name, if any."""
        if validate.number("low", self.low) == validate.number("high", self.high):
            raise ValueError(f"param {name!r} needs a range, but low and high are both {self.low!r}")
        if self.labels is not None:
            validate.integer(f"the number of choices of {name!r}", len(self.labels), 1, MAX_CHOICES)
            if (self.low, self.high, self.step, self.is_log) != (0, 1, None, False):
                raise ValueError(f"param {name!r} takes a range or choices, not both")
            if self.default is not None:
                validate.choice(f"default for {name!r}:", self.default, self.labels)
        elif self.default is not None:
            validate.number(f"the default of {name!r}", self.default, *sorted((self.low, self.high)))
        validate.boolean("popup", self.has_popup)
        if validate.boolean("log", self.is_log) and min(self.low, self.high) <= 0:
            raise ValueError(f"param {name!r} has log=True, so its low and its high must both be above 0")
        if self.step is not None:
            validate.number(f"the step of {name!r}", validate.positive("step", self.step), 0, abs(self.high - self.low))
        return parse_control(self.knob, self.fader)

    def check_value(self, name: str, value: object) -> Any:
        """Return a value that the user has set, or raise ValueError. A choice is returned as its label."""
        if self.labels:
            return validate.choice(f"value for {name!r}:", _make_label(value), self.labels)
        return self._snap(validate.number(f"the value of {name!r}", value, *sorted((self.low, self.high))))

    def value_at(self, position: float) -> Any:
        if self.labels:
            count = len(self.labels)
            return self.labels[min(int(position * count), count - 1)]
        if self.is_log:
            return self._snap(float(self.high) if position == 1 else self.low * (self.high / self.low) ** position)
        return self._snap(self.low + position * (self.high - self.low))

    def has_range_of(self, other: "Declaration") -> bool:
        return self.has_limits_of(other) and (self.step, self.is_log) == (other.step, other.is_log)

    def has_limits_of(self, other: "Declaration") -> bool:
        return (self.low, self.high) == (other.low, other.high) and self.labels == other.labels

    def count_values(self) -> float:
        """Return how many different values it can have."""
        if self.labels:
            return len(self.labels)
        return self._count_steps(self.step) + 1 if self.step else math.inf

    def position_of(self, value: Any) -> float:
        if self.labels:
            return (self.labels.index(value) + 0.5) / len(self.labels)
        if self.is_log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return float((value - self.low) / (self.high - self.low))

    def fit(self, value: Any, fallback: Any) -> Any:
        """Clip a value from an earlier range to this one. Return `fallback` if it is not a possible value at all."""
        if self.labels:
            return value if value in self.labels else fallback
        low, high = sorted((self.low, self.high))
        return self._snap(min(max(value, low), high)) if isinstance(value, int | float) else fallback

    def format_value(self, value: Any) -> str:
        """Return a value as text, with enough decimals to tell a knob's steps apart, and with no exponent."""
        if self.labels:
            return str(value)
        magnitude = math.floor(math.log10(abs(value if self.is_log else self.high - self.low) * 2))
        decimals = MAX_DECIMALS if self.step else min(max(2 - magnitude, 0), MAX_DECIMALS)
        text = f"{value:z.{decimals}f}"
        return text.rstrip("0").removesuffix(".") if decimals else text

    def _snap(self, value: float) -> float:
        """Return the nearest value that is a whole number of steps from `low`, and is not past `high`."""
        if not self.step:
            return value
        count = min(round(abs(value - self.low) / self.step), self._count_steps(self.step))
        direction = 1 if self.high > self.low else -1
        return round(self.low + direction * count * self.step, MAX_DECIMALS)

    def _count_steps(self, step: float) -> int:
        return math.floor(abs(self.high - self.low) / step + 1e-9)


def label_choices(choices: Iterable[Any], default: object) -> tuple[Sequence[Any], tuple[Label, ...], Label]:
    """Return the choices as a list, a unique label for each, and the label of the default."""
    if isinstance(choices, str | set | frozenset) or not isinstance(choices, Iterable):
        raise ValueError(f"choices takes a list, not {choices!r:.60}")
    choices = list(islice(choices, MAX_CHOICES + 1))
    labels: list[Label] = []
    for number, choice in enumerate(choices, 1):
        label = _make_label(choice)
        labels.append(f"{label} {number}" if label in labels else label)
    if default is None:
        return choices, tuple(labels), None
    matches = (label for choice, label in zip(choices, labels, strict=True) if _is_same(choice, default))
    return choices, tuple(labels), next(matches, _make_label(default))


def _is_same(choice: Any, default: Any) -> bool:
    """Return whether the two are one object, or are equal numbers, whether numpy's or Python's."""
    are_numbers = isinstance(choice, numbers.Number) and isinstance(default, numbers.Number)
    return choice is default or (are_numbers and bool(choice == default))


def _make_label(choice: Any) -> Label:
    if choice is None or isinstance(choice, str | int) or (isinstance(choice, float) and math.isfinite(choice)):
        return choice
    text = str(getattr(choice, "__name__", choice))
    return type(choice).__name__ if " at 0x" in text else text  # A memory address would differ in every run.
