"""A sound file as a show's sound. It holds while the transport is stopped, and starts again with the song."""

import math

from ..clock.base import Clock, Realignment
from ..util.files import PathLike
from .file import AudioFile
from .source import AudioSource

POLL = 0.02  # seconds
AHEAD = 0.2  # seconds of it that are analysed before they are heard, as frames are drawn early
AWAY = 5  # seconds with no step, after which the machine has slept, and the sound goes on from where it was
TAIL = 3  # seconds of silence after its end, in which the levels come to rest


class FileSource(AudioSource):
    def __init__(self, path: PathLike, clock: Clock, latency: float = 0) -> None:
        super().__init__(clock)
        self.file, self._clock, self._ahead = AudioFile(path), clock, AHEAD - min(latency, 0)
        self._jump: object = None
        self._beat = self._seconds = 0.0  # where the song and the sound last were
        self._stepped_at = math.inf
        self._begin(self.file.rate)

    def position_at(self, time: float) -> float | None:
        """The seconds into the sound that are to be heard then, unless it holds."""
        return None if (origin := self._origin) == math.inf else time - origin

    def step(self, now: float) -> float:
        self._follow_the_transport(now)
        if (position := self.position_at(now)) is not None:
            until = min(position + self._ahead, self.file.seconds + TAIL)
            if (count := round(until * self.file.rate) - self.file.position) > 0:
                self._hear(self.file.read(count), now)
            elif position > until:
                self._go_silent()
        self._stepped_at = now
        return now + POLL

    def close(self) -> None:
        self.file.close()

    def _follow_the_transport(self, now: float) -> None:
        clock, jump = self._clock, self._clock.last_jump
        if jump != self._jump:
            self._jump, self._beat = jump, jump.beat
            if jump.beat == 0 and not isinstance(jump, Realignment):
                self._rewind()
        if clock.time_at(0) == math.inf:
            self._origin = math.inf
            return
        if now > self._stepped_at + AWAY:
            self._origin = now - self._seconds
        elif self._origin == math.inf:  # the two go on from where they last were together
            self._origin = clock.time_at(self._beat) - self._seconds
        self._beat, self._seconds = clock.beat_at(now), max(now - self._origin, self._seconds)

    def _rewind(self) -> None:
        self._seconds, self._origin = 0.0, math.inf
        if self.file.position:
            self.file.move_to(0)
            self._begin(self.file.rate)
