"""How a controller's frames are faring."""

from collections import deque
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Stats:
    """How a controller's frames are faring: `show.stats`.

    A second, over the last two: `fps` frames drawn, `led_fps` of them sent, and `screen_fps` pictures acknowledged.
    From the start: `frames` drawn, `skipped` for want of room on the wire, and `messages` and `bytes` sent.
    `late` is the seconds from when a frame was due until it was sent: the 99th percentile of the latest ones.
    `costs` has the seconds that each layer takes to draw, by its name.
    """

    fps: float
    led_fps: float
    screen_fps: float
    frames: int
    skipped: int
    messages: int
    bytes: int
    late: float
    costs: dict[str, float] = field(default_factory=dict, hash=False)


class RateMeter:
    """How fast some counts are rising."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, tuple[int, ...]]] = deque(maxlen=9)

    def sample(self, now: float, *counts: int) -> None:
        if not self._samples or now >= self._samples[-1][0] + 0.25:
            self._samples.append((now, counts))

    def get_rate(self, index: int) -> float:
        if len(self._samples) < 2:
            return 0.0
        (start, first), (end, last) = self._samples[0], self._samples[-1]
        return (last[index] - first[index]) / (end - start)
