"""A sound file as a show's sound. It holds while the transport is stopped, and starts again with the song."""

import math

from ..clock.base import Clock, Realignment
from ..util.files import PathLike
from .file import AudioFile
from .source import AudioSource

POLL_INTERVAL = 0.02  # seconds
LOOKAHEAD = 0.2  # seconds of it that are analysed before they are heard, as frames are drawn early
MAX_STEP_GAP = 5  # seconds with no step, after which the machine has slept, and the sound goes on from where it was
SILENT_TAIL = 3  # seconds of silence after its end, in which the levels come to rest


class FileSource(AudioSource):
    def __init__(self, path: PathLike, clock: Clock, latency: float = 0) -> None:
        super().__init__(clock)
        self.file, self._clock, self._lookahead = AudioFile(path), clock, LOOKAHEAD - min(latency, 0)
        self._jump: object = None
        self._beat = self._seconds = 0.0  # where the song and the sound last were
        self._stepped_at = math.inf
        self._reset_analysis(self.file.rate)

    def position_at(self, time: float) -> float | None:
        """The seconds into the sound that are to be heard then, unless it holds."""
        return None if (origin := self._start_time) == math.inf else time - origin

    def step(self, now: float) -> float:
        self._follow_transport(now)
        if (position := self.position_at(now)) is not None:
            until = min(position + self._lookahead, self.file.seconds + SILENT_TAIL)
            if (count := round(until * self.file.rate) - self.file.position) > 0:
                self._analyze(self.file.read(count), now)
            elif position > until:
                self._mark_silent()
        self._stepped_at = now
        return now + POLL_INTERVAL

    def close(self) -> None:
        self.file.close()

    def _follow_transport(self, now: float) -> None:
        clock, jump = self._clock, self._clock.last_jump
        if jump != self._jump:
            self._jump, self._beat = jump, jump.beat
            if jump.beat == 0 and not isinstance(jump, Realignment):
                self._rewind()
        if clock.time_at(0) == math.inf:
            self._start_time = math.inf
            return
        if now > self._stepped_at + MAX_STEP_GAP:
            self._start_time = now - self._seconds
        elif self._start_time == math.inf:  # the two go on from where they last were together
            self._start_time = clock.time_at(self._beat) - self._seconds
        self._beat, self._seconds = clock.beat_at(now), max(now - self._start_time, self._seconds)

    def _rewind(self) -> None:
        self._seconds, self._start_time = 0.0, math.inf
        if self.file.position:
            self.file.move_to(0)
            self._reset_analysis(self.file.rate)
