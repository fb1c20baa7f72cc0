"""Incoming MIDI clock as a show's clock."""

import math
from typing import NoReturn

from .base import PULSES_PER_BEAT, PULSES_PER_SIXTEENTH
from .beats import EPSILON
from .follower import ClockFollower

PULSE_TIMEOUT = 0.5  # A pulse is overdue when it is this many periods late.
LOOP_END_TIMEOUT = 2  # The same, for the pulse at which the source last looped back.


class MidiClock(ClockFollower):
    """A follower with the extras that only a show needs. Its source controls the tempo and the transport."""

    status = ""  # The port reports the status, as it knows more.
    jump_tolerance = 0.06  # A pulse or two.

    def __init__(self, bpm: float = 120) -> None:
        super().__init__(bpm)
        self.loop_end = math.inf
        # The first pulse that the loop did not play. It may be past `loop_end`, as a source may send one too many.
        self._first_unplayed = 0

    def has_reached(self, beat: float, seconds: float) -> bool:
        """Return whether the beat's pulse has come, or is overdue."""
        pulse = beat * PULSES_PER_BEAT
        timeout = PULSE_TIMEOUT
        if beat == self.loop_end:
            pulse = self._first_unplayed
            timeout = LOOP_END_TIMEOUT
        is_overdue = seconds > self.time_at(pulse / PULSES_PER_BEAT) + timeout * self._fit.period
        has_come = self._next_pulse - 1 >= pulse - EPSILON
        return has_come or is_overdue or self._fit.is_missing_pulses(seconds)

    @property
    def next_pulse_time(self) -> float:
        """When the next pulse is expected. It is infinite while the position stands still."""
        return self.time_at(self._next_pulse / PULSES_PER_BEAT)

    @property
    def has_received_pulse(self) -> bool:
        return self._fit.count >= 0

    def is_silent(self, seconds: float) -> bool:
        return self._fit.is_silent(seconds)

    def forget_stop(self) -> None:
        """Forget the last Stop. A source that comes back may be playing already, and then it sends no Start."""
        self._is_stopped = False

    def begin(self, seconds: float) -> None:
        """Do nothing, as it is the source that starts the song."""

    def _wait_at(self, position: int, seconds: float) -> None:
        next_pulse = self._next_pulse
        if position < next_pulse:
            has_extra_pulse = next_pulse % PULSES_PER_SIXTEENTH == 1
            end_pulse = next_pulse - 1 if has_extra_pulse else next_pulse
            self._first_unplayed = next_pulse
            self.loop_end = end_pulse / PULSES_PER_BEAT
        super()._wait_at(position, seconds)

    def _handle_pulse(self, seconds: float) -> None:
        super()._handle_pulse(seconds)
        if self._next_pulse > self._first_unplayed:
            self.loop_end = math.inf

    def _refuse(self, *arguments: object, **options: object) -> NoReturn:
        raise ValueError("this show follows MIDI clock: change the tempo and the transport at the clock's source")

    set_bpm = _refuse
    set_running = _refuse
    seek = _refuse
    tap = _refuse
