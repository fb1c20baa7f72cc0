"""All that a frame is drawn from. The engine makes it, and combinators change it for their parts."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .audio.reading import NO_SOUND, Sound
from .clock.beats import count
from .controls import Event
from .desk import Deed, Master
from .phrase import Change, Phrase
from .triggers import Stroke, Trigger


class Score(Protocol):
    """Where one frame's notes go."""

    def expect(self, beats: float) -> None:
        """Have a frame drawn exactly so many of the show's beats after this one, and in good time."""

    def deed_for(self, sound: Phrase | Change, moment: Moment, layer: object, part: Hashable) -> Deed: ...


class Moment(NamedTuple):
    beat: float
    since: float  # the frame reaches every position after this one, up to `beat`
    bpm: float
    beats_per_bar: float
    t: float
    dt: float
    show_t: float  # `t` as the show has it, which no transform changes
    jumped_at: float | None  # on the first frame after a jump: the `t` from which a beat is the one jumped to
    is_stopped: bool  # and not only held for an instant, so that no boundary is on its way
    master: Master
    model: str
    held: NDArray[np.bool_]
    events: tuple[Event, ...] = ()
    strokes: tuple[Stroke, ...] = ()
    taken: frozenset[Trigger] = frozenset()  # by the scenes that this frame is inside
    is_fading: bool = False  # another has taken its place, so it still shows but does nothing to the outside
    speed: float = 1  # its beats to one of the show's
    score: Score | None = None  # if the show has an output for notes
    sound: Sound = NO_SOUND

    def reaches(self, beats: float) -> bool:
        return count(self.beat, beats) != count(self.since, beats)

    def expect(self, beat: float) -> None:
        """Say that a note may start at a later position."""
        if self.score:
            self.score.expect((beat - self.beat) / self.speed)

    def expect_multiple(self, beats: float) -> None:
        if self.score and beats:
            self.expect((count(self.beat, beats) + 1) * beats)
