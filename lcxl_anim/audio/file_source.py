"""An audio file as a show's audio source."""

from ..clock.base import Clock
from ..clock.song_time import SongTime
from ..util.files import PathLike
from .file import AudioFile
from .source import AudioSource

POLL_INTERVAL = 0.02  # In seconds.
LOOKAHEAD = 0.2  # The seconds of audio that are analysed before they are heard, because frames are drawn early.
# After a move, the seconds before it are analysed too, so that a quiet passage is measured against what came before.
WARM_UP = 2
SILENT_TAIL = 3  # The seconds of silence that are analysed after the file's end, so that the levels come to rest.


class FileSource(AudioSource):
    """Analyses a file in step with the song's time. So it pauses with the transport, and follows a seek in seconds."""

    def __init__(self, path: PathLike, clock: Clock, song: SongTime, latency: float = 0) -> None:
        super().__init__(clock)
        self.file = AudioFile(path)
        self._clock = clock
        self._song = song
        self._lookahead = LOOKAHEAD - min(latency, 0)
        self._move_count = 0  # The song's `move_count` as of the last step.
        self._analysis_start = 0.0  # The time in the file from which it has been analysed without a break.
        self._reset_analysis(self.file.rate)

    def position_at(self, time: float) -> float | None:
        """Return the position in the file, in seconds, that should be heard at a time, or None while it is paused."""
        return self._song.position_at(time)

    def step(self, now: float) -> float:
        self._follow_song(now)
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
        return now + POLL_INTERVAL

    def close(self) -> None:
        self.file.close()

    def _follow_song(self, now: float) -> None:
        song = self._song
        song.update(now)
        if song.move_count != self._move_count:
            self._move_count = song.move_count
            start = max(song.get_seconds(now, self._clock.beat_at(now)) - WARM_UP, 0)
            self.file.move_to(round(start * self.file.rate))
            self._analysis_start = start
            self._reset_analysis(self.file.rate)
        self._start_time = song.start_time + self._analysis_start
