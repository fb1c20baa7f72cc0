"""A show's sound, analysed as it comes, and kept for long enough to be looked up by the time at which it is heard."""

import bisect
import math
from abc import ABC, abstractmethod
from collections import deque

from ..clock.base import Clock
from .audio_clock import AudioClock
from .meter import Meter
from .reading import SILENCE, Reading
from .spectrum import HOP, Samples, SpectrumAnalyzer

HISTORY_SECONDS = 3  # seconds of readings: more than the longest latency


class AudioSource(ABC):
    def __init__(self, clock: Clock) -> None:
        self._audio_clock = clock if isinstance(clock, AudioClock) else None
        self._readings: deque[Reading] = deque(maxlen=round(HISTORY_SECONDS / HOP))
        self._start_time = math.inf  # the time of the sound's second 0

    @abstractmethod
    def step(self, now: float) -> float: ...

    @abstractmethod
    def close(self) -> None: ...

    def at(self, time: float) -> Reading:
        """The latest that is known by then."""
        readings = self._readings.copy()
        index = bisect.bisect_right(readings, time - self._start_time + 1e-9, key=lambda reading: reading.seconds)
        return readings[index - 1] if index else SILENCE

    def _reset_analysis(self, rate: float) -> None:
        self._readings.clear()
        self._analyzer = SpectrumAnalyzer(rate)
        self._meter = Meter(self._analyzer.bin_width)

    def _analyze(self, samples: Samples, now: float) -> None:
        """The samples are `(count, channels)`."""
        for hop in self._analyzer.feed(samples.mean(axis=1)):
            self._readings.append(reading := self._meter.read(hop))
            if self._audio_clock:
                self._audio_clock.feed(hop.bands * bool(reading.gain), self._start_time + hop.end, now)

    def _mark_silent(self) -> None:
        self._readings.clear()
        if self._audio_clock:
            self._audio_clock.mark_silent()
