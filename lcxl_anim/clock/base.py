"""The interface that every clock has, and the MIDI messages that carry time."""

from typing import NamedTuple, Protocol

PULSES_PER_BEAT = 24
PULSES_PER_SIXTEENTH = 6  # Song Position counts in sixteenth notes.

# MIDI status bytes.
SONG_POSITION = 0xF2
PULSE = 0xF8  # Timing Clock.
START = 0xFA
CONTINUE = 0xFB
STOP = 0xFC


class Jump(NamedTuple):
    """A change of position that was set, as by a start or a seek, and was not reached by playing."""

    number: int = 0  # It goes up by one with each jump.
    beat: float = 0.0  # The position that was jumped to.


class Realignment(Jump):
    """A jump that only corrects the bar line. Even if it lands on beat 0, the song has not started again."""


class Clock(Protocol):
    """A mapping between times in seconds and song positions in beats."""

    @property
    def bpm(self) -> float: ...

    @property
    def running(self) -> bool: ...

    @property
    def last_jump(self) -> Jump: ...

    def beat_at(self, seconds: float) -> float: ...

    def time_at(self, beat: float) -> float:
        """Return when the position reaches `beat` at the present tempo, or infinity while it stands still."""

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        """Make this moment the start of the nearest bar."""


class ShowClock(Clock, Protocol):
    """A clock with the controls that a show needs. If its source does not allow one, a ValueError says why."""

    def begin(self, seconds: float) -> None:
        """Take note that the show is ready to play from this moment."""

    def set_bpm(self, bpm: float, seconds: float) -> None: ...

    def set_running(self, running: bool, seconds: float) -> None: ...

    def seek(self, beat: float, seconds: float, running: bool | None = None) -> None: ...

    def tap(self, seconds: float) -> None: ...

    @property
    def status(self) -> str:
        """A few words for the user about the clock's source, or an empty string."""

    @property
    def jump_tolerance(self) -> float:
        """The seconds by which a jump may arrive after the beat that the source meant it for."""

    @property
    def loop_end(self) -> float:
        """The position from which the source last jumped back. It is infinite if there is none, or once passed."""

    def has_reached(self, beat: float, seconds: float) -> bool:
        """Return whether it is too late for the source to stop or jump before `beat`."""
