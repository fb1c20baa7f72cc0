"""Rhythms: patterns of steps that repeat in time with the beat."""

from __future__ import annotations

import bisect
import math
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..util import validate
from ..util.calls import remember_call
from .colors import Color, color
from .waves import Values

MAX_STEPS = 4096
_SYMBOL_VALUES = {"x": 1.0, "X": 1.0, "o": 0.5, ".": 0.0, "-": 0.0, "_": 0.0}
_SEPARATORS = " |\t\r\n"  # These only make a pattern easier to read.
_NOTE_NAME = re.compile(r"[a-g][#bs♯♭]?-?\d", re.IGNORECASE)
_EPSILON = 1e-9  # This keeps a rounding error from putting a position just before the step that it is on.


class Hits(NamedTuple):
    """The steps of a rhythm that are not rests. They are numbered from beat 0 onwards, through every lap."""

    beats: Sequence[float]  # The position of each within a lap.
    levels: Sequence[float]
    lap: float  # The beats after which they repeat.

    @classmethod
    def every(cls, beats: float) -> Hits:
        """Return a full hit on every multiple of `beats`."""
        return cls([0], [1], beats)

    @classmethod
    def once(cls, beat: float) -> Hits:
        """Return a single hit. Its lap is so long that it never comes round again."""
        return cls([beat], [1], max(beat, 0) + 1e9)

    def count_up_to(self, beat: float) -> int:
        """Return how many hits lie at or before `beat`."""
        laps, beat_in_lap = divmod(beat + _EPSILON, self.lap)
        return max(int(laps) * len(self.beats) + bisect.bisect_right(self.beats, beat_in_lap), 0)

    def next_after(self, beat: float) -> float:
        """Return the position of the first hit after `beat`."""
        return self.get_hit(self.count_up_to(beat))[0]

    def get_hit(self, number: int) -> tuple[float, float]:
        """Return a hit's position and level. If the rhythm has only rests, the position is infinite."""
        if not self.beats:
            return math.inf, 0
        laps, index = divmod(number, len(self.beats))
        return laps * self.lap + self.beats[index], self.levels[index]


class Rhythm:
    """A repeating pattern of steps, made by `steps` or `euclid`. Call it for the value of the step that is playing.

        kick = steps("x...x..o")
        f.leds[:] = kick(f.beat)

    It takes a beat, an array of beats or a frame.
    """

    def __init__(self, values: ArrayLike, step: float, swing: float, glide: bool) -> None:
        self._values = np.asarray(values, float)
        self._step = validate.positive("step", step)
        self._swing = validate.number("swing", swing, 0, 0.9)
        self._has_glide = glide
        count = validate.integer("the number of steps", len(self._values), 1, MAX_STEPS)
        # Look through two laps, since the hit before a lap's first steps may lie in the lap before.
        indices = np.arange(2 * count)
        is_hit = np.tile(self._values.reshape(count, -1).any(axis=1), 2)
        latest_hits = np.maximum.accumulate(np.where(is_hit, indices, 0))
        self._steps_since_hit = (indices - latest_hits)[count:]

    def __call__(self, beat: Any) -> Values:
        beat = getattr(beat, "beat", beat)
        index = self._find_step(beat)
        value = self._get_value(index)
        if not self._has_glide:
            return value
        start = self._get_start(index)
        progress = (beat - start) / (self._get_start(index + 1) - start)
        return value + self._scale(self._get_value(index + 1) - value, progress)

    def envelope(self, beat: Any, decay: float = 0.5) -> Values:
        """Return the value of the latest hit, dying away to 0.

            f.leds[:] = steps("x...x..o").envelope(f.beat, decay=1)

        `beat` is a beat, an array of beats or a frame, so `opacity=kick.envelope` works too.
        `decay` is how many beats a hit takes to reach 0.
        """
        beat = getattr(beat, "beat", beat)
        index = self._find_step(beat)
        hit_index = index - self._steps_since_hit[index % len(self._steps_since_hit)]
        age = beat - self._get_start(hit_index)
        remaining = np.clip(1 - age / validate.positive("decay", decay), 0, 1)
        return self._scale(self._get_value(hit_index), remaining**2)

    @cached_property
    def _hits(self) -> Hits:
        count = len(self._values)
        if count % 2:
            count *= 2  # Swing repeats only after an even number of steps.
        indices = np.arange(count)
        levels = self._get_value(indices).reshape(count, -1).max(axis=1)
        is_hit = levels > 0
        return Hits(self._get_start(indices)[is_hit].tolist(), levels[is_hit].tolist(), count * self._step)

    def _find_step(self, beat: ArrayLike) -> Values:
        """Return the index of the step that is playing, counted from beat 0 through every lap."""
        pair, steps_into_pair = np.divmod(np.divide(beat, self._step) + _EPSILON, 2)
        is_second = steps_into_pair >= 1 + self._swing
        return (2 * pair + is_second).astype(int)

    def _get_start(self, index: Values) -> Values:
        """Return the beat on which a step starts. Swing delays the second step of each pair."""
        return (index + (index % 2) * self._swing) * self._step

    def _get_value(self, index: Values) -> Values:
        return self._values.take(index % len(self._values), axis=0)

    def _scale(self, values: Values, factor: Values) -> Values:
        """Multiply each value by its factor, whether the values are numbers or colours."""
        if self._values.ndim > 1:
            factor = np.asarray(factor)[..., None]
        return values * factor


def get_hits(rhythm: Rhythm) -> Hits:
    """Return a rhythm's hits. As a member of `Rhythm`, this would be public, and could never be taken back."""
    return rhythm._hits  # noqa: SLF001


@remember_call
def steps(
    pattern: str | Sequence[Color | None], step: float = 0.25, *, swing: float = 0, glide: bool = False
) -> Rhythm:
    """Make a rhythm from text, or from a list of numbers or colours. Call it with a beat for its value.

        kick = steps("x..x ..o.")
        tint = steps(["red", "blue"], 4, glide=True)
        f.leds[:] = tint(f.beat) * kick.envelope(f.beat)

    In text, "x" is a hit (1), "o" is a soft hit (0.5) and "." is a rest (0). Spaces and "|" are ignored.
    In a list, 0 or None is a rest, and a list of note numbers is a chord.
    `step` is the length of a step in beats, a sixteenth note by default.
    `swing` delays every second step by that fraction of a step, up to 0.9. A third gives triplets.
    With `glide`, each value slides into the next.
    """
    if isinstance(pattern, str):
        return Rhythm(_parse_pattern(pattern), step, swing, glide)
    return Rhythm(_parse_items(pattern), step, swing, glide)


@remember_call
def euclid(hits: int, length: int, *, step: float = 0.25, offset: int = 0, swing: float = 0) -> Rhythm:
    """Make a Euclidean rhythm, whose hits are spread as evenly as possible.

        tresillo = euclid(3, 8)  # The same as steps("x..x..x.").
        f.leds[:] = tresillo.envelope(f.beat)

    It has `hits` hits in `length` steps. `offset` is the step of the first hit, counted from 0.
    `step` is the length of a step in beats, and `swing` delays every second step by that fraction of a step.
    """
    length = validate.integer("length", length, 1, MAX_STEPS)
    hits = validate.integer("hits", hits, 0, length)
    offset = validate.integer("offset", offset, -MAX_STEPS, MAX_STEPS)
    is_hit = ((np.arange(length) - offset) * hits) % length < hits
    return Rhythm(is_hit, step, swing, glide=False)


def _parse_items(pattern: Sequence[Any]) -> ArrayLike:
    """Turn a list of numbers, colours, chords and rests into an array with one row for each step."""
    validate.integer("the number of steps", len(pattern), 1, MAX_STEPS)
    items = [_drop_rests(item) for item in pattern]
    rows = [np.atleast_1d(item).tolist() or [0] for item in items]  # An empty chord is a rest.
    for value in (value for row in rows for value in row):
        if isinstance(value, str) and _NOTE_NAME.fullmatch(value):
            raise ValueError(f"steps takes notes as numbers, such as 60 for middle C, and not as names like {value!r}")
    if any(isinstance(item, str) for item in items):
        return np.array([color(item) for item in items])
    if all(np.ndim(item) == 0 for item in items):
        return np.array(items)
    # A smaller chord repeats its last note, which `f.note` plays only once.
    width = max(map(len, rows))
    return np.array([row + row[-1:] * (width - len(row)) for row in rows])


def _drop_rests(item: Any) -> Any:
    """Return 0 for a step that is None, and a chord without the notes in it that are None."""
    if isinstance(item, list | tuple | set):
        return [value for value in item if value is not None]
    return 0 if item is None else item


def _parse_pattern(pattern: str) -> list[float]:
    values = []
    for position, symbol in enumerate(pattern, 1):
        if symbol in _SYMBOL_VALUES:
            values.append(_SYMBOL_VALUES[symbol])
        elif symbol not in _SEPARATORS:
            raise ValueError(
                f"character {position} of the pattern is {symbol!r}; use x (hit), o (soft hit) or . (rest)"
            )
    return values
