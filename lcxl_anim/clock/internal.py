"""The clock that a show keeps for itself when it follows nothing."""

import math
from typing import NamedTuple

from .base import Jump, Realignment

MIN_TAP_GAP = 0.06  # A tap within this many seconds of the last is faster than the top tempo, so it is contact bounce.
MAX_TAP_GAP = 3.0  # A tap that comes more than this many seconds after the last starts a new series.
MAX_TAPS = 8  # The taps that the tempo is averaged over.


class Anchor(NamedTuple):
    """The whole state of a clock as of its last change: at the time `seconds`, the position was `beat`."""

    seconds: float
    beat: float
    bpm: float
    is_running: bool
    jump: Jump


class InternalClock:
    """A clock whose position is a straight line from its last change, so that it cannot drift.

    Each change replaces the anchor in one assignment, so another thread never sees half of a change.
    It implements `ShowClock`, in `base.py`.
    """

    # These two matter only to a clock that follows a looping DAW.
    jump_tolerance = 0.0
    loop_end = math.inf

    def __init__(self, bpm: float, seconds: float) -> None:
        self._anchor = Anchor(seconds, 0.0, bpm, True, Jump())
        self._taps: list[float] = []

    @property
    def bpm(self) -> float:
        return self._anchor.bpm

    @property
    def running(self) -> bool:
        return self._anchor.is_running

    @property
    def last_jump(self) -> Jump:
        return self._anchor.jump

    @property
    def status(self) -> str:
        return ""

    def beat_at(self, seconds: float) -> float:
        anchor_time, anchor_beat, bpm, is_running, _ = self._anchor
        return anchor_beat + max(seconds - anchor_time, 0) * bpm / 60 if is_running else anchor_beat

    def time_at(self, beat: float) -> float:
        anchor_time, anchor_beat, bpm, is_running, _ = self._anchor
        return anchor_time + (beat - anchor_beat) * 60 / bpm if is_running else math.inf

    def has_reached(self, beat: float, seconds: float) -> bool:
        return True  # There is no other source to wait for.

    def begin(self, seconds: float) -> None:
        self.seek(0, seconds)

    def set_bpm(self, bpm: float, seconds: float) -> None:
        self._anchor = self._make_anchor(seconds)._replace(bpm=bpm)

    def set_running(self, running: bool, seconds: float) -> None:
        self._anchor = self._make_anchor(seconds)._replace(is_running=running)

    def seek(self, beat: float, seconds: float, running: bool | None = None) -> None:
        jump = Jump(self.last_jump.number + 1, float(beat))
        is_running = self.running if running is None else running
        self._anchor = Anchor(seconds, jump.beat, self.bpm, is_running, jump)

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        nearest_bar = round(self.beat_at(seconds) / beats_per_bar)
        self._realign(nearest_bar * float(beats_per_bar), seconds)

    def tap(self, seconds: float) -> None:
        """Set the tempo to the mean of the latest taps, from the second tap on. The position does not jump."""
        if self._taps:
            gap = seconds - self._taps[-1]
            if gap < MIN_TAP_GAP:
                return
            if gap > MAX_TAP_GAP:
                self._taps = []
        taps = [*self._taps, seconds][-MAX_TAPS:]
        self._taps = taps
        if len(taps) > 1:
            self.set_bpm(60 * (len(taps) - 1) / (taps[-1] - taps[0]), seconds)

    def _realign(self, beat: float, seconds: float) -> None:
        """Move the bar line. Unlike other jumps, this never counts as the song starting again."""
        jump = Realignment(self.last_jump.number + 1, beat)
        self._anchor = Anchor(seconds, beat, self.bpm, self.running, jump)

    def _make_anchor(self, seconds: float) -> Anchor:
        """Return the anchor moved along its line to `seconds`.

        Just after a start, the anchor lies in the future by the start's delay. It then stays there.
        """
        return self._anchor._replace(seconds=max(seconds, self._anchor.seconds), beat=self.beat_at(seconds))
