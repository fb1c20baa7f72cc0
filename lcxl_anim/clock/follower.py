"""Following someone else's MIDI clock."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..util import validate
from .base import CONTINUE, PULSE, PULSES_PER_BEAT, PULSES_PER_SIXTEENTH, SONG_POSITION, START, STOP, Jump
from .fit import PulseFit


class _Trajectory(NamedTuple):
    """Where the position goes from `since` on, in pulses: from `start` onto the fitted line, with no step back."""

    since: float
    start: float
    line: float = 0.0  # the fitted line's position at `since`
    period: float = math.inf  # infinite while the position holds

    def position_at(self, seconds: float) -> float:
        if self.period == math.inf or seconds <= self.since:
            return self.start
        moved, ahead = (seconds - self.since) / self.period, self.start - self.line
        return self.line + moved + ahead * max(1 - moved / max(2 * ahead, 0.25), 0)


class ClockFollower:
    """Turns MIDI clock into a smooth song position. It has no thread and no port: feed it messages and their times."""

    def __init__(self, bpm: float = 120) -> None:
        """`bpm` is the tempo to assume until the pulses tell."""
        self._fit = PulseFit(60 / PULSES_PER_BEAT / validate.tempo(bpm))
        self._trajectory = _Trajectory(-math.inf, 0.0)
        self._resume_pulse: int | None = 0  # while the position holds: the position of the next pulse that plays
        self._origin = 0  # the number of the pulse at position 0
        self._is_running = self._is_stopped = False  # neither, until the source has said or done anything
        self._jump = Jump()

    @property
    def bpm(self) -> float:
        """The source's tempo, in beats a minute. It is followed while the source is stopped, too."""
        return 60 / PULSES_PER_BEAT / self._fit.period

    @property
    def running(self) -> bool:
        """Whether the source is playing, and not stopped."""
        return self._is_running

    @property
    def last_jump(self) -> Jump:
        """The `number` of the latest Start, Song Position or downbeat, and the `beat` that it led to."""
        return self._jump

    def feed(self, message: bytes | Sequence[int], seconds: float) -> None:
        """Take one MIDI message and the time of its arrival. Messages that are not about time are ignored."""
        if not len(message) or not math.isfinite(seconds):
            return
        seconds, status = max(seconds, self._fit.last_seen), message[0]
        if status == PULSE:
            self._handle_pulse(seconds)
        elif status in (START, CONTINUE):
            self._is_running, self._is_stopped = True, False
            if status == START:
                self._seek(0, seconds)
        elif status == STOP:
            self._handle_stop(seconds)
        elif status == SONG_POSITION and len(message) == 3:
            position = (int(message[1]) + 128 * int(message[2])) * PULSES_PER_SIXTEENTH
            if not self._is_at(position, seconds):
                self._seek(position, seconds)

    def beat_at(self, seconds: float) -> float:
        """The position at a time from the latest message on. It runs on at the last tempo if the pulses cease."""
        return self._trajectory.position_at(seconds) / PULSES_PER_BEAT

    def time_at(self, beat: float) -> float:
        """When the position reaches `beat` at the present tempo. Infinite while the position holds."""
        since, _, line, period = self._trajectory
        return since + (beat * PULSES_PER_BEAT - line) * period if period < math.inf else math.inf

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        """Make the pulse nearest to this moment the start of the nearest bar."""
        trajectory, bar = self._trajectory, beats_per_bar * PULSES_PER_BEAT
        here = trajectory.position_at(seconds)
        shift = round(round(here / bar) * bar) - round(here)
        if self._resume_pulse is not None:
            self._seek(round(here) + shift, seconds)
            return
        self._origin -= shift
        self._trajectory = trajectory._replace(start=trajectory.start + shift, line=trajectory.line + shift)
        self._record_jump(round(here) + shift)

    @property
    def _next_pulse(self) -> int:
        """The position of the next pulse that plays."""
        return self._fit.count + 1 - self._origin if self._resume_pulse is None else self._resume_pulse

    def _is_at(self, position: int, seconds: float) -> bool:
        """Whether a Song Position only confirms where we are. While playing, it may follow the pulse that it names."""
        if self._resume_pulse is not None:
            return position == self._resume_pulse
        return 0 <= self._next_pulse - position <= 1 and not self._fit.is_missing_pulses(seconds)

    def _handle_pulse(self, seconds: float) -> None:
        fit, position = self._fit, self._trajectory.position_at(seconds)
        self._is_running = not self._is_stopped  # a source that was already playing sends no Start
        fit.add(seconds, is_first=self._is_running and self._resume_pulse is not None)
        if not self._is_running:
            return
        if self._resume_pulse is not None:
            self._origin, position, self._resume_pulse = (
                fit.count - self._resume_pulse,
                max(self._resume_pulse, position),
                None,
            )
        line = fit.count - self._origin + (seconds - fit.seconds) / fit.period
        self._trajectory = _Trajectory(seconds, position, line, fit.period)

    def _handle_stop(self, seconds: float) -> None:
        self._is_running, self._is_stopped = False, True
        if self._resume_pulse is None:
            position = self._trajectory.position_at(seconds)
            self._resume_pulse = math.ceil(position) if self._fit.is_missing_pulses(seconds) else self._next_pulse
            # Hold where we are. Only a Stop that comes a whole pulse after the position has passed the cue steps back.
            is_late = position >= self._resume_pulse + 1
            self._trajectory = _Trajectory(seconds, self._resume_pulse if is_late else position)
            if is_late:
                self._record_jump(self._resume_pulse)

    def _seek(self, position: int, seconds: float) -> None:
        self._resume_pulse, self._trajectory = position, _Trajectory(seconds, position)
        self._record_jump(position)

    def _record_jump(self, position: int) -> None:
        self._jump = Jump(self._jump.number + 1, position / PULSES_PER_BEAT)
