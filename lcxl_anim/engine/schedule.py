"""Which moment to draw next. Frames sit on the beat grid, and one of each beat's is exactly on the beat."""

import math

from ..clock.base import Clock
from ..clock.beats import GRACE, JUST_BEFORE, FrameTime


class Schedule:
    def __init__(self, clock: Clock, fps: float, latency: float, now: float) -> None:
        self._clock, self._fps, self._latency = clock, fps, latency
        self._jump, self._moving = clock.last_jump, True
        self._changed_at = -math.inf  # when the clock last jumped or stopped
        self._reached: float | None = None  # the last position drawn while moving; None after a jump
        self._last = FrameTime(-math.inf, 0.0, 0.0)
        if (joined := (now - self._time_of(0)) * clock.bpm / 60) > self._jump.beat:  # a show that is under way
            self._reached = joined

    def peek(self, now: float) -> FrameTime:
        clock, last = self._clock, self._last
        jump, moving = clock.last_jump, clock.time_at(0) < math.inf
        if jump != self._jump:
            self._jump, self._reached, self._changed_at = jump, None, now
            last = self._last = last._replace(due=min(last.due, now))
        if moving != self._moving:
            self._moving, self._changed_at = moving, now
        if not moving:
            # Frames are drawn ahead, so one may be past the stop. Hold there and do not step back.
            beat = max(clock.beat_at(now), self._reached or 0.0)
            return self._held(beat if now >= self._changed_at + self._latency else last.beat, now)
        per_second = clock.bpm / 60
        per_beat = max(round(self._fps / per_second), 1)
        if self._reached is None:
            beat, since = jump.beat, jump.beat - JUST_BEFORE
        else:
            beat, since = (
                (math.floor(max(self._reached, last.beat) * per_beat + JUST_BEFORE) + 1) / per_beat,
                self._reached,
            )
        due = self._time_of(beat)
        if (behind := (now - due) * per_second) * per_beat >= 1:  # skip, and never queue
            beat = self._or_recent_beat(math.floor((beat + behind) * per_beat) / per_beat, now, since)
            due = self._time_of(beat)
        if due > max(last.due, now) + 2.5 * max(1 / self._fps, 1 / (per_beat * per_second)):
            # The clock has fallen back, or latency holds a jump up. Seconds and controls must go on meanwhile.
            return self._held(last.beat, now)._replace(next_beat_due=self._time_of(math.ceil(beat)))
        return FrameTime(due, beat, since, due + (math.floor(beat) + 1 - beat) / per_second)

    def take(self, when: FrameTime) -> None:
        self._last = when
        if when.since != when.beat:
            self._reached = when.beat

    def _held(self, beat: float, now: float) -> FrameTime:
        return FrameTime(max(self._last.due + 1 / self._fps, now), beat, beat)

    def _time_of(self, beat: float) -> float:
        return self._clock.time_at(beat) + self._latency

    def _or_recent_beat(self, beat: float, now: float, after: float) -> float:
        whole = float(math.floor(beat))
        return whole if whole > after and now - self._time_of(whole) < GRACE else beat
