"""MIDI clock as a show's clock."""

import math
from typing import NoReturn

from .base import PULSES_PER_BEAT, PULSES_PER_SIXTEENTH
from .beats import EPSILON
from .follower import ClockFollower

PULSE_TIMEOUT, LOOP_END_TIMEOUT = (
    0.5,
    2,
)  # periods for which a pulse is waited for: at any beat, and where a loop has ended


class MidiClock(ClockFollower):
    """The follower, with what only a show needs of it. Its source sets the tempo and works the transport."""

    status = ""  # its port knows more
    jump_tolerance = 0.06  # a pulse or two
    loop_end, _first_unplayed = math.inf, 0  # the second is in pulses: a source may send one too many before it wraps

    def has_reached(self, beat: float, seconds: float) -> bool:
        """Once its pulse has come, or is overdue."""
        is_the_end = beat == self.loop_end
        pulse, timeout = (
            (self._first_unplayed, LOOP_END_TIMEOUT) if is_the_end else (beat * PULSES_PER_BEAT, PULSE_TIMEOUT)
        )
        is_overdue = seconds > self.time_at(pulse / PULSES_PER_BEAT) + timeout * self._fit.period
        return self._next_pulse - 1 >= pulse - EPSILON or is_overdue or self._fit.is_missing_pulses(seconds)

    @property
    def has_heard_a_pulse(self) -> bool:
        return self._fit.count >= 0

    def is_silent(self, seconds: float) -> bool:
        return self._fit.is_silent(seconds)

    def expect_a_new_source(self) -> None:
        """A source that comes back may be playing, and send no Start."""
        self._is_stopped = False

    def begin(self, seconds: float) -> None:
        pass

    def _seek(self, position: int, seconds: float) -> None:
        if position < self._next_pulse:
            self._first_unplayed = pulse = self._next_pulse
            self.loop_end = (pulse - (pulse % PULSES_PER_SIXTEENTH == 1)) / PULSES_PER_BEAT
        super()._seek(position, seconds)

    def _handle_pulse(self, seconds: float) -> None:
        super()._handle_pulse(seconds)
        if self._next_pulse > self._first_unplayed:
            self.loop_end = math.inf

    def _refuse(self, *arguments: object, **options: object) -> NoReturn:
        raise ValueError("this show follows MIDI clock: change the tempo and the transport at the clock's source")

    set_bpm = set_running = seek = tap = _refuse
