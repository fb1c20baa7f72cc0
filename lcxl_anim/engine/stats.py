"""Statistics on the frames that a show draws and sends."""

from collections import deque
from dataclasses import dataclass, field

SAMPLE_INTERVAL = 0.25  # The least seconds between two samples of the counters.
MAX_SAMPLES = 9  # Together they span two seconds.


@dataclass(frozen=True)
class Stats:
    """Statistics on the frames of a show's first controller, as `show.stats` returns them.

        print(show.stats.fps, show.stats.costs)

    Three rates are measured over the last two seconds. `fps` is the frames drawn a second, `led_fps` is those of them
    that were sent, and `screen_fps` is the screen pictures that the controller acknowledged.

    Four counts run from the start. `frames` is the frames drawn, and `skipped` is those that the connection had no time
    to send. `messages` and `bytes` count what was sent.

    `late` is the seconds from when a frame was due until it was sent, as the 99th percentile of the latest frames.
    `costs` maps each layer's name to the seconds that it takes to draw.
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
    """Measures how fast some counters are rising."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, tuple[int, ...]]] = deque(maxlen=MAX_SAMPLES)

    def sample(self, now: float, *counts: int) -> None:
        if not self._samples or now >= self._samples[-1][0] + SAMPLE_INTERVAL:
            self._samples.append((now, counts))

    def get_rate(self, index: int) -> float:
        """Return how much one counter rises in a second. `index` is its position among the counts of `sample`."""
        if len(self._samples) < 2:
            return 0.0
        start, first_counts = self._samples[0]
        end, last_counts = self._samples[-1]
        return (last_counts[index] - first_counts[index]) / (end - start)
