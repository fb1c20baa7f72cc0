"""An audio file as a show's audio source."""

import math

from ..clock.base import Clock, Jump, Realignment
from ..util.files import PathLike
from .file import AudioFile
from .source import AudioSource

POLL_INTERVAL = 0.02  # In seconds.
LOOKAHEAD = 0.2  # The seconds of audio that are analysed before they are heard, because frames are drawn early.
MAX_STEP_GAP = 5  # After this many seconds with no step, the machine has slept. The file goes on from where it was.
SILENT_TAIL = 3  # The seconds of silence that are analysed after the file's end, so that the levels come to rest.


class FileSource(AudioSource):
    """Analyses a file in time with a clock. It pauses with the transport, and rewinds when the song starts again."""

    def __init__(self, path: PathLike, clock: Clock, latency: float = 0) -> None:
        super().__init__(clock)
        self.file = AudioFile(path)
        self._clock = clock
        self._lookahead = LOOKAHEAD - min(latency, 0)
        self._jump: Jump | None = None
        self._beat = 0.0  # The song's last known position.
        self._seconds = 0.0  # The file's position at that moment.
        self._stepped_at = math.inf
        self._reset_analysis(self.file.rate)

    def position_at(self, time: float) -> float | None:
        """Return the position in the file, in seconds, that should be heard at a time, or None while it is paused."""
        start_time = self._start_time  # It is read once, because the speaker calls this from another thread.
        return None if start_time == math.inf else time - start_time

    def step(self, now: float) -> float:
        self._follow_transport(now)
        position = self.position_at(now)
        if position is not None:
            end = position + self._lookahead
            if self.file.end is not None:
                end = min(end, self.file.end / self.file.rate + SILENT_TAIL)
            sample_count = round(end * self.file.rate) - self.file.position
            if sample_count > 0:
                self._analyze(self.file.read(sample_count), now)
            elif position > end:
                self._mark_silent()
        self._stepped_at = now
        return now + POLL_INTERVAL

    def close(self) -> None:
        self.file.close()

    def _follow_transport(self, now: float) -> None:
        clock = self._clock
        jump = clock.last_jump
        if jump != self._jump:
            self._jump = jump
            self._beat = jump.beat
            if jump.beat == 0 and not isinstance(jump, Realignment):
                self._rewind()
        is_paused = clock.time_at(0) == math.inf
        if is_paused:
            self._start_time = math.inf
            return
        if now > self._stepped_at + MAX_STEP_GAP:
            self._start_time = now - self._seconds
        elif self._start_time == math.inf:  # The song and the file resume from where they last were together.
            self._start_time = clock.time_at(self._beat) - self._seconds
        self._beat = clock.beat_at(now)
        self._seconds = max(now - self._start_time, self._seconds)

    def _rewind(self) -> None:
        self._seconds = 0.0
        self._start_time = math.inf
        if self.file.position:
            self.file.move_to(0)
            self._reset_analysis(self.file.rate)
