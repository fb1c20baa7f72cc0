"""Sections in time."""

import bisect
import itertools
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import checks
from ..art.arrays import Picture
from ..clock.beats import EPSILON, count
from ..frame import Frame, Sketch
from ..surface import SCREEN_SHAPE
from .blend import between
from .parts import checked, inside, later, length_of, named, put, unpacked

Transition = Literal["cut", "crossfade", "wipe", "dissolve"]
TRANSITIONS = ("cut", "crossfade", "wipe", "dissolve")
_SCREEN_X = ((np.arange(SCREEN_SHAPE[1]) + 0.5) / SCREEN_SHAPE[1]).astype(np.float32)
# A fixed, evenly scattered order in which to dissolve: the fractions of the golden ratio, stirred by squaring.
_SCATTER = (np.arange(1, np.prod(SCREEN_SHAPE) + 1) ** 2 * 0.618033988749895 % 1).astype(np.float32)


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

    A transition takes a section's first `fade` beats, while the one before it plays on. Each section sees its own
    `f.beat` from 0 and starts with a new state, so what plays depends on the song position alone.
    """
    parts = [_section(section, transition) for section in unpacked(sections)]
    if not parts:
        raise ValueError("a sequence needs at least one section")
    fade = checks.number("fade", fade, 0)
    *starts, length = itertools.accumulate((part.beats for part in parts), initial=0.0)

    def start_of(turn: int) -> float:
        laps, index = divmod(turn, len(parts))
        return laps * length + starts[index]

    def play(f: Frame, turn: int) -> Picture:
        return inside(f, parts[turn % len(parts)].sketch, later(f._now, start_of(turn)), key=turn)

    @named("sequence", length)
    def sequenced(f: Frame) -> None:
        laps = count(f.beat, length)
        if laps < 0 or (laps and not loop):
            return
        index = max(bisect.bisect_right(starts, f.beat - laps * length + EPSILON) - 1, 0)
        turn, part = laps * len(parts) + index, parts[index]
        picture, span, into = play(f, turn), min(fade, part.beats), max(f.beat - start_of(turn), 0)
        if turn and part.transition != "cut" and into < span:
            picture = between(play(f, turn - 1), picture, *_shares(f, part.transition, into / span))
        put(f, picture)

    return sequenced


def _section(section: Any, transition: str) -> _Section:
    if callable(section) and length_of(section):
        section = (section, length_of(section))
    if not isinstance(section, tuple | list) or len(section) not in (2, 3):
        raise ValueError(f"a section is (sketch, beats) or (sketch, beats, transition), not {section!r:.60}")
    sketch, beats, kind = (*section, transition)[:3]
    return _Section(
        checked(sketch), checks.positive("a section's beats", beats), checks.choice("transition", kind, TRANSITIONS)
    )


def _shares(f: Frame, transition: str, progress: float) -> tuple[Any, Any]:
    """How much of the new section shows on each LED, and on each pixel of the screen."""
    if transition == "wipe":
        return np.clip(f.x, 0, 0.999)[:, None] < progress, progress > _SCREEN_X
    if transition == "dissolve":
        return _SCATTER[: len(f.x), None] < progress, _SCATTER.reshape(SCREEN_SHAPE) < progress
    return progress, progress
