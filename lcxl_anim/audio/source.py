"""The base of a show's audio sources, which are files and live inputs."""

import bisect
import math
from abc import ABC, abstractmethod
from collections import deque

import numpy as np

from ..clock.base import Clock
from .audio_clock import AudioClock
from .downmix import Downmixer
from .meter import Meter
from .reading import SILENCE, Reading
from .spectrum import HOP, Samples, SpectrumAnalyzer

HISTORY_SECONDS = 3  # How long readings are kept. This is more than the longest latency.


class AudioSource(ABC):
    """Analyses audio as it comes, and keeps the readings so that a frame can look up the one for its own time.

    If the show's clock follows the audio, the source feeds that too.
    """

    def __init__(self, clock: Clock) -> None:
        self._audio_clock = clock if isinstance(clock, AudioClock) else None
        self._readings: deque[Reading] = deque(maxlen=round(HISTORY_SECONDS / HOP))
        self._start_time = math.inf  # When the audio's first sample is heard. It is infinite while that is unknown.

    @abstractmethod
    def step(self, now: float) -> float:
        """Analyse the audio that is due, and return the time of the next step."""

    @abstractmethod
    def close(self) -> None: ...

    def get_reading(self, time: float) -> Reading:
        """Return the latest reading of the audio that has been heard by `time`."""
        readings = self._readings.copy()  # The audio thread may be adding to them.
        position = time - self._start_time
        index = bisect.bisect_right(readings, position + 1e-9, key=lambda reading: reading.seconds)
        return readings[index - 1] if index else SILENCE

    def _reset_analysis(self, rate: float) -> None:
        self._readings.clear()
        self._downmixer = Downmixer(rate)
        self._analyzer = SpectrumAnalyzer(rate)
        self._meter = Meter(self._analyzer.bin_width)

    def _analyze(self, samples: Samples, now: float) -> None:
        """Analyse the next samples, whose shape is `(count, channels)`."""
        for hop in self._analyzer.feed(self._downmixer.mix(samples)):
            reading = self._meter.read(hop)
            self._readings.append(reading)
            if self._audio_clock:
                is_gate_open = reading.gain != 0
                bands = hop.bands if is_gate_open else np.zeros_like(hop.bands)
                self._audio_clock.feed(bands, self._start_time + hop.end, now)

    def _mark_silent(self) -> None:
        self._readings.clear()
        if self._audio_clock:
            self._audio_clock.mark_silent()
