"""What every controller of a show keeps time by."""

from dataclasses import dataclass

from ..clock.base import Clock


@dataclass
class Timeline:
    clock: Clock
    fps: float
    latency: float  # seconds by which the lights follow the clock
    beats_per_bar: float
    began: float  # the time at which `f.t` is 0
