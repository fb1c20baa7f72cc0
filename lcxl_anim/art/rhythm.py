"""Patterns that repeat over beats."""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..util import validate
from .colors import Color, color
from .waves import Values

_SYMBOL_VALUES = {"x": 1.0, "X": 1.0, "o": 0.5, ".": 0.0, "-": 0.0, "_": 0.0}
_SEPARATORS = " |\t\r\n"
MAX_STEPS = 4096


class Hits(NamedTuple):
    """The steps of a rhythm that are no rests, numbered on from beat 0 through every lap."""

    beats: Sequence[float]  # within a lap
    levels: Sequence[float]
    lap: float

    @classmethod
    def every(cls, beats: float) -> Hits:
        return cls([0], [1], beats)

    def count_up_to(self, beat: float) -> int:
        """How many lie at or before a position."""
        laps, within = divmod(beat + 1e-9, self.lap)
        return max(int(laps) * len(self.beats) + bisect.bisect_right(self.beats, within), 0)

    def next_after(self, beat: float) -> float:
        """Return the position of the first hit after `beat`."""
        return self.get_hit(self.count_up_to(beat))[0]

    def get_hit(self, number: int) -> tuple[float, float]:
        """One's position and level. Where there are only rests, it never comes."""
        if not self.beats:
            return math.inf, 0
        laps, index = divmod(number, len(self.beats))
        return laps * self.lap + self.beats[index], self.levels[index]


class Rhythm:
    """Call it with a beat, an array of beats or a frame, for the value of the step that is playing."""

    def __init__(self, values: ArrayLike, step: float, swing: float, glide: bool) -> None:
        self._values = np.asarray(values, float)
        self._step = validate.positive("step", step)
        self._swing = validate.number("swing", swing, 0, 0.9)
        self._glide = glide
        count = validate.integer("the number of steps", len(self._values), 1, MAX_STEPS)
        # For each step, how many steps back the latest one that is not a rest lies.
        twice = np.arange(2 * count)
        sounding = np.tile(self._values.reshape(count, -1).any(axis=1), 2)
        self._steps_since_hit = (twice - np.maximum.accumulate(np.where(sounding, twice, 0)))[count:]

    def __call__(self, beat: Any) -> Values:
        index = self._find_step(beat := getattr(beat, "beat", beat))
        if not self._glide:
            return self._get_value(index)
        share = (beat - self._get_start(index)) / (self._get_start(index + 1) - self._get_start(index))
        return self._get_value(index) + self._scale(self._get_value(index + 1) - self._get_value(index), share)

    def envelope(self, beat: Any, decay: float = 0.5) -> Values:
        """The latest hit's value, dying away to 0 over `decay` beats."""
        index = self._find_step(beat := getattr(beat, "beat", beat))
        hit = index - self._steps_since_hit[index % len(self._steps_since_hit)]
        left = np.clip(1 - (beat - self._get_start(hit)) / validate.positive("decay", decay), 0, 1)
        return self._scale(self._get_value(hit), left**2)

    @cached_property
    def _hits(self) -> Hits:
        count = len(self._values)
        index = np.arange(count * (1 + count % 2))  # swing comes round after an even number of steps
        levels = self._get_value(index).reshape(len(index), -1).max(axis=1)
        return Hits(self._get_start(index)[levels > 0].tolist(), levels[levels > 0].tolist(), len(index) * self._step)

    def _find_step(self, beat: ArrayLike) -> Values:
        pair, within = np.divmod(np.divide(beat, self._step) + 1e-9, 2)
        return (2 * pair + (within >= 1 + self._swing)).astype(int)

    def _get_start(self, index: Values) -> Values:
        return (index + index % 2 * self._swing) * self._step

    def _get_value(self, index: Values) -> Values:
        return self._values.take(index % len(self._values), axis=0)

    def _scale(self, values: Values, share: Values) -> Values:
        return values * (np.asarray(share)[..., None] if self._values.ndim > 1 else share)


def get_hits(rhythm: Rhythm) -> Hits:
    return rhythm._hits  # noqa: SLF001 (a member without the underscore would be public, and so for good)


def steps(pattern: str | Sequence[Color], step: float = 0.25, *, swing: float = 0, glide: bool = False) -> Rhythm:
    """A rhythm from text such as "x..x..o." (hit, rest, soft hit), or from a list of numbers or colours.

    `step` is in beats. `swing` delays every second step by that share of a step. `glide` slides between values.
    """
    if not isinstance(pattern, str):
        colored = any(isinstance(item, str) for item in pattern)
        return Rhythm([color(item) for item in pattern] if colored else np.array(pattern), step, swing, glide)
    for place, mark in enumerate(pattern, 1):
        if mark not in _SYMBOL_VALUES and mark not in _SEPARATORS:
            raise ValueError(f"character {place} of the pattern is {mark!r}; use x (hit), o (soft hit) or . (rest)")
    return Rhythm([_SYMBOL_VALUES[mark] for mark in pattern if mark in _SYMBOL_VALUES], step, swing, glide)


def euclid(hits: int, length: int, *, step: float = 0.25, offset: int = 0, swing: float = 0) -> Rhythm:
    """`hits` spread as evenly as can be over `length` steps, the first of them on step `offset`."""
    length = validate.integer("length", length, 1, MAX_STEPS)
    hits = validate.integer("hits", hits, 0, length)
    offset = validate.integer("offset", offset, -MAX_STEPS, MAX_STEPS)
    return Rhythm((np.arange(length) - offset) * hits % length < hits, step, swing, False)
