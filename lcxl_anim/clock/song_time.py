"""The time of the song in seconds, which `cues` and an audio file follow."""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

from ..util.wording import format_time
from .base import Jump, Realignment, ShowClock

MAX_UPDATE_GAP = 5  # After this many seconds with no update, the machine has slept. The song goes on from where it was.


class _Mark(NamedTuple):
    """A song position, and the song's time at that position."""

    beat: float
    seconds: float


class SongTime:
    """Counts the seconds for which the transport has run since the start of the song, whatever the tempo.

    A start from beat 0 sets it back to 0. Any other jump moves it to the time of that beat at the present tempo, unless
    there is an audio file: that plays on, so that a DAW's loop or a seek in beats does not make it stutter.
    """

    def __init__(self, clock: ShowClock) -> None:
        self.measure_file: Callable[[], float] | None = None  # It returns the audio file's length, and may be slow.
        self.length: float | None = None  # The audio file's length in seconds, once that is known.
        self.start_time = math.inf  # When the song's first second is heard. It is infinite while the song is paused.
        self.move_count = 0  # It goes up by one whenever the time is set, and is not reached by playing.
        self._clock = clock
        self._lock = threading.Lock()  # The frames, the audio and the user all have threads of their own.
        self._jump: Jump | None = None
        self._mark = _Mark(0.0, 0.0)  # As of the last update.
        self._updated_at = math.inf

    def position_at(self, time: float) -> float | None:
        """Return the song's time that should be heard at a moment, or None while the song is paused."""
        start_time = self.start_time  # It is read once, because another thread may change it.
        return None if start_time == math.inf else time - start_time

    def get_seconds(self, time: float, beat: float) -> float:
        """Return the song's time in a frame. While the song is paused, that follows from the frame's position."""
        position = self.position_at(time)
        if position is None:
            mark = self._mark
            position = mark.seconds + (beat - mark.beat) * 60 / self._clock.bpm
        return max(position, 0.0)

    def update(self, now: float) -> None:
        """Follow the clock's stops and jumps."""
        clock = self._clock
        with self._lock:
            jump = clock.last_jump
            if jump != self._jump:
                self._follow_jump(jump)
            if clock.time_at(0) == math.inf:
                self.start_time = math.inf
            else:
                if now > self._updated_at + MAX_UPDATE_GAP:
                    self.start_time = now - self._mark.seconds
                elif self.start_time == math.inf:
                    # The beats and the seconds resume from where they last were together.
                    self.start_time = clock.time_at(self._mark.beat) - self._mark.seconds
                self._mark = _Mark(clock.beat_at(now), max(now - self.start_time, self._mark.seconds))
            self._updated_at = now

    def get_length(self) -> float | None:
        if self.length is None and self.measure_file:
            self.length = self.measure_file()
        return self.length

    def seek(self, seconds: float, time: float) -> None:
        """Go to a time of the song at the moment `time`, and move the clock to the beat that goes with it."""
        with self._lock:
            self._clock.seek(seconds * self._clock.bpm / 60, time)
            self._jump = self._clock.last_jump
            self._move_to(_Mark(self._jump.beat, seconds))

    def _follow_jump(self, jump: Jump) -> None:
        self._jump = jump
        if isinstance(jump, Realignment) or (self.measure_file and jump.beat != 0):
            self._mark = self._mark._replace(beat=jump.beat)
        else:
            self._move_to(_Mark(jump.beat, jump.beat * 60 / self._clock.bpm))

    def _move_to(self, mark: _Mark) -> None:
        self._mark = mark
        self.start_time = math.inf
        self.move_count += 1


def check_within_sound(seconds: float, length: float | None) -> None:
    if length is not None and seconds >= length:
        raise ValueError(f"{format_time(seconds)} is past the end of the sound, which lasts {format_time(length)}")
