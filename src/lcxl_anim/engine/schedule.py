"""Which moment to draw next. Frames sit on the beat grid, and one of each beat's is exactly on the beat."""

import math
from typing import NamedTuple

from ..clock.base import Clock

GRACE = 0.05  # seconds for which a beat's frame is still worth showing late
_JUST = 1e-6


class Slot(NamedTuple):
    due: float  # when it should be seen
    beat: float
    since: float  # the position of the frame before
    next_beat_due: float = math.inf

    @property
    def on_beat(self) -> bool:
        return self.beat % 1 == 0 and self.since != self.beat


class Schedule:
    def __init__(self, clock: Clock, fps: float, latency: float) -> None:
        self._clock, self._fps, self._latency = clock, fps, latency
        self._jumps = clock.jumps
        self._reached: float | None = None  # the last position drawn while moving; None after a jump
        self._due = -math.inf

    def peek(self, now: float) -> Slot:
        clock = self._clock
        if self._jumps != clock.jumps:
            self._jumps, self._reached, self._due = clock.jumps, None, -math.inf
        if clock.time_at(0) == math.inf:
            # Frames are drawn ahead, so one may be past the stop. Hold there and do not step back.
            beat = max(clock.beat_at(now), self._reached or 0.0)
            return Slot(max(self._due + 1 / self._fps, now), beat, beat)
        per_beat = max(round(self._fps * 60 / clock.bpm), 1)
        if self._reached is None:
            beat = self._or_recent_beat(clock.beat_at(now), now + self._latency, -math.inf)
            since = beat - _JUST
        else:
            since = self._reached
            beat = (math.floor(since * per_beat + _JUST) + 1) / per_beat
        current = math.floor(clock.beat_at(now - self._latency) * per_beat) / per_beat
        if current > beat:  # running late: skip, never queue
            beat = self._or_recent_beat(current, now, since)
        due = min(self._time_of(beat), now + 3600)  # finite, even if another thread has just stopped the clock
        return Slot(due, beat, since, self._time_of(math.floor(beat) + 1))

    def take(self, slot: Slot) -> None:
        self._due = slot.due
        if slot.since != slot.beat:
            self._reached = slot.beat

    def _time_of(self, beat: float) -> float:
        return self._clock.time_at(beat) + self._latency

    def _or_recent_beat(self, beat: float, now: float, after: float) -> float:
        whole = float(math.floor(beat))
        return whole if whole > after and now - self._time_of(whole) < GRACE else beat
