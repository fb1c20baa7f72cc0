"""MIDI clock as a show's clock."""

from typing import NoReturn

from .follower import ClockFollower


class MidiClock(ClockFollower):
    """The follower, with what only a show needs of it. Its source sets the tempo and works the transport."""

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

    def _refuse(self, *arguments: object, **options: object) -> NoReturn:
        raise ValueError("this show follows MIDI clock: change the tempo and the transport at the clock's source")

    set_bpm = set_running = seek = tap = _refuse
