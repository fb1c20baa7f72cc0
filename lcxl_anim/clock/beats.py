"""Positions in beats, and the ways in which a frame or a note is placed in time."""

import math
from typing import NamedTuple

EPSILON = 1e-9  # The part of a beat that rounding may take from a position that is exact on paper.
JUST_BEFORE = 1e-6  # A frame whose `since` is this many beats short of a position still reaches that position.
MAX_BEAT_LATENESS = 0.05  # The seconds for which a beat's frame is still worth showing late.


class FrameTime(NamedTuple):
    """When a frame should be seen, and which part of the song it covers."""

    due: float  # The time at which it should be seen.
    beat: float
    since: float  # The position of the frame before.
    next_beat_due: float = math.inf
    # The end of a DAW's loop and its start are one downbeat, but the end may be drawn before the jump is known. So on
    # the first frame after a jump, this gives the seconds within which a beat that was drawn is the one jumped to.
    jump_window: float | None = None
    is_stopped: bool = False
    keyframe_at: float = math.inf  # The time of the next hit. This frame comes before that hit, or is on it.

    @property
    def is_held(self) -> bool:
        """True if seconds pass in this frame, but the position stands still."""
        return self.since == self.beat

    @property
    def is_on_beat(self) -> bool:
        """True if the frame has just arrived at a whole beat."""
        return self.beat % 1 == 0 and not self.is_held


class Instant(NamedTuple):
    """The time at which a MIDI message should leave.

    If it has a song `position`, it follows changes of tempo, and holds only until the song next jumps. Otherwise it is
    a plain time in `seconds`.

    While the song stands still, an instant has no `position`, and its `held_position` says where the song stands.
    Frames are drawn ahead, so the song may start to play before `seconds`. The message then leaves as soon as the song
    starts, so that it comes before the first notes.
    """

    seconds: float
    position: float | None = None
    jump_number: int = 0  # The number of the clock's latest jump when the position was worked out.
    held_position: float | None = None

    def plus(self, beats: float, bpm: float) -> "Instant":
        """Return the instant that is `beats` later."""
        position = None if self.position is None else self.position + beats
        held_position = None if self.held_position is None else self.held_position + beats
        return Instant(self.seconds + beats * 60 / bpm, position, self.jump_number, held_position)


def count_spans(beat: float, beats: float) -> int:
    """Return how many whole spans of `beats` lie before `beat`."""
    return math.floor((beat + EPSILON) / beats)


def round_position(beat: float) -> float:
    """Take the rounding errors out of a position that was worked out, so that `int(f.beat * 3)` is not one short."""
    if not math.isfinite(beat):
        return beat
    exact = round(beat * 1024) / 1024
    return exact if abs(beat - exact) < EPSILON / 2 else beat + EPSILON / 10
