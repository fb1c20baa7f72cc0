"""What every controller of a show keeps time by."""

from dataclasses import dataclass

from ..clock.base import ShowClock


@dataclass
class Timeline:
    clock: ShowClock
    fps: float
    latency: float  # seconds by which the lights follow the clock
    beats_per_bar: float
    began: float  # the time at which `f.t` is 0
