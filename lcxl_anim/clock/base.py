"""The one interface of every clock, and the MIDI messages that carry time."""

from typing import NamedTuple, Protocol

PULSES_PER_BEAT = 24
PULSES_PER_SIXTEENTH = 6  # Song Position counts sixteenths
SONG_POSITION, PULSE, START, CONTINUE, STOP = 0xF2, 0xF8, 0xFA, 0xFB, 0xFC


class Jump(NamedTuple):
    """The position was set, and did not just move on."""

    number: int = 0
    beat: float = 0.0


class Realignment(Jump):
    """A jump that only puts the bar line right. Even at beat 0, the song has not started again."""


class Clock(Protocol):
    @property
    def bpm(self) -> float: ...

    @property
    def running(self) -> bool: ...

    @property
    def last_jump(self) -> Jump: ...

    def beat_at(self, seconds: float) -> float: ...

    def time_at(self, beat: float) -> float:
        """When the position reaches `beat` at the present tempo. Infinite while the position holds."""

    def downbeat(self, seconds: float, beats_per_bar: float = 4) -> None:
        """Make this moment the start of the nearest bar."""


class ShowClock(Clock, Protocol):
    """A clock as a show works it, whatever its source. One that cannot obey raises a ValueError that says why."""

    def begin(self, seconds: float) -> None:
        """The show is ready to play from this moment."""

    def set_bpm(self, bpm: float, seconds: float) -> None: ...

    def set_running(self, running: bool, seconds: float) -> None: ...

    def seek(self, beat: float, seconds: float, running: bool | None = None) -> None: ...

    def tap(self, seconds: float) -> None: ...

    @property
    def status(self) -> str:
        """A few words on its source, if there is anything to say."""

    @property
    def jump_tolerance(self) -> float:
        """The seconds by which the source's jump may trail the beat that it is meant for."""

    @property
    def loop_end(self) -> float:
        """The position from which the source last jumped back, until it has played on past it. Else infinite."""

    def has_reached(self, beat: float, seconds: float) -> bool:
        """Whether it is too late for the source to stop or jump before a position."""
