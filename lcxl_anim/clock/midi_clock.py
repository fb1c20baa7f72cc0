"""MIDI clock as a show's clock."""

import math
from typing import NoReturn

from .base import PULSES_PER_BEAT
from .beats import EPSILON
from .follower import ClockFollower


class MidiClock(ClockFollower):
    """The follower, with what only a show needs of it. Its source sets the tempo and works the transport."""

    loop_end = math.inf

    def has_reached(self, beat: float, seconds: float) -> bool:
        """Once its pulse has come, or is half a pulse overdue."""
        has_come = self._next_pulse - 1 >= beat * PULSES_PER_BEAT - EPSILON
        return has_come or seconds > self.time_at(beat) + self._fit.period / 2 or self._fit.adrift(seconds)

    @property
    def has_heard_a_pulse(self) -> bool:
        return self._fit.count >= 0

    def is_silent(self, seconds: float) -> bool:
        return self._fit.silent(seconds)

    def expect_a_new_source(self) -> None:
        """A source that comes back may be playing, and send no Start."""
        self._stopped = False

    def begin(self, seconds: float) -> None:
        pass

    def _seek(self, position: int, seconds: float) -> None:
        if position < self._next_pulse:
            self.loop_end = self._next_pulse / PULSES_PER_BEAT
        super()._seek(position, seconds)

    def _pulse(self, seconds: float) -> None:
        super()._pulse(seconds)
        if self._next_pulse / PULSES_PER_BEAT > self.loop_end:
            self.loop_end = math.inf

    def _refuse(self, *arguments: object, **options: object) -> NoReturn:
        raise ValueError("this show follows MIDI clock: change the tempo and the transport at the clock's source")

    set_bpm = set_running = seek = tap = _refuse
