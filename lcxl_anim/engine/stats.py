"""How a controller's frames are faring."""

from collections import deque
from dataclasses import dataclass


@dataclass(frozen=True)
class Stats:
    """`show.stats`. The rates are over the last two seconds, and the counts from the start."""

    fps: float  # frames drawn a second
    led_fps: float  # of those, the ones that the connection had room for
    screen_fps: float  # bitmaps acknowledged a second
    frames: int
    skipped: int  # drawn, but not sent
    messages: int
    bytes: int
    late: float  # seconds from when a frame was due until it was sent: the 99th percentile of the latest ones


class Rates:
    """How fast some counts are rising."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, tuple[int, ...]]] = deque(maxlen=9)

    def sample(self, now: float, *counts: int) -> None:
        if not self._samples or now >= self._samples[-1][0] + 0.25:
            self._samples.append((now, counts))

    def per_second(self, index: int) -> float:
        if len(self._samples) < 2:
            return 0.0
        (start, first), (end, last) = self._samples[0], self._samples[-1]
        return (last[index] - first[index]) / (end - start)
