"""The clock that a show keeps for itself."""

import math
from typing import NamedTuple

from .base import Jump, Realignment

MAX_TAP_GAP = 3.0  # seconds between taps that start a new count
MAX_TAPS = 8


class Anchor(NamedTuple):
    seconds: float
    beat: float
    bpm: float
    running: bool
    jump: Jump


class InternalClock:
    """Position is a straight line from the last change, so it cannot drift. Each change is one assignment."""

    jump_tolerance, loop_end = 0.0, math.inf

    def __init__(self, bpm: float, seconds: float) -> None:
        self._anchor = Anchor(seconds, 0.0, bpm, True, Jump())
        self._taps: list[float] = []

    @property
    def bpm(self) -> float:
        return self._anchor.bpm

    @property
    def running(self) -> bool:
        return self._anchor.running

    @property
    def last_jump(self) -> Jump:
        return self._anchor.jump

    @property
    def status(self) -> str:
        return ""

    def beat_at(self, seconds: float) -> float:
        start, beat, bpm, running, _ = self._anchor
        return beat + max(seconds - start, 0) * bpm / 60 if running else beat

    def time_at(self, beat: float) -> float:
        start, first, bpm, running, _ = self._anchor
        return start + (beat - first) * 60 / bpm if running else math.inf

    def has_reached(self, beat: float, seconds: float) -> bool:
        return True  # we are the source

    def begin(self, seconds: float) -> None:
        self.seek(0, seconds)

    def set_bpm(self, bpm: float, seconds: float) -> None:
        self._anchor = self._make_anchor(seconds)._replace(bpm=bpm)

    def set_running(self, running: bool, seconds: float) -> None:
        self._anchor = self._make_anchor(seconds)._replace(running=running)

    def seek(self, beat: float, seconds: float, running: bool | None = None) -> None:
        jump = Jump(self.last_jump.number + 1, float(beat))
        self._anchor = Anchor(seconds, jump.beat, self.bpm, self.running if running is None else running, jump)

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        self._realign(round(self.beat_at(seconds) / beats_per_bar) * float(beats_per_bar), seconds)

    def tap(self, seconds: float) -> None:
        """From the second tap on, the tempo is the mean of the latest taps. The position does not jump."""
        if self._taps and seconds - self._taps[-1] < 0.06:
            return  # a bouncing contact: faster than the top tempo
        if self._taps and seconds - self._taps[-1] > MAX_TAP_GAP:
            self._taps = []
        taps = self._taps = [*self._taps, seconds][-MAX_TAPS:]
        if len(taps) > 1:
            self.set_bpm(60 * (len(taps) - 1) / (taps[-1] - taps[0]), seconds)

    def _realign(self, beat: float, seconds: float) -> None:
        self._anchor = Anchor(seconds, beat, self.bpm, self.running, Realignment(self.last_jump.number + 1, beat))

    def _make_anchor(self, seconds: float) -> Anchor:
        return self._anchor._replace(seconds=max(seconds, self._anchor.seconds), beat=self.beat_at(seconds))
