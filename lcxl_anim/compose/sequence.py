"""Sections in time."""

from __future__ import annotations

import bisect
import itertools
from typing import Any, NamedTuple

from .. import checks
from ..art.arrays import Picture
from ..clock.beats import EPSILON, count
from ..frame import Sketch
from .composite import Composite, checked, later, length_of, numbered, unpacked
from .runner import DroppedOut, Runner
from .transition import TRANSITIONS, Transition, in_transition


class _Section(NamedTuple):
    sketch: Sketch
    beats: float
    transition: str


def sequence(
    *sections: Sketch | tuple[Sketch, float] | tuple[Sketch, float, Transition],
    loop: bool = True,
    transition: Transition = "cut",
    fade: float = 1,
) -> Sketch:
    """Sections one after another, each `(sketch, beats)` or `(sketch, beats, transition)`.

    A transition is "cut", "crossfade", "wipe" or "dissolve". It takes a section's first `fade` beats, while the one
    before it plays on. Each section sees its own `f.beat` from 0 and starts with a new state, so what plays depends on
    the song position alone.
    """
    parts = [_section(section, transition) for section in unpacked(sections)]
    if not parts:
        raise ValueError("a sequence needs at least one section")
    return Sequence(parts, loop, checks.number("fade", fade, 0))


class Sequence(Composite):
    """Sections one after another, made by `sequence`."""

    def __init__(self, sections: list[_Section], loop: bool, fade: float) -> None:
        *self._starts, self._lap = itertools.accumulate((section.beats for section in sections), initial=0.0)
        super().__init__("sequence", self._lap, (section.sketch for section in sections))
        self._sections, self._loop, self._fade = sections, loop, fade
        self._numbers = numbered([section.sketch for section in sections])

    def draw(self, runner: Runner) -> None:
        beat = runner.moment.beat
        laps = count(beat, self._lap)
        if laps < 0:
            runner.moment.expect(0)
        if laps < 0 or (laps and not self._loop):
            return
        index = max(bisect.bisect_right(self._starts, beat - laps * self._lap + EPSILON) - 1, 0)
        # A turn is one playing of a section: turns count on through every lap.
        turn, section = laps * len(self._sections) + index, self._sections[index]
        runner.moment.expect(self._start(turn + 1))
        picture, span, into = self._play(runner, turn), min(self._fade, section.beats), max(beat - self._start(turn), 0)
        if picture is None and runner.is_waiting:  # a slow section, which will have its turn after the beat
            picture = runner.picture
        if turn and section.transition != "cut" and into < span:
            before = self._play(runner, turn - 1, is_fading=True)
            picture = in_transition(runner.frame, before, picture, section.transition, into / span)
        if picture is None:
            raise DroppedOut
        runner.put(picture)

    def _start(self, turn: int) -> float:
        laps, index = divmod(turn, len(self._sections))
        return laps * self._lap + self._starts[index]

    def _play(self, runner: Runner, turn: int, is_fading: bool = False) -> Picture | None:
        index, moment = turn % len(self._sections), later(runner.moment, self._start(turn))
        moment = moment._replace(is_fading=True) if is_fading else moment
        return runner.run_part(self._sections[index].sketch, moment, key=turn, nth=self._numbers[index])


def _section(section: Any, transition: str) -> _Section:
    if callable(section) and length_of(section):
        section = (section, length_of(section))
    if not isinstance(section, tuple | list) or len(section) not in (2, 3):
        raise ValueError(f"a section is (sketch, beats) or (sketch, beats, transition), not {section!r:.60}")
    sketch, beats, kind = (*section, transition)[:3]
    return _Section(
        checked(sketch), checks.positive("a section's beats", beats), checks.choice("transition", kind, TRANSITIONS)
    )
