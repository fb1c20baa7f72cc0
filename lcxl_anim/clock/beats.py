"""Positions in beats, and the time of a frame."""

import math
from typing import NamedTuple

EPSILON = 1e-9  # of a beat: what rounding may take from a position that is exact on paper
JUST_BEFORE = 1e-6  # of a beat: a frame whose `since` is this much short of a position reaches that position
GRACE = 0.05  # seconds for which a beat's frame is still worth showing late


class FrameTime(NamedTuple):
    due: float  # when it should be seen
    beat: float
    since: float  # the position of the frame before
    next_beat_due: float = math.inf
    jumped_at: float | None = None  # on the first after a jump: the time from which a beat is the one jumped to
    is_stopped: bool = False
    cue_at: float = math.inf  # when the next note may start. This frame is one of those up to that

    @property
    def on_beat(self) -> bool:
        return self.beat % 1 == 0 and self.since != self.beat


def count(beat: float, beats: float) -> int:
    """How many whole spans of `beats` lie before `beat`."""
    return math.floor((beat + EPSILON) / beats)
