"""What every controller of a show keeps time by."""

from collections.abc import Callable
from dataclasses import dataclass

from ..audio.reading import Reading
from ..clock.base import ShowClock


@dataclass
class Timeline:
    clock: ShowClock
    fps: float
    latency: float  # seconds by which the lights follow the clock
    beats_per_bar: float
    began: float  # the time at which `f.t` is 0
    sound_at: Callable[[float], Reading] | None  # what is heard at a time, if the show has a sound
