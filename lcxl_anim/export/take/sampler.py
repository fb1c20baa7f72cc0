"""Turning the frames that a show sends into those of a take, which are evenly spaced."""

from collections import deque
from collections.abc import Iterator, Sequence

from ...engine.renderer import OfferedFrame
from ..offline import DrawnFrame
from ..plan import Tick
from .spool import FPS


class CanvasSampler:
    """Finds what one canvas showed at each moment. The frame thread adds to `offered`, and another thread reads it."""

    def __init__(self, first: OfferedFrame) -> None:
        self.offered: deque[OfferedFrame] = deque()
        self._upcoming: deque[OfferedFrame] = deque()  # Those that are due after the last moment that was sampled.
        self._shown = first

    def sample(self, time: float) -> OfferedFrame:
        """Return the frame that stands for the 1/30 of a second around a time. The times must be in order."""
        while self.offered:
            frame = self.offered.popleft()
            # Frames are drawn ahead. After a jump of the song, those that were not due yet are never shown.
            while self._upcoming and self._upcoming[-1].time >= frame.time:
                self._upcoming.pop()
            self._upcoming.append(frame)
        accent = None
        while self._upcoming and self._upcoming[0].time < time + 0.5 / FPS:
            self._shown = self._upcoming.popleft()
            if self._shown.is_accent:
                accent = self._shown  # A flash on a beat, or for a press, may last for just one of the show's frames.
        return accent or self._shown


def sample_frames(samplers: Sequence[CanvasSampler], start: float, numbers: range) -> Iterator[DrawnFrame]:
    """Yield some frames of a take that began at the time `start`."""
    for number in numbers:
        time = start + number / FPS
        frames = [sampler.sample(time) for sampler in samplers]
        first = frames[0]
        song_time = None if first.song_time is None else first.song_time + time - first.time
        pictures = [frame.canvas.join(frame.pictures) for frame in frames]
        yield DrawnFrame(Tick(number / FPS, first.beat, first.bpm, song_time), pictures)
