"""A show's sound, analysed as it comes, and kept for long enough to be looked up by the time at which it is heard."""

import bisect
import math
from abc import ABC, abstractmethod
from collections import deque

from ..clock.base import Clock
from .audio_clock import AudioClock
from .meter import Meter
from .reading import SILENCE, Reading
from .spectrum import HOP, Samples, Spectrum

KEPT = 3  # seconds of readings: more than the longest latency


class AudioSource(ABC):
    def __init__(self, clock: Clock) -> None:
        self._follower = clock if isinstance(clock, AudioClock) else None
        self._readings: deque[Reading] = deque(maxlen=round(KEPT / HOP))
        self._origin = math.inf  # the time of the sound's second 0

    @abstractmethod
    def step(self, now: float) -> float: ...

    @abstractmethod
    def close(self) -> None: ...

    def at(self, time: float) -> Reading:
        """The latest that is known by then."""
        readings = self._readings.copy()
        index = bisect.bisect_right(readings, time - self._origin + 1e-9, key=lambda reading: reading.seconds)
        return readings[index - 1] if index else SILENCE

    def _begin(self, rate: float) -> None:
        self._readings.clear()
        self._spectrum = Spectrum(rate)
        self._meter = Meter(self._spectrum.bin_width)

    def _hear(self, samples: Samples, now: float) -> None:
        """The samples are `(count, channels)`."""
        for hop in self._spectrum.feed(samples.mean(axis=1)):
            self._readings.append(reading := self._meter.read(hop))
            if self._follower:
                self._follower.hear(hop.bands * bool(reading.gain), self._origin + hop.end, now)

    def _go_silent(self) -> None:
        self._readings.clear()
        if self._follower:
            self._follower.go_deaf()
